"""Cache keys, derived from a step's arguments.

A value is keyed by its content, or by its identity if it cannot change. Any other value is refused.
"""

import hashlib
import weakref
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, fields, is_dataclass
from functools import singledispatch
from pathlib import PurePath
from typing import Any

import numpy as np


class SameObject:
    """The key of one immutable object. It keeps nothing alive, and equals no other key once the object is gone."""

    def __init__(self, value: object) -> None:
        self._reference = weakref.ref(value)
        self._hash = id(value)

    @property
    def is_gone(self) -> bool:
        return self._reference() is None

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SameObject) and not self.is_gone and self._reference() is other._reference()


@singledispatch
def cache_key(value: Any) -> Hashable:
    """The key of one argument. A class of ours can give its own, as a method `cache_key`."""
    if hasattr(value, "cache_key"):
        own: Hashable = value.cache_key()
        return own
    declared = getattr(value, "__dataclass_params__", None)
    if declared is None or not declared.frozen:
        raise TypeError(f"A {type(value).__name__} can change, so it cannot be an argument of a cached step.")
    plain: Hashable = value
    return plain if declared.eq else SameObject(value)


@cache_key.register
def _(value: str | bytes | int | float | PurePath | np.generic | None) -> Hashable:
    return value


@cache_key.register(tuple)
@cache_key.register(list)
def _(values: tuple[Any, ...] | list[Any]) -> Hashable:
    return tuple(map(cache_key, values))


@cache_key.register
def _(part: slice) -> Hashable:
    return part.start, part.stop, part.step


@cache_key.register(np.ndarray)
def _(array: np.ndarray) -> Hashable:
    if array.dtype.hasobject:
        raise TypeError("An array of objects cannot be an argument of a cached step.")
    return array.shape, array.dtype.str, hashlib.sha256(np.ascontiguousarray(array).reshape(-1).data).digest()


def content_key(value: Any) -> Hashable:
    """The key of a dataclass by all that it holds, at any depth, and not by its identity."""
    if is_dataclass(value):
        return tuple(content_key(getattr(value, own.name)) for own in fields(value))
    if isinstance(value, tuple):
        return tuple(map(content_key, value))
    return cache_key(value)


@dataclass(frozen=True)
class Call:
    """The key of one call of a step."""

    step: Callable[..., Any]
    arguments: Hashable
    _objects: tuple[SameObject, ...] = field(compare=False)

    @classmethod
    def of(cls, step: Callable[..., Any], *arguments: Any) -> "Call":
        keys = cache_key(arguments)
        return cls(step, keys, tuple(_objects_in(keys)))

    @property
    def is_obsolete(self) -> bool:
        """Whether it can never be made again, as one of its arguments is gone."""
        return any(own.is_gone for own in self._objects)


def _objects_in(key: Hashable) -> Iterator[SameObject]:
    if isinstance(key, SameObject):
        yield key
    elif isinstance(key, tuple):
        for part in key:
            yield from _objects_in(part)
