"""The one object that holds a run's state."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, partial
from numbers import Integral
from typing import Any, TypeVar

from ugs_core.runtime.cluster import DaskClusters
from ugs_core.runtime.pool import WorkerPool
from ugs_core.utils.cache import StepCache
from ugs_core.utils.errors import InputError, Stopped
from ugs_core.utils.language import tr
from ugs_core.utils.progress import OnProgress, during, silent

T = TypeVar("T")
Shared = TypeVar("Shared")
Item = TypeVar("Item")
PART_FOR_A_HELPER = 0.45  # less than half, as it has first to be sent


@dataclass(frozen=True)
class Runtime:
    """Where work runs, what it may reuse, and how it is followed. No figure depends on any of it.

    Copies made by `change` share the cache, the pool and the clusters.
    """

    cache: StepCache = field(default_factory=StepCache)
    pool: WorkerPool = field(default_factory=WorkerPool)
    clusters: DaskClusters = field(default_factory=DaskClusters)
    workers: int | None = None  # None is one for each core; 0 stays in this process
    dask_address: str | None = None
    user: str = ""  # whose work it is, for sharing the pool fairly
    stop: threading.Event = field(default_factory=threading.Event)
    report: OnProgress = silent
    log: logging.Logger = field(default_factory=lambda: logging.getLogger("ugs_core"))

    def __post_init__(self) -> None:
        if self.workers is not None and not (isinstance(self.workers, Integral) and self.workers >= 0):
            raise InputError(tr("workers is {workers!r}, but must be a whole number, 0 or more.", workers=self.workers))

    def change(self, **values: Any) -> "Runtime":
        """A copy with these fields replaced."""
        return replace(self, **values)

    def during(self, start: float, end: float) -> "Runtime":
        """A copy for a part of the work, whose progress fills that part of the bar."""
        return self.change(report=during(self.report, start, end))

    def quietly(self) -> "Runtime":
        """A copy for a part of the work that reports no progress of its own."""
        return self.change(report=silent)

    def check_stop(self) -> None:
        if self.stop.is_set():
            raise Stopped

    @contextmanager
    def timed(self, step: str) -> Iterator[None]:
        """Log a step with its time."""
        began = time.perf_counter()
        yield
        self.log.info("%s: %.2f s", step, time.perf_counter() - began)

    def run_all(self, tasks: Sequence[Callable[[], T]]) -> Iterator[tuple[int, T]]:
        """Each task's number and result as it ends, from the cluster, the pool or this process."""
        if self.dask_address:
            yield from self.clusters.run_all(self.dask_address, tasks, self.stop)
        elif self.workers == 0:
            for number, task in enumerate(tasks):
                self.check_stop()
                yield number, task()
        else:
            yield from self.pool.run_all(tasks, self.workers, self.stop, self.user)

    def run_whole(
        self, work: "Callable[[Shared, Item, Runtime], T]", shared: Shared, items: Sequence[Item]
    ) -> Iterator[tuple[int, T]]:
        """Each item's number and the result of work that itself prepares and solves, as a case of a sweep does.

        On a cluster, `shared` is sent once and each item is one task. Otherwise the items go one after another.
        """
        if self.dask_address:
            tasks = [partial(_on_a_cluster_worker, work, item) for item in items]
            yield from self.clusters.run_all(self.dask_address, tasks, self.stop, shared)
            return
        for number, item in enumerate(items):
            self.check_stop()
            yield number, work(shared, item, self.quietly())

    def run_aside(self, task: Callable[[], T]) -> Callable[[], T]:
        """Start a short task in an idle worker, if there is one. The function returned gives its result."""
        return task if self.workers == 0 else self.pool.run_aside(task)

    def map_with_help(self, work: Callable[[Item], T], items: Sequence[Item]) -> list[T]:
        """Quick work on each item, in this process. An idle worker races it for the last ones, unawaited."""
        ours = len(items) - int(len(items) * PART_FOR_A_HELPER)
        is_worth_it = self.workers != 0 and ours < len(items)
        helper = self.pool.offer(partial(_on_each, work, items[ours:])) if is_worth_it else None
        done: list[T] = []
        for item in items:
            self.check_stop()
            if len(done) >= ours and helper and helper.done() and not helper.cancelled() and not helper.exception():
                return done[:ours] + helper.result().unpack()
            done.append(work(item))
        return done

    def cache_key(self) -> None:
        """A cached step may take the runtime. Its answer does not depend on it."""


@cache
def _shared_by_this_process() -> Runtime:
    return Runtime()


def process_runtime(
    workers: int | None = None,
    dask_address: str | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> Runtime:
    """A runtime with this process's cache and warm workers. Only the ways in call it; all else is passed one."""
    stop = stop or threading.Event()
    return _shared_by_this_process().change(workers=workers, dask_address=dask_address, stop=stop, report=report)


def _on_each(work: Callable[[Item], T], items: Sequence[Item]) -> list[T]:
    return list(map(work, items))


def _on_a_cluster_worker(work: Callable[[Shared, Item, Runtime], T], item: Item, shared: Shared) -> T:
    return work(shared, item, process_runtime(workers=0))
