"""One browser's background jobs, and the plans that it has already seen.

Each kind of work has a slot, which holds its newest job. Proven plans that leave their slot are kept in `SeenPlans`, so
that going back to earlier settings needs no solving.
"""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

from cachetools import LRUCache

from ugs_core.city.city import City
from ugs_core.planning.results.result import Result
from ugs_core.present.proof import is_proven
from ugs_core.settings.scenario import Scenario
from ugs_core.workspace.jobs.runner import Job, JobRunner, plan_with_progress
from ugs_core.workspace.store.owners import new_key

T = TypeVar("T")
PLAN = "plan"
DOWNLOADS = ("fetch", "layers")
ROOM = 24_000_000  # total entries in the cached plans' tables of walks, which take most of their memory
MOST_PLANS = 6


def _size(job: Job[Result]) -> int:
    assert job.answer is not None
    return max(job.answer.setup.visits.nearness.nnz, ROOM // MOST_PLANS)


class SeenPlans:
    """A cache of finished planning jobs by key. An unproven plan is left out, as another try may get further."""

    def __init__(self) -> None:
        self._jobs: LRUCache[Hashable, Job[Result]] = LRUCache(ROOM, _size)

    def keep(self, job: Job[Result]) -> None:
        if job.finished and job.answer is not None and is_proven(job.answer) and _size(job) <= ROOM:
            self._jobs[job.key] = job

    def get(self, key: Hashable) -> Job[Result] | None:
        return self._jobs.get(key)

    def clear(self) -> None:
        self._jobs.clear()


class JobSlots:
    def __init__(self, runner: JobRunner, user: str) -> None:
        self._runner = runner
        self._user = user or new_key()  # without sign-in, each browser counts as a user
        self._jobs: dict[str, Job[Any]] = {}
        self._seen = SeenPlans()

    def __getitem__(self, slot: str) -> Job[Any]:
        return self._jobs[slot]

    def __contains__(self, slot: str) -> bool:
        return slot in self._jobs

    def get(self, slot: str) -> Job[Any] | None:
        return self._jobs.get(slot)

    def ensure(self, slot: str, key: Hashable, work: Callable[[Job[T]], T]) -> Job[T]:
        """Return the slot's job for `key`, starting it if needed. Starting it stops any other job in the slot."""
        if slot not in self._jobs or self._jobs[slot].key != key:
            self.forget(slot)
            self._jobs[slot] = self._runner.start(self._user, key, work)
        return self._jobs[slot]

    def restart(self, slot: str, key: Hashable, work: Callable[[Job[T]], T]) -> None:
        self.forget(slot)
        self.ensure(slot, key, work)

    def forget(self, slot: str) -> None:
        """Stop the job in a slot, and drop it."""
        if (job := self._jobs.pop(slot, None)) is not None:
            job.stop.set()
            if slot == PLAN:
                self._seen.keep(job)

    def forget_answers(self) -> None:
        """Drop every job except the downloads, and empty the cache of plans that were seen before."""
        for slot in set(self._jobs) - set(DOWNLOADS):
            self.forget(slot)
        self._seen.clear()

    def leave_page(self) -> None:
        """Stop the unfinished jobs that the page on view started. Planning and downloads go on."""
        self._stop_unfinished(keep=(PLAN, *DOWNLOADS))

    def _stop_unfinished(self, keep: tuple[str, ...]) -> None:
        for slot, job in list(self._jobs.items()):
            if slot not in keep and not job.finished:
                self.forget(slot)

    def planning(self, city: City, scenario: Scenario) -> Job[Result]:
        """Return the job that plans this scenario, and stop any unfinished job that asks about another plan."""
        key = (city, scenario)
        if PLAN in self._jobs and self._jobs[PLAN].key != key:
            self._stop_unfinished(keep=DOWNLOADS)
            self.forget(PLAN)
        if PLAN not in self._jobs and (seen := self._seen.get(key)):
            self._jobs[PLAN] = seen
        return self.ensure(PLAN, key, partial(plan_with_progress, city, scenario))

    def plan_error(self, scenario: Scenario) -> str:
        """Return the error that prevented a plan for this scenario, or "" if none is known."""
        job = self.get(PLAN)
        return job.error if job and isinstance(job.key, tuple) and job.key[1] == scenario else ""

    def robustness(self, plan_key: Hashable) -> Any:
        """Return the finished stress test of the plan with this key, or None if there is none."""
        job = self.get("stress")
        if job is None or not job.finished or not isinstance(job.key, tuple):
            return None
        return job.answer if job.key[0] == plan_key else None
