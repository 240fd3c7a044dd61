"""The least distance between new parks."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ugs_core.utils.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Spacing:
    """No two of these sites that are nearer than `metres` may both be built."""

    xy: Floats  # [site, 2]; NaN where the rule does not apply
    metres: float

    def at(self, sites: slice | Ints) -> "Spacing":
        return Spacing(self.xy[sites], self.metres)

    def pairs(self, among: Bools) -> Ints:
        """[pair, 2] those of some sites that are too near each other, in order."""
        sites = np.flatnonzero(among & ~np.isnan(self.xy[:, 0]))
        near = KDTree(self.xy[sites]).query_pairs(np.nextafter(self.metres, 0), output_type="ndarray")
        return np.unique(sites[near], axis=0)

    def near(self, xy: Floats) -> Bools:
        """[site] which are too near any of these places."""
        sites = np.flatnonzero(~np.isnan(self.xy[:, 0]))
        near = np.zeros(len(self.xy), bool)
        near[sites] = KDTree(xy).query(self.xy[sites])[0] < self.metres
        return near

    def crowds(self, designs: Ints) -> list[Bools]:
        """For each pair that is built too near: [site] those around its middle, of which only one may be built."""
        crowds = []
        for pair in self.pairs(designs > 0):
            crowd = np.linalg.norm(self.xy - self.xy[pair].mean(axis=0), axis=1) < self.metres / 2
            crowd[pair] = True
            crowds.append(crowd)
        return crowds


def built_among(sites: Bools, width: int) -> Floats:
    """[site, design] the usage of a constraint on how many of these sites are built."""
    return np.outer(sites, np.arange(width) > 0).astype(float)
