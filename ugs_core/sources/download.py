"""Downloads that resume, and that refuse anything which is not the data asked for."""

import json
import os
import re
from importlib.metadata import version
from pathlib import Path
from urllib.parse import urljoin

import requests

from ugs_core.basics import limits
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import tr
from ugs_core.basics.progress import OnProgress, download_size

MIRROR = "UGS_MIRROR"
TIMEOUT_SECONDS = (15, 60)
MOST_REDIRECTS = 6
BUSY = (408, 429, 500, 502, 503, 504)


class PassingError(InputError):
    """Another try may work."""


class MissingError(InputError):
    """The server has no such file."""


def ckan_resource(portal: str, slug: str, pattern: str) -> str:
    """The address of a dataset's file today: portals reissue their resource ids."""
    with request(f"{portal}/api/3/action/package_show?id={slug}", {}) as response:
        require_success(response)
        try:
            urls = [str(resource["url"]) for resource in response.json()["result"]["resources"]]
        except (ValueError, KeyError, TypeError, requests.RequestException):
            raise InputError(tr("The portal sent a web page or an error in place of its list of files.")) from None
    for wanted in pattern.split():
        if found := [url for url in urls if re.search(wanted, url, re.IGNORECASE)]:
            return found[0]
    raise InputError(tr("The portal no longer lists the file under the name we know."))


def download(url: str, part: Path, report: OnProgress, most_bytes: int | None = None) -> None:
    """Into `part`, going on from where an earlier try stopped if the file is still the same."""
    record, most_bytes = part.with_suffix(".resume"), most_bytes or limits.FILE_BYTES
    try:
        earlier, have = json.loads(record.read_text()), part.stat().st_size
        headers = (
            {"Range": f"bytes={have}-", "If-Range": earlier["tag"]} if earlier["url"] == url and earlier["tag"] else {}
        )
    except (OSError, ValueError):
        have, headers = 0, {}
    with request(url, headers) as response:
        resumed = response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        if headers and (response.status_code == 416 or (response.status_code == 206 and not resumed)):
            record.unlink()
            return download(url, part, report, most_bytes)
        require_success(response)
        have = have if resumed else 0
        total = have + int(response.headers.get("Content-Length", 0))
        limits.refuse_above(total, most_bytes, tr("bytes"), tr("This is not the file we know."))
        report(have / (total or 1), download_size(total or None))
        tag = response.headers.get("ETag") or response.headers.get("Last-Modified")
        record.write_text(json.dumps({"url": url, "tag": tag}))
        try:
            with part.open("ab" if resumed else "wb") as file:
                for block in response.iter_content(1 << 16):
                    have += file.write(block)
                    limits.refuse_above(have, most_bytes, tr("bytes"), tr("This is not the file we know."))
                    report(
                        have / total if total >= have else 0,
                        tr("{have:.1f} of {total:.1f} MB", have=have / 1e6, total=total / 1e6)
                        if total >= have
                        else download_size(have),
                    )
        except requests.RequestException:
            raise PassingError(
                tr("The download was cut off after {have:,} bytes. Run it again to go on from there.", have=have)
            ) from None
    record.unlink()
    return None


def true_ending(path: Path) -> str:
    """By the first bytes, since a refusal often comes as a web page under the data's name."""
    with path.open("rb") as file:
        start = file.read(512).lstrip(b"\xef\xbb\xbf \t\r\n")
    if start.startswith(b"<") or not start:
        raise InputError(tr("It is a web page or an empty file, not the data."))
    return (
        ".zip"
        if start.startswith(b"PK")
        else ".json"
        if start.startswith(b"{")
        else ".gpkg"
        if start.startswith(b"SQLite")
        else ".csv"
    )


def request(url: str, headers: dict[str, str], form: dict[str, str] | None = None) -> requests.Response:
    """Redirects are followed here, so that they too keep to https and to the mirror."""
    mirror = os.environ.get(MIRROR, "").rstrip("/")
    agent = f"ugs-planner/{version('ugs-planner')} (park planning; open data download)"
    for _ in range(MOST_REDIRECTS):
        if not url.startswith("https://"):
            raise InputError(tr("The portal points to '{url}', which is not an https address.", url=url[:80]))
        try:
            response = requests.request(
                "POST" if form else "GET",
                f"{mirror}/{url.removeprefix('https://')}" if mirror else url,
                data=form,
                headers={"User-Agent": agent, "Accept-Encoding": "identity", **headers},
                stream=True,
                timeout=TIMEOUT_SECONDS,
                allow_redirects=False,
            )
        except requests.RequestException as error:
            raise PassingError(
                tr("The server could not be reached ({name}). Check the connection.", name=type(error).__name__)
            ) from None
        if not response.is_redirect:
            return response
        response.close()
        place = urljoin(response.url, response.headers["Location"])
        url = "https://" + place.removeprefix(f"{mirror}/") if mirror and place.startswith(f"{mirror}/") else place
    raise InputError(tr("The server redirects without end."))


def require_success(response: requests.Response) -> None:
    if not response.ok:
        kind = (
            PassingError
            if response.status_code in BUSY
            else MissingError
            if response.status_code == 404
            else InputError
        )
        raise kind(
            tr(
                "The server refused the request ({status_code} {reason}).",
                status_code=response.status_code,
                reason=response.reason,
            )
        )
