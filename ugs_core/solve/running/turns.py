"""Turns at the workers, shared fairly among users."""

import threading
import time
from collections import Counter
from contextvars import ContextVar
from dataclasses import dataclass

from ugs_core.basics.memory import Memory

LONG_SECONDS = 10
whose_work = ContextVar("whose work", default="")


@dataclass(frozen=True, eq=False)
class Turn:
    user: str
    began: float


class Turns:
    """`size` tasks at a time, and never more than that for one user. Whoever was served longest ago goes next.

    A long task stops counting, so that nobody waits minutes behind it, until there are twice `size` in all.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._held: list[Turn] = []
        self._waiting: list[str] = []
        self._served: Memory[float] = Memory(1000)
        self._changed = threading.Condition()

    def take(self, user: str, seconds: float) -> Turn | None:
        """None if the turn does not come in that time."""
        with self._changed:
            self._waiting.append(user)
            try:
                if not self._changed.wait_for(lambda: self._is_next(user), seconds):
                    return None
                self._held.append(turn := Turn(user, self._served.put(user, time.monotonic())))
                return turn
            finally:
                self._waiting.remove(user)
                self._changed.notify_all()

    def give_back(self, turn: Turn) -> None:
        with self._changed:
            self._held = [other for other in self._held if other is not turn]
            self._changed.notify_all()

    def _is_next(self, user: str) -> bool:
        recent = sum(time.monotonic() - turn.began < LONG_SECONDS for turn in self._held)
        if recent >= self.size or len(self._held) >= 2 * self.size:
            return False
        holding = Counter(turn.user for turn in self._held)
        ready = [other for other in self._waiting if holding[other] < self.size]
        return user == min(ready, key=lambda other: (holding[other], self._served.get(other) or 0), default=None)
