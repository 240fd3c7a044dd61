"""Who meets a standard of access, as arrays."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.mixes import values_of
from ugs_core.utils.arrays import Bools, Floats, Ints, any_in_row


@dataclass(frozen=True, eq=False)
class Cover:
    """A row meets the standard if, for each requirement that it lacks, some asset in its reach is there.

    An asset is what one site could come to offer, such as a playground.
    """

    weight: Floats  # [row]
    lacks: Bools  # [requirement, row], with nothing done
    reach: tuple[csr_array, ...]  # by requirement, [row, asset]
    site: Ints  # [asset]
    gives: Bools  # [asset, design]
    money: float = 1.0  # the part of the money for projects that may go to the standard

    def met(self, designs: Ints) -> Bools:
        """[row]"""
        return self.met_with(self.assets_of(designs))

    def assets_of(self, designs: Ints) -> Bools:
        """[asset] which are there under these designs."""
        return values_of(self.gives, designs[self.site])

    def possible_assets(self, allowed: Bools) -> Bools:
        """[asset] which some allowed design gives."""
        return any_in_row(self.gives & allowed[self.site])

    def met_with(self, assets: Bools) -> Bools:
        supplied = np.array([reach @ assets.astype(float) > 0 for reach in self.reach])
        return np.asarray((supplied | ~self.lacks).all(axis=0))

    def value(self, designs: Ints) -> float:
        return float(self.weight @ self.met(designs))

    def within(self, rows: slice, sites: slice) -> "Cover":
        """The standard for these rows, with only these sites free to change."""
        some = self.only(rows)
        own = np.flatnonzero((self.site >= sites.start) & (self.site < sites.stop))
        reach = tuple(part[:, own] for part in some.reach)
        return replace(some, reach=reach, site=self.site[own] - sites.start, gives=self.gives[own])

    def only(self, rows: Bools | slice) -> "Cover":
        """The standard for some of its rows."""
        return replace(
            self, weight=self.weight[rows], lacks=self.lacks[:, rows], reach=tuple(r[rows] for r in self.reach)
        )
