"""What the benchmarks share."""

import atexit
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

from ugs_core import City, load_city
from ugs_core.sources.montreal.fetch import fetch_montreal
from ugs_core.utils.progress import silent

T = TypeVar("T")
ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("UGS_TEST_DATA", ROOT.parent / "shared" / "data")).resolve()
READY = DATA / "montreal" / "ready"


class Row(NamedTuple):
    measure: str
    target: str
    measured: str
    met: bool | None = None  # None where there is no target


@cache
def montreal() -> City:
    return load_city(READY)


def timed(work: Callable[[], T]) -> tuple[float, T]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def watched(*command: str | Path) -> tuple[float, float, str]:
    """Run a command, and return its seconds, the peak GB of it and its workers together, and what it printed."""
    began, peak = time.perf_counter(), 0
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, encoding="utf-8") as process:
        watcher = psutil.Process(process.pid)
        while True:
            with suppress(psutil.Error):
                peak = max(peak, sum(part.memory_info().rss for part in (watcher, *watcher.children(recursive=True))))
            with suppress(subprocess.TimeoutExpired):
                printed = process.communicate(timeout=0.1)[0]
                break
    if process.returncode:
        raise RuntimeError(f"{command} ended with {process.returncode}.")
    return time.perf_counter() - began, peak / 1e9, printed


@cache
def fetched() -> Path:
    """Return the folder of Montreal with its amenities, types and large parks, built from the saved downloads."""
    folder = Path(tempfile.mkdtemp(prefix="ugs-bench-"))
    atexit.register(shutil.rmtree, folder)
    return fetch_montreal(folder / "montreal", DATA / "montreal" / "raw", report=silent)
