"""Worker processes that stay warm between runs and can be stopped in the middle of a solve."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from typing import Any, TypeVar

from joblib.externals import loky

from ugs_core.basics.errors import SolverError, Stopped

T = TypeVar("T")

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# A solve about to end is cheaper to wait for than a new process is to start.
GRACE_SECONDS = 0.5

# One executor per process, so that killing or losing one harms nobody else's run.
_idle: deque[Any] = deque()


def default_workers() -> int:
    return max(1, min(int(loky.cpu_count()), 8))


def warm_up(count: int | None = None) -> None:
    """Start the workers now, so that they load while the caller does something else."""
    for _ in range((default_workers() if count is None else count) - len(_idle)):
        worker = _start()
        worker.submit(int)
        _idle.append(worker)


def run_all(
    tasks: Sequence[Callable[[], T]], workers: int | None = None, stop: threading.Event | None = None
) -> Iterator[tuple[int, T]]:
    """Each task's number and result as it ends. `workers=0` runs them in this process."""
    stop = stop or threading.Event()
    if workers == 0:
        for number, task in enumerate(tasks):
            if stop.is_set():
                raise Stopped
            yield number, task()
        return
    waiting = deque(enumerate(tasks))
    running: dict[Future[T], tuple[int, Any]] = {}
    try:
        while waiting or running:
            if stop.is_set():
                raise Stopped
            while waiting and len(running) < (workers or default_workers()):
                number, task = waiting.popleft()
                future, worker = _submit(task)
                running[future] = number, worker
            for future in wait(running, timeout=0.05, return_when=FIRST_COMPLETED).done:
                try:
                    result = future.result()
                except BrokenExecutor:
                    raise SolverError(
                        "A solver process stopped unexpectedly, perhaps for lack of memory. "
                        "Run it again; if it recurs, use fewer workers or demand = clusters."
                    ) from None
                number, worker = running.pop(future)
                _idle.append(worker)
                yield number, result
    finally:
        wait(running, timeout=GRACE_SECONDS)
        for future, (_, worker) in running.items():
            if future.done() and not isinstance(future.exception(), BrokenExecutor):
                _idle.append(worker)
            else:
                worker.shutdown(wait=False, kill_workers=True)


def _submit(task: Callable[[], T]) -> tuple[Future[T], Any]:
    while True:
        try:
            worker = _idle.pop()
        except IndexError:
            worker = _start()
            return worker.submit(task), worker
        try:
            return worker.submit(task), worker
        except BrokenExecutor:  # it died while idle
            worker.shutdown(wait=False)


def _start() -> Any:
    # Unlike multiprocessing, loky does not re-import __main__, which Streamlit replaces.
    return loky.ProcessPoolExecutor(1, env=ONE_THREAD, initializer=_prepare, initargs=(os.getpid(),))


def _prepare(parent: int) -> None:
    import psutil

    import ugs_core.solve.siting  # noqa: F401

    def leave_with_parent() -> None:
        """On Windows the parent's id stays after it dies, so the process itself is watched."""
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(0)

    threading.Thread(target=leave_with_parent, daemon=True).start()


def run_aside(task: Callable[[], T]) -> Callable[[], T]:
    """Start a task in an idle worker, if there is one. The function returned gives its result either way."""
    if not _idle:
        return task
    future, worker = _submit(task)

    def result() -> T:
        try:
            return future.result()
        except BrokenExecutor:
            return task()
        finally:
            _idle.append(worker)

    return result
