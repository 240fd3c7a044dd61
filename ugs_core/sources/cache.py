"""Files that are downloaded once, checked, and kept."""

import hashlib
import re
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from ugs_core.basics.errors import InputError
from ugs_core.basics.language import tr
from ugs_core.basics.paths import home
from ugs_core.basics.progress import OnProgress
from ugs_core.sources.download import PassingError, download, request, require_success

TRIES, PAUSE_SECONDS = 3, 2.0
MOST_BYTES = 5_000_000_000
T = TypeVar("T")
_one_at_a_time: defaultdict[Path, threading.Lock] = defaultdict(threading.Lock)


@dataclass(frozen=True)
class Download:
    what: str
    url: str
    check: Callable[[Path], object]  # raises InputError for a wrong file

    @property
    def path(self) -> Path:
        code = hashlib.sha256(self.url.encode()).hexdigest()[:8]
        return (
            home()
            / "downloads"
            / "world"
            / f"{code}-{re.sub(r'[^A-Za-z0-9_.-]', '', self.url.rpartition('/')[2])[-80:]}"
        )

    def size(self) -> int | None:
        """The bytes still to come, if the server says."""
        if self.path.exists():
            return 0
        with request(self.url, {}) as response:
            require_success(response)
            return (
                int(response.headers["Content-Length"])
                if response.headers.get("Content-Length", "").isdigit()
                else None
            )

    def get(self, report: OnProgress, *, refresh: bool = False) -> Path:
        with _one_at_a_time[self.path]:
            if refresh or not self.path.exists():
                try:
                    patiently(lambda: self._fetch(report), report)
                except InputError as error:
                    by_hand = tr("Save {url} with a browser as {path}, and try again.", url=self.url, path=self.path)
                    raise type(error)(f"{self.what}: {error} {by_hand}") from None
        return self.path

    def _fetch(self, report: OnProgress) -> None:
        part = self.path.with_name(f"part-{self.path.name}")
        part.parent.mkdir(parents=True, exist_ok=True)
        download(self.url, part, lambda fraction, doing: report(fraction, f"{self.what}: {doing}"), MOST_BYTES)
        try:
            self.check(part)
        except InputError:
            part.unlink()
            raise
        part.replace(self.path)


def patiently(work: Callable[[], T], report: OnProgress) -> T:
    """A few tries, if the server is busy or the line drops."""
    for number in range(1, TRIES):
        try:
            return work()
        except PassingError:
            for _ in range(10 * number):
                report(0, tr("Waiting to try again"))
                time.sleep(PAUSE_SECONDS / 10)
    return work()
