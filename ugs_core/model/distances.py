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


def within(points: Floats, sites: Floats, radius: float) -> Pairs:
    """Straight-line distances of at most `radius`."""
    homes, places = KDTree(points, balanced_tree=False), KDTree(sites)
    if len(points) * len(sites) > limits.PAIRS:
        limits.refuse_above(homes.count_neighbors(places, radius), limits.PAIRS, "point-site pairs", TOO_MANY)
    found = homes.sparse_distance_matrix(places, radius, output_type="ndarray")
    return Pairs(found["i"].astype(int), found["j"].astype(int), found["v"])


def straight_pairs(points: Floats, shapes: np.ndarray, farthest: float, detour: float) -> Pairs:
    """To the nearest point of each shape, times the detour. In no particular order."""
    radius, is_point = farthest / detour + 1e-7, shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    near = within(points, shapely.get_coordinates(shapes[is_point]), radius)
    point, site, metres = near.point, np.flatnonzero(is_point)[near.site], near.metres
    if len(drawn := np.flatnonzero(~is_point)):
        homes = shapely.points(points)
        shape, home = shapely.STRtree(homes).query(shapes[drawn], "dwithin", radius)
        limits.refuse_above(len(home) + len(point), limits.PAIRS, "point-site pairs", TOO_MANY)
        point, site = np.concatenate([point, home]), np.concatenate([site, drawn[shape]])
        metres = np.concatenate([metres, shapely.distance(homes[home], shapes[drawn[shape]])])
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
