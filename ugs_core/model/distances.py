"""Which homes are within walking distance of which sites. Always sparse."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ugs_core.basics import limits
from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.model.people import People
from ugs_core.model.sites import Sites

OWN_ZONE_METRES, OTHER_ZONE_METRES = 500.0, 1000.0
TOO_MANY = "Shorten the reach, or use fewer demand points or sites."


@dataclass(frozen=True, eq=False)
class Pairs:
    point: Ints
    site: Ints
    metres: Floats

    def where(self, keep: Bools | Ints) -> "Pairs":
        return Pairs(self.point[keep], self.site[keep], self.metres[keep])


def joined(*parts: Pairs) -> Pairs:
    """The pairs in one order, by point and then site. Of a pair given twice, the shorter stays."""
    point, site = np.concatenate([p.point for p in parts]), np.concatenate([p.site for p in parts])
    key = point.astype(np.int64) * (site.max(initial=0) + 1) + site
    order = np.argsort(key)
    first = np.flatnonzero(np.diff(key[order], prepend=-1))
    metres = np.concatenate([p.metres for p in parts])[order]
    return Pairs(point[order[first]], site[order[first]], np.minimum.reduceat(metres, first) if len(first) else metres)


def within(homes: KDTree, sites: Floats, radius: float) -> Pairs:
    """Straight-line distances of at most `radius`."""
    places = KDTree(sites)
    if homes.n * len(sites) > limits.PAIRS:
        limits.refuse_above(homes.count_neighbors(places, radius), limits.PAIRS, "point-site pairs", TOO_MANY)
    found = homes.sparse_distance_matrix(places, radius, output_type="ndarray")
    return Pairs(found["i"].astype(int), found["j"].astype(int), found["v"])


def straight_pairs(
    points: Floats, shapes: np.ndarray, farthest: float, detour: float, discs: Floats | None = None
) -> Pairs:
    """To the nearest point of each shape, times the detour, in no order. `discs` give point shapes a radius."""
    radius, is_point = farthest / detour + 1e-7, shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    discs, homes = np.zeros(len(shapes)) if discs is None else discs, KDTree(points, balanced_tree=False)
    parts = [Pairs(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
    size_class = np.ceil(np.log2(1 + discs / 50))  # so that one huge park does not widen the search for all
    for size in np.unique(size_class[is_point]):
        some = np.flatnonzero(is_point & (size_class == size))
        near = within(homes, shapely.get_coordinates(shapes[some]), radius + discs[some].max())
        metres = np.maximum(near.metres - discs[some[near.site]], 0)
        parts.append(Pairs(near.point, some[near.site], metres).where(metres <= radius))
    if len(drawn := np.flatnonzero(~is_point)):
        spots = shapely.points(points)
        shape, home = shapely.STRtree(spots).query(shapes[drawn], "dwithin", radius)
        limits.refuse_above(len(home), limits.PAIRS, "point-site pairs", TOO_MANY)
        parts.append(Pairs(home, drawn[shape], shapely.distance(spots[home], shapes[drawn[shape]])))
    limits.refuse_above(sum(len(part.site) for part in parts), limits.PAIRS, "point-site pairs", TOO_MANY)
    point, site, metres = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("point", "site", "metres")
    )
    return Pairs(point, site, metres * detour)


def with_flat_distances(pairs: Pairs, people: People, sites: Sites, farthest: float) -> Pairs:
    """Replace the distances to new sites by one for their own zone and one for all others."""
    parts, count = [pairs.where(~sites.new[pairs.site])], 0
    for site in np.flatnonzero(sites.new):
        homes = people.of(sites.home[site])
        metres = np.where(people.zone[homes] == sites.zone[site], OWN_ZONE_METRES, OTHER_ZONE_METRES)
        near = np.flatnonzero(metres <= farthest)
        limits.refuse_above(count := count + len(near), limits.PAIRS, "point-site pairs", TOO_MANY)
        parts.append(Pairs(near + homes.start, np.full(len(near), site), metres[near]))
    return joined(*parts)


def disc_radius(area: Floats) -> Floats:
    return np.asarray(np.sqrt(np.nan_to_num(area) / np.pi))
