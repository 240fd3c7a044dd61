"""Mixes of projects that are not listed.

A site's designs are numbered in one order: not built, nothing added, each kind alone, each pair, and so on. With many
kinds, a [site, design] table lists them only as far as the first pair. Costs, appeal and whatever follows from them add
up over a mix, apart from a part that is paid once, which that pair reveals. So the table gives the value of any later
design too, and its width gives the number of kinds.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from math import comb

import numpy as np

from ugs_core.utils.arrays import Bools, Floats, Ints

FIRST_KIND = 2  # the design that has the first kind alone
SINGLES = slice(FIRST_KIND, -1)  # the designs of such a table that have one kind
SLACK = 1e-9


def design_number(kinds: Iterable[int], count: int) -> int:
    """The design that has just these of `count` kinds."""
    chosen = sorted(kinds)
    size = len(chosen)
    up_to_this_size = sum(comb(count, smaller) for smaller in range(size + 1))
    later = sum(comb(count - 1 - kind, size - place) for place, kind in enumerate(chosen))
    return up_to_this_size - later


@lru_cache(100_000)
def kinds_of(design: int, count: int) -> tuple[int, ...]:
    """The kinds that a design has, of `count` in all."""
    if design > 2**count:
        raise IndexError(design)
    rank = max(design - 1, 0)
    size = 0
    while rank >= comb(count, size):
        rank -= comb(count, size)
        size += 1
    chosen: list[int] = []
    for kind in range(count):
        if len(chosen) == size:
            break
        with_this_next = comb(count - 1 - kind, size - len(chosen) - 1)
        if rank < with_this_next:
            chosen.append(kind)
        else:
            rank -= with_this_next
    return tuple(chosen)


def holding(designs: Ints, count: int) -> Bools:
    """[..., kind] which kinds each design has."""
    distinct, place = np.unique(designs, return_inverse=True)
    holds = np.zeros((len(distinct), count), bool)
    for row, design in zip(holds, distinct.tolist(), strict=True):
        row[list(kinds_of(design, count))] = True
    return holds[place.reshape(designs.shape)]


def catalogue_kinds(designs: Ints, count: int) -> Bools:
    """Return the same as `holding`, in a table that may have further designs past every mix of the catalogue."""
    return holding(np.minimum(designs, 2**count), count)


def kind_count(table: np.ndarray) -> int:
    """How many kinds there are, from a table that ends at the first pair."""
    return int(table.shape[-1]) - FIRST_KIND - 1


def paid_once(table: Floats) -> Floats:
    """[..., site] the part of a table's values that every mix has, whatever is in it."""
    return np.asarray(table[..., FIRST_KIND] + table[..., FIRST_KIND + 1] - table[..., -1])


def added_by_kind(table: Floats) -> Floats:
    """[..., site, kind] what each kind adds to that."""
    return np.asarray(table[..., SINGLES] - paid_once(table)[..., None])


def values_of(table: np.ndarray, designs: Ints) -> np.ndarray:
    """[..., site] each site's value under its design. A table of flags says whether any of its kinds has the flag."""
    unlisted = np.flatnonzero(designs >= table.shape[-1])
    sites = np.arange(len(designs))
    if not len(unlisted):
        return np.asarray(table[..., sites, designs])
    values = np.asarray(table[..., sites, np.minimum(designs, table.shape[-1] - 1)])
    own = table[..., unlisted, :]
    holds = holding(designs[unlisted], kind_count(table))
    if table.dtype == bool:
        values[..., unlisted] = (own[..., SINGLES] & holds).any(axis=-1)
    else:
        values[..., unlisted] = paid_once(own) + (added_by_kind(own) * holds).sum(axis=-1)
    return values


@dataclass(frozen=True, eq=False)
class Mixes:
    """Which mixes each site may take. Under each rule, such as its room, the needs of its kinds add up."""

    usable: Bools  # [site, kind]
    required: Bools  # [site, kind]
    need: Floats  # [rule, site, kind], 0 or more
    room: Floats  # [rule, site]

    @property
    def count(self) -> int:
        return int(self.usable.shape[1])

    def at(self, sites: slice | Ints) -> "Mixes":
        return Mixes(self.usable[sites], self.required[sites], self.need[:, sites], self.room[:, sites])

    def plus(self, need: Floats, room: Floats) -> "Mixes":
        """With one more rule."""
        return replace(self, need=np.concatenate([self.need, need[None]]), room=np.concatenate([self.room, room[None]]))

    def permit(self, holds: Bools) -> Bools:
        """[site] whether it may take the mix of these [site, kind] kinds."""
        fits = ((self.need * holds).sum(axis=2) <= self.room + SLACK * (1 + np.abs(self.room))).all(axis=0)
        return np.asarray(fits & (holds <= self.usable).all(axis=1) & (holds >= self.required).all(axis=1))

    def required_designs(self) -> Ints:
        """[site] the design that has only what is required; 0 where that is one kind or none, or is not permitted."""
        designs = np.zeros(len(self.usable), int)
        for site in np.flatnonzero((self.required.sum(axis=1) > 1) & self.permit(self.required)):
            designs[site] = design_number(np.flatnonzero(self.required[site]).tolist(), self.count)
        return designs


def are_allowed(designs: Ints, allowed: Bools, mixes: Mixes | None) -> Bools:
    """[site] whether each may take its design, listed or not."""
    width = allowed.shape[1]
    listed = allowed[np.arange(len(designs)), np.minimum(designs, width - 1)] & (designs < width)
    if mixes is None:
        return np.asarray(listed)
    return np.asarray(listed | (designs >= width) & mixes.permit(holding(designs, mixes.count)))
