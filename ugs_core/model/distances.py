"""Which homes are within walking distance of which sites. Always sparse."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ugs_core import limits
from ugs_core.arrays import Bools, Floats, Ints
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
    """The pairs in one order, by point and then site."""
    point, site = np.concatenate([p.point for p in parts]), np.concatenate([p.site for p in parts])
    order = np.argsort(point.astype(np.int64) * (site.max(initial=0) + 1) + site)
    return Pairs(point, site, np.concatenate([p.metres for p in parts])).where(order)


def within(points: Floats, sites: Floats, radius: float) -> Pairs:
    """Straight-line distances of at most `radius`."""
    homes, places = KDTree(points, balanced_tree=False), KDTree(sites)
    radius = radius * (1 + 1e-12)
    if len(points) * len(sites) > limits.PAIRS:
        limits.refuse_above(homes.count_neighbors(places, radius), limits.PAIRS, "point-site pairs", TOO_MANY)
    found = homes.sparse_distance_matrix(places, radius, output_type="ndarray")
    return Pairs(found["i"].astype(int), found["j"].astype(int), found["v"])


def straight_pairs(points: Floats, sites: Floats, farthest: float, detour: float) -> Pairs:
    pairs = within(points, sites, farthest / detour)
    return Pairs(pairs.point, pairs.site, pairs.metres * detour)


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
