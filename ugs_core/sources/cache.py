"""Download a file once, check it, and keep it."""

import hashlib
import re
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

import requests

from ugs_core.sources.download import download, patiently, stated_size, true_ending
from ugs_core.sources.network import PassingError, request
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.utils.paths import data_folder
from ugs_core.utils.progress import OnProgress

T = TypeVar("T")
_locks: defaultdict[Path, threading.Lock] = defaultdict(threading.Lock)


@dataclass(frozen=True)
class CachedFile(Generic[T]):
    """A cached file has its place under `downloads` in the data folder, and is kept only if it can be read.

    Attributes:
        names: The names that the file may have. The one whose ending suits its content is used, or else the first.
        read: A function that returns what the file holds, or raises InputError for a wrong file.
    """

    folder: str
    names: Sequence[str]
    read: Callable[[Path], T]

    @property
    def paths(self) -> list[Path]:
        return [data_folder() / "downloads" / self.folder / name for name in self.names]

    @property
    def lock(self) -> threading.Lock:
        """Return the lock that keeps two jobs from downloading this file at once."""
        return _locks[self.paths[0]]

    def kept(self) -> T | None:
        """Return what the kept file holds, or None if it is missing or unsound, as a page saved by hand may be."""
        for path in filter(Path.exists, self.paths):
            with suppress(InputError):
                return self.read(path)
        return None

    def fetch(self, url: str, report: OnProgress, *, has_checksum: bool = False) -> T:
        """Try once to download the file, and return what it holds. A failure leaves the kept file as it was."""
        part = self.paths[0].with_name(f"part-{self.names[0]}")
        part.parent.mkdir(parents=True, exist_ok=True)
        download(url, part, report)
        try:
            ending = true_ending(part)
            path = next((path for path in self.paths if path.suffix == ending), self.paths[0])
            part = part.replace(part.with_name(f"part-{path.name}"))
            content = self.read(part)
            if has_checksum:
                _require_checksum(url, part)
        except InputError:
            part.unlink()
            raise
        part.replace(path)
        for other in set(self.paths) - {path}:
            other.unlink(missing_ok=True)
        return content


@dataclass(frozen=True)
class Download:
    """A download is a file at a fixed address. Its failures tell the user how to get it by hand."""

    what: str
    url: str
    check: Callable[[Path], object]  # raises InputError for a wrong file
    has_checksum: bool = False  # in an .md5 beside it

    @property
    def _file(self) -> CachedFile[Path]:
        code = hashlib.sha256(self.url.encode()).hexdigest()[:8]
        name = re.sub(r"[^A-Za-z0-9_.-]", "", self.url.rpartition("/")[2])[-80:]
        return CachedFile("world", [f"{code}-{name}"], self._checked)

    @property
    def path(self) -> Path:
        return self._file.paths[0]

    def size(self, *, refresh: bool = False) -> int | None:
        """Return the number of bytes still to download, or None if that is unknown."""
        return 0 if self.path.exists() and not refresh else stated_size(self.url)

    def get(self, report: OnProgress, *, refresh: bool = False) -> Path:
        def named(fraction: float, doing: str) -> None:
            report(fraction, f"{self.what}: {doing}")

        with self._file.lock, self.named_in_errors():
            if refresh or not self._file.kept():
                patiently(lambda: self._file.fetch(self.url, named, has_checksum=self.has_checksum), report)
        return self.path

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Make a failure say which file it is about, and how to get that file by hand."""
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

    def _checked(self, path: Path) -> Path:
        self.check(path)
        return path


def _require_checksum(url: str, path: Path) -> None:
    """Refuse a file that differs from the server's checksum, if that checksum can be had."""
    try:
        with request(f"{url}.md5") as response:
            stated = re.match(rb"[0-9a-f]{32}\b", next(response.iter_content(64), b"")) if response.ok else None
    except (InputError, requests.RequestException):
        return
    with path.open("rb") as file:
        found = hashlib.file_digest(file, partial(hashlib.md5, usedforsecurity=False)).hexdigest()
    if stated and found != stated[0].decode():
        raise PassingError(tr("It does not match its checksum."))
