"""Each fault of a sign-in provider has its own message. All the providers are on loopback."""

import json
import socket

import pytest
import tomli_w

from tests.portal import Portal
from ugs_core.utils.errors import InputError
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.server.doctor import check_addresses
from ugs_core.workspace.server.provider import check_provider
from ugs_core.workspace.server.team import team_file

CONFIGURATION = "https://configuration"  # the stand-in's key for the path /configuration


@pytest.fixture
def portal():
    with Portal() as opened:
        yield opened


@pytest.fixture
def closed():
    """An address at which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def configuration(address, **others):
    endpoints = {name: f"{address}/{name}" for name in ("authorization_endpoint", "token_endpoint", "jwks_uri")}
    return json.dumps(endpoints | others).encode()


def test_a_sound_provider_is_asked_once_and_never_through_the_mirror(portal, closed, monkeypatch):
    monkeypatch.setenv("UGS_MIRROR", closed)
    portal.files[CONFIGURATION] = configuration(portal.url)
    assert check_provider(f"{portal.url}/configuration") == f"{portal.url}/configuration"
    assert len(portal.requests) == 1


def test_a_provider_that_is_down(closed):
    with pytest.raises(InputError, match=r"127\.0\.0\.1 could not be reached"):
        check_provider(closed)


@pytest.mark.parametrize("endpoint", ["token_endpoint", "jwks_uri"])
def test_a_provider_whose_second_host_is_down(portal, closed, endpoint):
    portal.files[CONFIGURATION] = configuration(portal.url, **{endpoint: closed})
    with pytest.raises(InputError, match="could not be reached"):
        check_provider(f"{portal.url}/configuration")


@pytest.mark.parametrize(
    ("reply", "words"),
    [(404, "Correct `provider`"), (b"<html>", "Correct `provider`"), (b"[]", "Correct `provider`"), (503, "503")],
)
def test_an_address_that_gives_no_configuration(portal, reply, words):
    portal.files[CONFIGURATION] = reply
    with pytest.raises(InputError, match=words):
        check_provider(f"{portal.url}/configuration")


def test_the_doctor_tries_the_provider_of_a_shared_server(closed, monkeypatch):
    monkeypatch.setattr("ugs_core.sources.probes.probes", lambda: {"A download": lambda: "is there"})
    assert [check.passed for check in check_addresses()] == [True]
    settings = {"address": closed, "allowed": ["a.example"], "provider": closed, "client_id": "", "client_secret": ""}
    data_folder().mkdir(exist_ok=True)
    team_file().write_text(tomli_w.dumps(settings))
    assert [check.passed for check in check_addresses()] == [True, False]
