"""Sharing the workers fairly among users."""

import threading
import time
from collections import Counter
from dataclasses import dataclass

from cachetools import LRUCache

LONG_SECONDS = 10
USERS_REMEMBERED = 1000


@dataclass(frozen=True, eq=False)
class Lease:
    """The right to run one task."""

    user: str
    began: float


class FairScheduler:
    """Lets `size` tasks run at a time, and never more than that for one user. Whoever was served longest ago is next.

    A long task stops counting, so that nobody waits minutes behind it, until there are twice `size` in all.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._leases: list[Lease] = []
        self._waiting: list[str] = []
        self._last_served: LRUCache[str, float] = LRUCache(USERS_REMEMBERED)
        self._changed = threading.Condition()

    def acquire(self, user: str, seconds: float) -> Lease | None:
        """A lease, or None if none comes in that time."""
        with self._changed:
            self._waiting.append(user)
            try:
                if not self._changed.wait_for(lambda: self._is_next(user), seconds):
                    return None
                lease = Lease(user, time.monotonic())
                self._leases.append(lease)
                self._last_served[user] = lease.began
                return lease
            finally:
                self._waiting.remove(user)
                self._changed.notify_all()

    def release(self, lease: Lease) -> None:
        with self._changed:
            self._leases = [other for other in self._leases if other is not lease]
            self._changed.notify_all()

    def _is_next(self, user: str) -> bool:
        recent = sum(time.monotonic() - lease.began < LONG_SECONDS for lease in self._leases)
        if recent >= self.size or len(self._leases) >= 2 * self.size:
            return False
        holding = Counter(lease.user for lease in self._leases)
        ready = [other for other in self._waiting if holding[other] < self.size]
        return user == min(ready, key=lambda other: (holding[other], self._last_served.get(other, 0)), default=None)
