"""Which homes are within walking distance of which sites. Always sparse."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ugs_core.model.people import People
from ugs_core.model.sites import Sites
from ugs_core.utils import limits
from ugs_core.utils.arrays import Bools, Floats, Ints
from ugs_core.utils.language import tr
from ugs_core.utils.threads import thread_map

OWN_ZONE_METRES = 500.0
OTHER_ZONE_METRES = 1000.0


@dataclass(frozen=True, eq=False)
class Pairs:
    """Homes and sites in reach of each other, with the walk between them."""

    point: Ints
    site: Ints
    metres: Floats

    def where(self, keep: Bools | Ints | slice) -> "Pairs":
        if isinstance(keep, np.ndarray) and keep.dtype == bool:
            keep = np.flatnonzero(keep)  # once, not for each column
        return Pairs(self.point[keep], self.site[keep], self.metres[keep])


def no_pairs() -> Pairs:
    return Pairs(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))


def _concatenated(parts: Sequence[Pairs]) -> Pairs:
    return Pairs(
        np.concatenate([part.point for part in parts]),
        np.concatenate([part.site for part in parts]),
        np.concatenate([part.metres for part in parts]),
    )


def joined(*parts: Pairs) -> Pairs:
    """The pairs in one order, by point and then site. Of a pair given twice, the shorter stays."""
    pairs = _concatenated(parts)
    point = pairs.point
    site = pairs.site
    metres = pairs.metres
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
        step = len(sites) // 200 + 1
        estimate = step * homes.count_neighbors(KDTree(sites[::step]), radius)
        if estimate > limits.PAIRS / 2:
            refuse_too_many_pairs(homes.count_neighbors(places, radius))
    found = homes.sparse_distance_matrix(places, radius, output_type="ndarray")
    return Pairs(found["i"].astype(np.int32), found["j"].astype(np.int32), found["v"])


def refuse_too_many_pairs(count: int) -> None:
    fix = tr("Shorten the reach, or use fewer demand points or sites.")
    limits.refuse_above(count, limits.PAIRS, tr("point-site pairs"), fix)


def straight_pairs(
    points: Floats, shapes: np.ndarray, farthest: float, detour: float, discs: Floats | None = None
) -> Pairs:
    """Distances to the nearest point of each shape, times the detour, in no order. `discs` give points a radius."""
    radius = farthest / detour + 1e-7
    drawn = shapely.get_type_id(shapes) != shapely.GeometryType.POINT
    discs = np.zeros(len(shapes)) if discs is None else discs * ~drawn
    homes = KDTree(points, balanced_tree=False)
    home_points = shapely.points(points if drawn.any() else points[:0])
    low, high = shapely.bounds(shapes).reshape(-1, 2, 2).transpose(1, 0, 2)
    centres = (low + high) / 2
    sizes = discs + np.hypot(*(high - low).T) / 2  # the radius of a circle around each

    def measure(some: Ints) -> Pairs:
        near = within(homes, centres[some], radius + sizes[some].max())
        site = some[near.site].astype(np.int32)
        metres = np.maximum(near.metres - sizes[site], 0)  # for a drawn shape, only the least that it can be
        if drawn[some].any():
            close = np.flatnonzero(drawn[site] & (metres <= radius))
            metres[close] = shapely.distance(home_points[near.point[close]], shapes[site[close]])
        return Pairs(near.point, site, metres * detour).where(metres <= radius)

    parts = thread_map(measure, _batches_by_size(sizes))
    refuse_too_many_pairs(sum(len(part.site) for part in parts))
    return _concatenated([*parts, no_pairs()])


def _batches_by_size(sizes: Floats) -> list[Ints]:
    """Sites of like size, so that one huge park does not widen the search for all. Each size is halved for threads."""
    size_class = np.ceil(np.log2(1 + sizes / 50))
    batches = []
    for size in np.unique(size_class):
        sites = np.flatnonzero(size_class == size)
        batches += [sites[::2], sites[1::2]]
    return [batch for batch in batches if len(batch)]


def with_flat_distances(pairs: Pairs, people: People, sites: Sites, farthest: float) -> Pairs:
    """Replace the distances to new sites by one for their own zone and one for all others."""
    parts = [pairs.where(~sites.new[pairs.site])]
    count = 0
    for site in np.flatnonzero(sites.new):
        homes = people.of(sites.borough[site])
        metres = np.where(people.zone[homes] == sites.zone[site], OWN_ZONE_METRES, OTHER_ZONE_METRES)
        near = np.flatnonzero(metres <= farthest)
        count += len(near)
        refuse_too_many_pairs(count)
        parts.append(Pairs(near + homes.start, np.full(len(near), site), metres[near]))
    return joined(*parts)


def disc_radius(area: Floats) -> Floats:
    return np.asarray(np.sqrt(np.nan_to_num(area) / np.pi))
