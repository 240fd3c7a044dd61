"""Each site's best mixes of projects, when what they gain simply adds up.

The kinds are decided one after another. A partial mix goes when it breaks a rule, or when it could not pass the floor
even with every later kind that gains. Only so many are kept, and the most that any other could reach is returned too.
"""

from typing import NamedTuple

import numpy as np

from ugs_core.model.mixes import SLACK, Mixes, added_by_kind, design_number, paid_once
from ugs_core.utils.arrays import Bools, Floats, Ints


class BestMixes(NamedTuple):
    designs: list[list[int]]  # by site, best first; each has two kinds or more
    best: Floats  # [site] the most that any of them gains
    beyond: Floats  # [site] the most that a mix can gain which is not among them


class _Partial(NamedTuple):
    """Mixes of the kinds decided so far."""

    bits: Ints  # [site, mix] one for each kind that it has
    gain: Floats  # [site, mix]; −∞ for an empty place
    used: Floats  # [rule, site, mix]

    def only(self, places: Ints) -> "_Partial":
        bits = np.take_along_axis(self.bits, places, 1)
        gain = np.take_along_axis(self.gain, places, 1)
        return _Partial(bits, gain, np.take_along_axis(self.used, places[None], 2))


def best_mixes(mixes: Mixes, gains: Floats, floor: Floats, most: int, beats: Bools | None = None) -> BestMixes:
    """Up to `most` mixes of each site that gain more than its `floor`. `gains` is [site, design].

    `beats` is [site, kind, kind]: a mix that has the second kind without the first is passed over, as no better.
    """
    added = added_by_kind(gains)
    at_best = np.where(mixes.required, added, np.maximum(added, 0) * mixes.usable)
    still_to_gain = np.cumsum(at_best[:, ::-1], axis=1)[:, ::-1] - at_best
    sites = len(gains)
    start = np.where(mixes.usable.sum(axis=1) > 1, paid_once(gains), -np.inf)
    partial = _Partial(np.zeros((sites, 1), np.int64), start[:, None], np.zeros((len(mixes.room), sites, 1)))
    beyond = np.full(sites, -np.inf)
    for kind in range(mixes.count):
        partial = _with_and_without(partial, mixes, kind, added[:, kind], beats)
        promise = partial.gain + still_to_gain[:, [kind]]
        order = np.argsort(-promise, axis=1, kind="stable")
        promise = np.take_along_axis(promise, order, 1)
        kept = (promise > floor[:, None]) & (np.arange(promise.shape[1]) < most)
        beyond = np.maximum(beyond, np.where(kept, -np.inf, promise).max(axis=1))
        width = max(kept.sum(axis=1).max(initial=0), 1)
        partial = partial.only(order[:, :width])
        partial.gain[~kept[:, :width]] = -np.inf

    is_mix = np.isfinite(partial.gain) & (partial.bits & (partial.bits - 1) > 0)
    numbers = {bits: _design_of(bits, mixes.count) for bits in np.unique(partial.bits[is_mix]).tolist()}
    designs = [[numbers[bits] for bits in own[found].tolist()] for own, found in zip(partial.bits, is_mix, strict=True)]
    return BestMixes(designs, np.where(is_mix, partial.gain, -np.inf).max(axis=1), beyond)


def _with_and_without(partial: _Partial, mixes: Mixes, kind: int, added: Floats, beats: Bools | None) -> _Partial:
    used = partial.used + mixes.need[:, :, [kind]]
    room = mixes.room + SLACK * (1 + np.abs(mixes.room))
    may_take = mixes.usable[:, [kind]] & (used <= room[..., None]).all(axis=0)
    may_leave = ~mixes.required[:, [kind]]
    if beats is not None:
        earlier = 1 << np.arange(kind, dtype=np.int64)
        better = (beats[:, :kind, kind] @ earlier)[:, None]
        worse = (beats[:, kind, :kind] @ earlier)[:, None]
        may_take = may_take & (partial.bits & better == better)
        may_leave = may_leave & (partial.bits & worse == 0)
    without = np.where(may_leave, partial.gain, -np.inf)
    with_it = np.where(may_take, partial.gain + added[:, None], -np.inf)
    return _Partial(
        np.hstack([partial.bits, partial.bits | 1 << kind]),
        np.hstack([without, with_it]),
        np.concatenate([partial.used, used], axis=2),
    )


def _design_of(bits: int, count: int) -> int:
    return design_number((kind for kind in range(count) if bits >> kind & 1), count)
