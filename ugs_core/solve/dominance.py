"""Dominance: what a covering problem can do without.

A design goes if another gives all that it gives for no more of any constraint, and a need goes if meeting another
meets it too. Any solution that used what was dropped can be changed into one that does not and is as good, so the
optimum stays, and a bound on what is left holds for the whole.
"""

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.constraints import Constraints
from ugs_core.model.cover import Cover
from ugs_core.utils.arrays import Bools, Ints

BLOCK = 2000  # rows compared at a time, which bounds the memory


def best_of_each_site(cover: Cover, allowed: Bools, constraints: Constraints) -> Bools:
    """Drop each design that gives no more than another of its site, for no less of any constraint."""
    sites = np.arange(len(allowed))
    assets = np.arange(len(cover.site))
    total_usage = _total_usage(constraints)
    undecided = allowed.copy()
    kept = np.zeros_like(allowed)
    while undecided.any():
        # Nothing that is undecided beats the cheapest. What stays must use less of something, or give more.
        cheapest = np.where(undecided, total_usage, np.inf).argmin(axis=1)
        has_one = undecided.any(axis=1)
        kept[sites[has_one], cheapest[has_one]] = True
        unbeaten = np.asarray((constraints.usage < constraints.usage[:, sites, cheapest][..., None]).any(axis=0))
        gives_more = cover.gives & ~cover.gives[assets, cheapest[cover.site], None]
        np.logical_or.at(unbeaten, cover.site, gives_more)
        undecided &= unbeaten
    return kept


def best_among_sites(cover: Cover, needs: csr_array, allowed: Bools, constraints: Constraints) -> Bools:
    """Drop each design whose needs another site meets too, for no more of any constraint. `needs` is [need, asset].

    A solution can always make that exchange if the other site has only one design besides doing nothing.
    """
    asset, design = np.nonzero(cover.gives & allowed[cover.site])
    option = np.ravel_multi_index((cover.site[asset], design), allowed.shape)
    gives = csr_array((np.ones(len(asset)), (option, asset)), shape=(allowed.size, len(cover.site)))
    meets = (gives @ needs.T).sign()
    count = meets.sum(axis=1).reshape(allowed.shape)

    sites = np.arange(len(allowed))
    idle = np.where(allowed, _total_usage(constraints), np.inf).argmin(axis=1)
    extra = constraints.usage - constraints.usage[:, sites, idle][..., None]
    optional = allowed & (count[sites, idle] == 0)[:, None] & (extra >= 0).all(axis=0)
    only_choice = optional & (allowed.sum(axis=1) == 2)[:, None]

    worse, better = _subsets(meets)
    extra_by_option = extra.reshape(len(extra), -1)
    saving = extra_by_option[:, worse] - extra_by_option[:, better]
    beaten = optional.flat[worse] & only_choice.flat[better] & (saving >= 0).all(axis=0)
    # Of two that are alike in every way, the first stays.
    beaten &= (count.flat[better] > count.flat[worse]) | (saving > 0).any(axis=0) | (better < worse)
    kept = allowed.copy()
    kept.flat[worse[beaten]] = False
    return kept


def not_implied(needs: csr_array) -> csr_array:
    """Where every need must be met, one that holds all the assets of another is met with it."""
    narrow, wide = _subsets(needs)
    size = needs.sum(axis=1)
    implied = wide[(size[narrow] < size[wide]) | (narrow < wide)]
    return needs[np.setdiff1d(np.arange(len(size)), implied)]


def _subsets(sets: csr_array) -> tuple[Ints, Ints]:
    """Each pair of different rows of which the first, not empty, lies within the second."""
    size = sets.sum(axis=1)
    columns = sets.T.tocsr()
    inner = [np.zeros(0, int)]
    outer = [np.zeros(0, int)]
    for start in range(0, len(size), BLOCK):
        shared = (sets[start : start + BLOCK] @ columns).tocoo()
        rows = shared.row + start
        within = (shared.data == size[rows]) & (rows != shared.col)
        inner.append(rows[within])
        outer.append(shared.col[within])
    return np.concatenate(inner), np.concatenate(outer)


def _total_usage(constraints: Constraints) -> np.ndarray:
    """[site, design]: the use of all constraints as one number."""
    return np.tensordot(1 / constraints.scale, constraints.usage, 1)
