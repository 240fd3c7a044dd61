"""Which homes are within walking distance of which sites. Always sparse."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ugs_core.basics import limits
from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.basics.language import Phrase, tr
from ugs_core.basics.threads import side_by_side
from ugs_core.model.people import People
from ugs_core.model.sites import Sites

OWN_ZONE_METRES, OTHER_ZONE_METRES = 500.0, 1000.0
TOO_MANY = Phrase("Shorten the reach, or use fewer demand points or sites.")


@dataclass(frozen=True, eq=False)
class Pairs:
    point: Ints
    site: Ints
    metres: Floats

    def where(self, keep: Bools | Ints | slice) -> "Pairs":
        if isinstance(keep, np.ndarray) and keep.dtype == bool:
            keep = np.flatnonzero(keep)  # once, not for each column
        return Pairs(self.point[keep], self.site[keep], self.metres[keep])


def joined(*parts: Pairs) -> Pairs:
    """The pairs in one order, by point and then site. Of a pair given twice, the shorter stays."""
    point, site, metres = (np.concatenate([getattr(p, name) for p in parts]) for name in ("point", "site", "metres"))
    if not len(point):
        return Pairs(point, site, metres)
    table = csr_array((metres, (point.astype(np.int32, copy=False), site.astype(np.int32, copy=False))))
    if table.nnz == len(point):  # its counting sort is far quicker than comparing, but would add up a pair given twice
        rows = np.arange(table.shape[0], dtype=np.int32)
        return Pairs(np.repeat(rows, np.diff(table.indptr)), table.indices, table.data)
    key = point.astype(np.int64) * table.shape[1] + site
    order = np.argsort(key, kind="stable")
    first = np.flatnonzero(np.diff(key[order], prepend=-1))
    once = order[first]
    return Pairs(point[once].astype(np.int32), site[once].astype(np.int32), np.minimum.reduceat(metres[order], first))


def within(homes: KDTree, sites: Floats, radius: float) -> Pairs:
    """Straight-line distances of at most `radius`."""
    places = KDTree(sites)
    if homes.n * len(sites) > limits.PAIRS:
        some = KDTree(sites[:: (step := len(sites) // 200 + 1)])
        if step * homes.count_neighbors(some, radius) > limits.PAIRS / 2:
            limits.refuse_above(homes.count_neighbors(places, radius), limits.PAIRS, tr("point-site pairs"), TOO_MANY)
    found = homes.sparse_distance_matrix(places, radius, output_type="ndarray")
    return Pairs(found["i"].astype(np.int32), found["j"].astype(np.int32), found["v"])


def straight_pairs(
    points: Floats, shapes: np.ndarray, farthest: float, detour: float, discs: Floats | None = None
) -> Pairs:
    """To the nearest point of each shape, times the detour, in no order. `discs` give point shapes a radius."""
    radius, drawn = farthest / detour + 1e-7, shapely.get_type_id(shapes) != shapely.GeometryType.POINT
    discs, homes = np.zeros(len(shapes)) if discs is None else discs * ~drawn, KDTree(points, balanced_tree=False)
    low, high = shapely.bounds(shapes).reshape(-1, 2, 2).transpose(1, 0, 2)
    centres, sizes = (low + high) / 2, discs + np.hypot(*(high - low).T) / 2
    size_class = np.ceil(np.log2(1 + sizes / 50))  # so that one huge park does not widen the search for all

    def measure(some: Ints) -> Pairs:
        near = within(homes, centres[some], radius + sizes[some].max())
        site = some[near.site].astype(np.int32)
        metres = np.maximum(near.metres - sizes[site], 0)  # for a drawn shape, only the least that it can be
        if len(close := np.flatnonzero(drawn[site] & (metres <= radius)) if drawn[some].any() else ()):
            metres[close] = shapely.distance(spots[near.point[close]], shapes[site[close]])
        return Pairs(near.point, site, metres * detour).where(metres <= radius)

    spots = shapely.points(points if drawn.any() else points[:0])
    classes = [np.flatnonzero(size_class == size) for size in np.unique(size_class)]
    parts = side_by_side(measure, (some for own in classes for some in (own[::2], own[1::2]) if len(some)))
    limits.refuse_above(sum(len(part.site) for part in parts), limits.PAIRS, tr("point-site pairs"), TOO_MANY)
    parts.append(Pairs(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)))
    return Pairs(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("point", "site", "metres")))


def with_flat_distances(pairs: Pairs, people: People, sites: Sites, farthest: float) -> Pairs:
    """Replace the distances to new sites by one for their own zone and one for all others."""
    parts, count = [pairs.where(~sites.new[pairs.site])], 0
    for site in np.flatnonzero(sites.new):
        homes = people.of(sites.home[site])
        metres = np.where(people.zone[homes] == sites.zone[site], OWN_ZONE_METRES, OTHER_ZONE_METRES)
        near = np.flatnonzero(metres <= farthest)
        limits.refuse_above(count := count + len(near), limits.PAIRS, tr("point-site pairs"), TOO_MANY)
        parts.append(Pairs(near + homes.start, np.full(len(near), site), metres[near]))
    return joined(*parts)


def disc_radius(area: Floats) -> Floats:
    return np.asarray(np.sqrt(np.nan_to_num(area) / np.pi))
