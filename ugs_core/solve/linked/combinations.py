"""Choosing among the works that each borough has wanted so far (the master problem of Dantzig and Wolfe).

The years and the amounts stay free. Mixing a borough's choices gives better prices for the shared rows, and taking one
of each gives works that are likely to fit. It gives no bound.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, eye_array

from ugs_core.solve.linked.linear import WHOLE, Highs
from ugs_core.solve.linked.packing import usage_by_year
from ugs_core.solve.linked.programme import SHARED, Programme
from ugs_core.utils.arrays import Floats, Ints

NODES = 200


class Mix(NamedTuple):
    """The best mix of the boroughs' choices. Its value is about as low as prices can bring the bound."""

    value: float
    has_works: Floats  # [site] from 0 to 1
    designs: Ints  # [site] the largest that it takes a part of


class Combinations:
    """Each borough's choices so far, with what each is worth before any price."""

    def __init__(self, whole: Programme) -> None:
        self._whole = whole
        self._values: dict[tuple[int, tuple[int, ...]], float] = {}  # by borough and its designs

    def add(self, borough: int, designs: Ints, value: float) -> None:
        self._values[borough, tuple(designs.tolist())] = value

    def prices_near(self, prices: Floats, step: float) -> Floats:
        """Return the prices of the best mix, each within this part of these, or they would swing from end to end."""
        whole = self._whole
        lp, size = self._programme()
        shared = np.flatnonzero(whole.row_borough == SHARED)
        by_scale = (prices * whole.scale / size)[shared]
        more = eye_array(lp.rows + lp.sites, format="csc")[:, shared]
        lp.add(-more, -(1 + step) * by_scale, 0, np.inf)
        lp.add(more, (1 - step) * by_scale, 0, np.inf)
        return np.asarray(lp.solved()[2][: lp.rows] * size)

    def mixed(self) -> Mix:
        whole = self._whole
        parts = self._programme()[0].solved()[1][: len(self._values)]
        has_works = np.zeros(len(whole.today))
        designs = whole.today.copy()
        for (borough, own), part in zip(self._values, parts, strict=True):
            if part > 1 - WHOLE:
                sites = whole.sites_of(borough)
                has_works[sites] += part * (own != whole.today[sites])
                designs[sites] = np.maximum(designs[sites], own)
        return Mix(float(parts @ list(self._values.values())), has_works, designs)

    def best(self, enough: float) -> Ints | None:
        """Return the designs of the best combination whose years may be split, or None if none is found."""
        lp, size = self._programme()
        choices = np.arange(lp.first_option, lp.first_option + len(self._values))
        values = lp.whole(choices, enough=enough / size, nodes=NODES)
        if values is None:
            return None
        designs = self._whole.today.copy()
        for (borough, own), value in zip(self._values, values, strict=False):
            if value > 0.5:
                designs[self._whole.sites_of(borough)] = own
        return designs

    def _programme(self) -> tuple[Highs, float]:
        """Return the programme, whose first columns are the choices, and the gain that counts as 1 in it.

        It has a row for each borough, which makes one choice, and one for each set of works, which takes its years.
        """
        whole = self._whole
        boroughs, borough_row = np.unique([borough for borough, _ in self._values], return_inverse=True)
        works_row: dict[tuple[int, int], int] = {}
        entries = [(1.0, row, choice) for choice, row in enumerate(borough_row.tolist())]
        for choice, (borough, designs) in enumerate(self._values):
            sites = whole.sites_of(borough)
            for site in np.flatnonzero(np.array(designs) != whole.today[sites]).tolist():
                row = works_row.setdefault((sites.start + site, designs[site]), len(boroughs) + len(works_row))
                entries.append((-1.0, row, choice))
        sums = np.append(np.ones(len(boroughs)), np.zeros(len(works_row)))
        lp = Highs(whole, sums, sums, elastic=False)

        values = np.array(list(self._values.values()))
        best = np.full(len(boroughs), -np.inf)
        np.maximum.at(best, borough_row, values)
        values -= best[borough_row]
        size = lp.size_of(values)
        value, row, choice = np.transpose(entries)
        columns = csc_array((value, (lp.rows + row.astype(int), choice.astype(int))), (lp.rows + lp.sites, len(values)))
        lp.add(columns, values / size, 0, np.inf)
        usage = [usage_by_year(whole, site, design)[whole.open_years[site]] for site, design in works_row]
        if usage:
            rows = np.repeat(list(works_row.values()), list(map(len, usage)))
            lp.add_options(csc_array(np.vstack(usage).T), rows, np.zeros(len(rows)))
        return lp, size
