"""The least distance between new parks."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ugs_core.utils.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Spacing:
    """No two of these sites that are nearer than `metres` may both be built."""

    xy: Floats  # [site, 2]; NaN where the rule does not apply
    metres: float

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

    def crowds(self) -> csr_array:
        """Return [crowd, site] sets of which only one may be built: each near pair, with those around its middle."""
        pairs = self.pairs(np.ones(len(self.xy), bool))
        sites = np.flatnonzero(~np.isnan(self.xy[:, 0]))
        around = KDTree(self.xy[sites]).query_ball_point(self.xy[pairs].mean(axis=1), np.nextafter(self.metres / 2, 0))
        crowds = sorted({tuple(sorted({*pair, *sites[own]})) for pair, own in zip(pairs, around, strict=True)})
        members = np.fromiter(chain.from_iterable(crowds), int)
        ends = np.cumsum([0, *map(len, crowds)])
        return csr_array((np.ones(len(members)), members, ends), (len(crowds), len(self.xy)))
