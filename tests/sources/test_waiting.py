"""How long a busy server is left alone. The waits are counted, and never slept."""

import json
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from tests.portal import Portal
from ugs_core.sources.cache import Download
from ugs_core.sources.world.overpass import overpass_streets
from ugs_core.utils.errors import InputError, Stopped
from ugs_core.utils.progress import silent

BOUNDS = (3, 1, 3.1, 1.1)
NO_STREETS = json.dumps({"elements": []}).encode()
URL = "https://files.invalid/list.txt"
FILE = Download("The list", URL, lambda path: path.stat())
SERVERS_TIME = datetime(2020, 1, 1, tzinfo=UTC)  # far from this computer's, as a wrong clock would be


@pytest.fixture
def portal(monkeypatch):
    monkeypatch.setattr("tests.portal.Handler.date_time_string", lambda self: format_datetime(SERVERS_TIME, True))
    with Portal() as opened:
        monkeypatch.setenv("UGS_MIRROR", opened.url)
        yield opened


def test_overpass_is_left_alone_for_30_seconds_after_each_429(portal, pauses):
    portal.files["overpass"] = [429, 429, NO_STREETS]
    assert overpass_streets(BOUNDS, silent).features.empty
    assert sum(pauses) == pytest.approx(60)


@pytest.mark.parametrize(
    ("status", "retry_after", "seconds"),
    [
        (429, "90", 90),
        (429, "1", 30),
        (503, "45", 45),
        (503, "300", 300),
        (503, format_datetime(SERVERS_TIME + timedelta(seconds=70), True), 70),
        (503, "Wed Jan  1 00:01:10 2020", 70),
        (503, format_datetime(SERVERS_TIME - timedelta(days=1), True), 2),
        (503, "soon", 2),
        (503, "-5", 2),
        (503, "²", 2),
    ],
)
def test_a_download_waits_as_long_as_the_server_asks(portal, pauses, status, retry_after, seconds):
    portal.files[URL] = [status, b"the list"]
    portal.refusal_headers["Retry-After"] = retry_after
    told = []
    assert FILE.get(lambda fraction, doing: told.append(doing)).read_bytes() == b"the list"
    assert sum(pauses) == pytest.approx(seconds)
    assert told[0] == f"Waiting {seconds} s to try again"


@pytest.mark.parametrize("retry_after", ["86400", "301", "9" * 5000, "Fri, 31 Dec 9999 23:59:59 GMT"], ids=range(4))
def test_a_very_long_wait_is_refused_at_once(portal, pauses, retry_after):
    portal.files[URL] = 429
    portal.refusal_headers["Retry-After"] = retry_after
    with pytest.raises(InputError, match=f"wait of more than 5 minutes .Retry-After: {retry_after[:20]}"):
        FILE.get(silent)
    assert (pauses, len(portal.requests)) == ([], 1)


def test_a_wait_can_be_stopped(portal, pauses):
    def stop_after_ten_seconds(fraction, doing):
        if sum(pauses) > 10:
            raise Stopped

    portal.files["overpass"] = [429, NO_STREETS]
    with pytest.raises(Stopped):
        overpass_streets(BOUNDS, stop_after_ten_seconds)
    assert sum(pauses) < 10.5
    assert len(portal.requests) == 1
