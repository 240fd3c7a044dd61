"""Download with retries and resumption, and refuse anything that is not the data asked for."""

import json
import math
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import requests

from ugs_core.sources.network import PassingError, request, require_success
from ugs_core.utils import limits
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.utils.progress import OnProgress, download_size

TRIES = 3
PAUSE_SECONDS = 2.0
STEP_SECONDS = 0.2
MOST_BYTES = 5_000_000_000
SIZE_TIMEOUT_SECONDS = (5, 10)
ENDINGS = {b"PK": ".zip", b"{": ".json", b"SQLite": ".gpkg"}  # by a file's first bytes
T = TypeVar("T")


def patiently(work: Callable[[], T], report: OnProgress) -> T:
    """Try the work a few times if the server is busy or the line drops.

    urllib3's Retry ends once the headers have come, so it would not repeat a download that is cut off or corrupt. It
    also sleeps where the user cannot stop it, and reads a Retry-After date by this computer's clock.
    """
    for number in range(1, TRIES):
        try:
            return work()
        except PassingError as error:
            _wait(max(number * PAUSE_SECONDS, error.wait_seconds), report)
    return work()


def _wait(seconds: float, report: OnProgress) -> None:
    """Wait in short steps, since the user can stop the work only when it reports."""
    for _ in range(math.ceil(seconds / STEP_SECONDS)):
        report(0, tr("Waiting {seconds:.0f} s to try again", seconds=seconds))
        time.sleep(STEP_SECONDS)


def ckan_resource(portal: str, slug: str, pattern: str, timeout: tuple[float, float]) -> str:
    """Return today's address of a dataset's file, since portals reissue their resource ids."""
    with request(f"{portal}/api/3/action/package_show?id={slug}", timeout=timeout) as response:
        require_success(response)
        try:
            urls = [str(resource.get("url") or "").strip() for resource in response.json()["result"]["resources"]]
        except (ValueError, KeyError, TypeError, AttributeError, requests.RequestException):
            raise InputError(tr("The portal sent a web page or an error in place of its list of files.")) from None
    for wanted in pattern.split():
        if found := [url for url in urls if re.search(wanted, url, re.IGNORECASE)]:
            return found[0]
    raise InputError(tr("The portal no longer lists the file under the name we know."))


def stated_size(url: str) -> int | None:
    """Return the file's size in bytes, or None if the server does not say or fails. The download will say why."""
    try:
        with request(url, timeout=SIZE_TIMEOUT_SECONDS) as response:
            return (_length(response) or None) if response.ok else None
    except InputError:
        return None


def download(url: str, part: Path, report: OnProgress) -> None:
    """Download into `part`, going on from where an earlier try stopped if the file is still the same."""
    record = part.with_suffix(".resume")
    have, headers = _resumption(url, part, record)
    with request(url, headers) as response:
        resumed = response.status_code == 206 and response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        if headers and not resumed and response.status_code in (206, 416):
            record.unlink()
            return download(url, part, report)
        require_success(response)
        record.write_text(json.dumps({"url": url, "tag": _version_tag(response)}))
        _receive(response, part, have if resumed else 0, report)
    record.unlink()
    return None


def _resumption(url: str, part: Path, record: Path) -> tuple[int, dict[str, str]]:
    """Return the number of bytes that an earlier try left, and the headers that ask for the rest."""
    try:
        earlier = json.loads(record.read_text())
        tag = earlier["tag"] if earlier["url"] == url else None
        have = part.stat().st_size
    except (OSError, ValueError, KeyError, TypeError):
        return 0, {}
    return (have, {"Range": f"bytes={have}-", "If-Range": str(tag)}) if tag else (0, {})


def _version_tag(response: requests.Response) -> str | None:
    """Return the file's version tag, or None for a compressed reply, whose ranges would count other bytes."""
    return None if _compressed(response) else response.headers.get("ETag") or response.headers.get("Last-Modified")


def _compressed(response: requests.Response) -> bool:
    return response.headers.get("Content-Encoding", "identity") != "identity"


def _length(response: requests.Response) -> int:
    stated = response.headers.get("Content-Length", "")
    return int(stated) if stated.isdigit() else 0


def _receive(response: requests.Response, part: Path, have: int, report: OnProgress) -> None:
    total = have + _length(response)
    _refuse_if_huge(total)
    report(have / (total or 1), download_size(total or None))
    try:
        with part.open("ab" if have else "wb") as file:
            for block in response.iter_content(1 << 16):
                have += file.write(block)
                _refuse_if_huge(have)
                if have <= total:
                    report(have / total, tr("{have:.1f} of {total:.1f} MB", have=have / 1e6, total=total / 1e6))
                else:
                    report(0, download_size(have))
    except requests.RequestException:
        raise PassingError(
            tr("The download was cut off after {have:,} bytes. Run it again to go on from there.", have=have)
        ) from None


def _refuse_if_huge(size: int) -> None:
    limits.refuse_above(size, MOST_BYTES, tr("bytes"), tr("This is not the file we know."))


def true_ending(path: Path) -> str:
    with path.open("rb") as file:
        start = data_start(file.read(512))
    return next((ending for mark, ending in ENDINGS.items() if start.startswith(mark)), ".csv")


def data_start(start: bytes) -> bytes:
    """Return a file's first bytes without padding. Refuse a web page, since a refusal often comes as one."""
    start = start.lstrip(b"\xef\xbb\xbf \t\r\n")
    if start.startswith(b"<") or not start:
        raise InputError(
            tr("It is a web page or an empty file, not the data. The server or your network may be blocking it.")
        )
    return start
