"""Files that are downloaded once, checked, and kept."""

import hashlib
import re
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import requests

from ugs_core.sources.download import download, patiently, stated_size, true_ending
from ugs_core.sources.network import PassingError, request
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.utils.paths import data_folder
from ugs_core.utils.progress import OnProgress

_one_at_a_time: defaultdict[Path, threading.Lock] = defaultdict(threading.Lock)


@dataclass(frozen=True)
class Download:
    what: str
    url: str
    check: Callable[[Path], object]  # raises InputError for a wrong file
    has_checksum: bool = False  # in an .md5 beside it

    @property
    def path(self) -> Path:
        code = hashlib.sha256(self.url.encode()).hexdigest()[:8]
        name = re.sub(r"[^A-Za-z0-9_.-]", "", self.url.rpartition("/")[2])[-80:]
        return data_folder() / "downloads" / "world" / f"{code}-{name}"

    def size(self, *, refresh: bool = False) -> int | None:
        """The bytes still to come; None if that is unknown."""
        return 0 if self.path.exists() and not refresh else stated_size(self.url)

    def get(self, report: OnProgress, *, refresh: bool = False) -> Path:
        with _one_at_a_time[self.path], self.named_in_errors():
            if refresh or not self._is_kept():
                patiently(lambda: self._fetch(report), report)
        return self.path

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Makes a failure say which file it is about, and how to get that by hand."""
        try:
            yield
        except InputError as error:
            raise type(error)(
                tr(
                    "{dataset}: {error} Save {url} with a browser as {path}, and try again.",
                    dataset=self.what,
                    error=error,
                    url=self.url,
                    path=self.path,
                )
            ) from None

    def _is_kept(self) -> bool:
        """And sound: one that was saved by hand may be a page of refusal."""
        with suppress(InputError, FileNotFoundError):
            self.check(self.path)
            return True
        return False

    def _fetch(self, report: OnProgress) -> None:
        part = self.path.with_name(f"part-{self.path.name}")
        part.parent.mkdir(parents=True, exist_ok=True)
        download(self.url, part, lambda fraction, doing: report(fraction, f"{self.what}: {doing}"))
        try:
            true_ending(part)
            self.check(part)
            if self.has_checksum:
                _require_checksum(self.url, part)
        except InputError:
            part.unlink()
            raise
        part.replace(self.path)


def _require_checksum(url: str, path: Path) -> None:
    """If the server's can be had."""
    try:
        with request(f"{url}.md5") as response:
            stated = re.match(rb"[0-9a-f]{32}\b", next(response.iter_content(64), b"")) if response.ok else None
    except (InputError, requests.RequestException):
        return
    with path.open("rb") as file:
        found = hashlib.file_digest(file, partial(hashlib.md5, usedforsecurity=False)).hexdigest()
    if stated and found != stated[0].decode():
        raise PassingError(tr("It does not match its checksum."))
