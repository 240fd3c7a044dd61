"""The linear programme of one design for each site, within the constraints, with its payments."""

from typing import NamedTuple

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.payers import Payers
from ugs_core.solve.linear import LinearProgramme, Relaxation
from ugs_core.utils.arrays import Bools, Floats, Ints

LARGEST_GAIN = 100  # inside a programme


class Prices(NamedTuple):
    sources: Floats  # [source]
    constraints: Floats  # [constraint]

    def charge(self, payers: Payers, constraints: Constraints) -> Floats:
        """[site, design] with each part of a cost at the lowest price of the sources that may pay it."""
        known = constraints.usage[: len(self.constraints)]
        return np.asarray(
            payers.charge(payers.cheapest_prices(self.sources)) + np.tensordot(self.constraints, known, 1)
        )

    def worth(self, payers: Payers, constraints: Constraints) -> float:
        """Of all that there is. No designs that can be paid for are charged more."""
        return float(self.sources @ payers.amount + self.constraints @ constraints.upper[: len(self.constraints)])


class PaidProgramme(LinearProgramme):
    """Its first columns are the `candidates`, with these [site, design] gains times `scale`."""

    def __init__(self, gains: Floats, candidates: Bools, constraints: Constraints, payers: Payers) -> None:
        super().__init__()
        site, design = np.nonzero(candidates)
        self.scale = LARGEST_GAIN / (float(np.abs(gains[candidates]).max()) or 1)
        self.choices = self.columns(self.scale * gains[site, design], binary=True)
        self.enter(self.rows(np.ones(len(candidates)), equal=True)[site], self.choices, 1)
        self._candidates = candidates

        self._units = constraints.scale
        self._limits = self.rows(constraints.upper / self._units)
        self.enter(self._limits[:, None], self.choices, constraints.usage[:, site, design] / self._units[:, None])

        self._unit = payers.unit
        bills = self.rows(np.zeros(payers.has_a_bill.shape))  # each is at most what is paid of it
        self._sources = self.rows(payers.amount / self._unit)
        source, borough, kind = np.nonzero(payers.may_pay & payers.has_a_bill)
        payments = self.columns(np.zeros(len(source)))
        self.enter(bills[payers.borough[site]].T, self.choices, payers.cost[:, site, design] / self._unit)
        self.enter(bills[borough, kind], payments, -1)
        self.enter(self._sources[source], payments, 1)

    def point(self, values: Floats) -> Floats:
        """[site, design] the mix of designs in a solution."""
        point = np.zeros(self._candidates.shape)
        point[self._candidates] = values[self.choices]
        return point

    def designs(self, values: Floats) -> Ints:
        return np.asarray(self.point(values).argmax(axis=1))

    def prices(self, relaxation: Relaxation) -> Prices:
        prices = relaxation.prices / self.scale
        return Prices(prices[self._sources] / self._unit, prices[self._limits] / self._units)
