"""What a covering problem can do without: designs that another beats, and needs that another implies."""

import numpy as np
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Bools, Ints
from ugs_core.model.cover import Cover
from ugs_core.model.problem import Limits

BLOCK = 2000  # rows compared at a time, which bounds the memory


def best_of_each_site(cover: Cover, allowed: Bools, limits: Limits) -> Bools:
    """Drop each design that gives no more than another of its site, for no less of any limit."""
    sites, left = np.arange(len(allowed)), allowed.copy()
    kept, total = np.zeros_like(allowed), _all_limits(limits)
    while left.any():
        least, waiting = np.where(left, total, np.inf).argmin(axis=1), left.any(axis=1)
        kept[sites[waiting], least[waiting]] = True
        better = np.asarray((limits.usage < limits.usage[:, sites, least][..., None]).any(axis=0))
        np.logical_or.at(
            better, cover.site, cover.gives & ~cover.gives[np.arange(len(cover.site)), least[cover.site], None]
        )
        left &= better
    return kept


def best_among_sites(cover: Cover, needs: csr_array, allowed: Bools, limits: Limits) -> Bools:
    """Drop each design whose needs another site meets too, for no more of any limit. `needs` is [need, asset].

    A plan can always make that exchange if the other site has only the one thing to offer.
    """
    asset, design = np.nonzero(cover.gives & allowed[cover.site])
    option = np.ravel_multi_index((cover.site[asset], design), allowed.shape)
    gives = csr_array((np.ones(len(asset)), (option, asset)), shape=(allowed.size, len(cover.site)))
    meets = (gives @ needs.T).sign()
    count = meets.sum(axis=1).reshape(allowed.shape)

    sites, idle = np.arange(len(allowed)), np.where(allowed, _all_limits(limits), np.inf).argmin(axis=1)
    extra = limits.usage - limits.usage[:, sites, idle][..., None]
    optional = allowed & (count[sites, idle] == 0)[:, None] & (extra >= 0).all(axis=0)
    only_offer = optional & (allowed.sum(axis=1) == 2)[:, None]

    worse, better = _subsets(meets)
    saving = (extra := extra.reshape(len(extra), -1))[:, worse] - extra[:, better]
    beaten = optional.flat[worse] & only_offer.flat[better] & (saving >= 0).all(axis=0)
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
    size, columns = sets.sum(axis=1), sets.T.tocsr()
    inner, outer = [np.zeros(0, int)], [np.zeros(0, int)]
    for start in range(0, len(size), BLOCK):
        shared = (sets[start : start + BLOCK] @ columns).tocoo()
        rows = shared.row + start
        within = (shared.data == size[rows]) & (rows != shared.col)
        inner.append(rows[within])
        outer.append(shared.col[within])
    return np.concatenate(inner), np.concatenate(outer)


def _all_limits(limits: Limits) -> np.ndarray:
    """[site, design]: the use of all limits as one number."""
    return np.tensordot(1 / np.maximum(np.abs(limits.most), 1), limits.usage, 1)
