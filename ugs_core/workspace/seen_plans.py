"""The plans that a session has shown, so that going back to one takes no work."""

from collections.abc import Hashable

from cachetools import LRUCache

from ugs_core.planning.results.result import Result
from ugs_core.present.proof import is_proven
from ugs_core.workspace.jobs import Job

ROOM = 24_000_000  # entries in their tables of walks, which are most of their memory
MOST_PLANS = 6


def _size(job: Job[Result]) -> int:
    assert job.answer is not None
    return max(job.answer.setup.visits.nearness.nnz, ROOM // MOST_PLANS)


class SeenPlans:
    """Finished jobs by their keys. A plan that is not proven is left out, as another try may get further."""

    def __init__(self) -> None:
        self._jobs: LRUCache[Hashable, Job[Result]] = LRUCache(ROOM, _size)

    def keep(self, job: Job[Result]) -> None:
        if job.finished and job.answer is not None and is_proven(job.answer) and _size(job) <= ROOM:
            self._jobs[job.key] = job

    def get(self, key: Hashable) -> Job[Result] | None:
        return self._jobs.get(key)

    def clear(self) -> None:
        self._jobs.clear()
