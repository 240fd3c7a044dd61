"""What stays in memory: a small cache that the threads of several browsers can share, and libraries."""

import gc
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class Memory(Generic[T]):
    """Keeps the `size` values used last."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Hashable, T] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> T | None:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def put(self, key: Hashable, value: T) -> T:
        with self._lock:
            self._values[key] = value
            if len(self._values) > self._size:
                self._values.popitem(last=False)
        return value

    def recall(self, key: Hashable, compute: Callable[[], T]) -> T:
        known = self.get(key)
        return self.put(key, compute()) if known is None else known

    def clear(self) -> None:
        with self._lock:
            self._values.clear()


_by_owner: weakref.WeakKeyDictionary[Any, Memory[Any]] = weakref.WeakKeyDictionary()


def remember(owner: object, key: Hashable, compute: Callable[[], T]) -> T:
    """A value derived from an immutable `owner`, kept no longer than the owner lives."""
    value: T = _by_owner.setdefault(owner, Memory(32)).recall(key, compute)
    return value


@contextmanager
def only_loading() -> Iterator[None]:
    """Libraries leave no garbage, and looking for it takes a good part of the time to load them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
