"""The cache of slow steps.

A step is a function at the top of its module, so it can read nothing but its arguments, and its key is derived from all
of them. Nobody picks a key, and an answer cannot be stale.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar, TypeVarTuple

from cachetools import LRUCache, cached

from ugs_core.utils.cache_keys import Call

T = TypeVar("T")
Step = TypeVar("Step", bound=Callable[..., Any])
Arguments = TypeVarTuple("Arguments")


def cached_step(keep: int = 32) -> Callable[[Step], Step]:
    """Mark a function as a step, of which a `StepCache` keeps the `keep` answers that were used last."""

    def mark(step: Step) -> Step:
        if step.__qualname__ != step.__name__:
            raise TypeError(f"{step.__qualname__} could read more than its arguments. Move it to the module's top.")
        vars(step)["answers_to_keep"] = keep
        return step

    return mark


class StepCache:
    """The answers of cached steps, for any number of threads. An answer goes when one of its arguments does."""

    def __init__(self) -> None:
        self._answers: dict[Callable[..., Any], LRUCache[Call, Any]] = {}
        self._changed = threading.Condition()
        self._memoised: dict[Callable[..., Any], Callable[..., Any]] = {}

    def get(self, step: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """`step(*arguments)`, computed once. A thread that asks meanwhile waits for that answer."""
        with self._changed:
            if step not in self._memoised:
                self._memoised[step] = self._memoise(step)
        answer: T = self._memoised[step](*arguments)
        return answer

    def lookup(self, call: Call) -> Any:
        """The answer that was stored for a call, or None."""
        with self._changed:
            return self._answers_of(call.step).get(call)

    def store(self, call: Call, answer: object) -> None:
        """Keep the answer to a call that was made elsewhere, as in a worker."""
        with self._changed:
            self._answers_of(call.step)[call] = answer

    def clear(self, step: Callable[..., Any] | None = None) -> None:
        """Forget the answers of one step, or of all."""
        with self._changed:
            for answers in self._answers.values() if step is None else [self._answers_of(step)]:
                answers.clear()

    def cache_key(self) -> None:
        """A step may take the cache, to call other steps. Its answer does not depend on it."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A result that is pickled leaves the cache behind."""
        return StepCache, ()

    def _answers_of(self, step: Callable[..., Any]) -> "LRUCache[Call, Any]":
        if step not in self._answers:
            self._answers[step] = LRUCache(vars(step)["answers_to_keep"])
        return self._answers[step]

    def _memoise(self, step: Callable[..., Any]) -> Callable[..., Any]:
        def compute(*arguments: Any) -> Any:
            self._drop_obsolete()
            return step(*arguments)

        def key(*arguments: Any) -> Call:
            return Call.of(step, *arguments)

        return cached(self._answers_of(step), key, condition=self._changed)(compute)

    def _drop_obsolete(self) -> None:
        with self._changed:
            for step in self._memoised:
                answers = self._answers[step]
                for call in [call for call in answers if call.is_obsolete]:
                    del answers[call]
