"""A plan that keeps every row while works are added to it one at a time."""

from collections.abc import Iterable

import numpy as np

from ugs_core.model.mixes import values_of
from ugs_core.solve.linked.linear import Settlement
from ugs_core.solve.linked.programme import Assignment, Programme
from ugs_core.utils.arrays import Floats, sum_by


class Packing:
    """It starts from an assignment that keeps the rows. The other sites keep their years, but not their payers."""

    def __init__(self, programme: Programme, start: Assignment, settlement: Settlement) -> None:
        self._programme = programme
        self._settlement = settlement
        self.designs = start.designs.copy()
        self.years = start.years.copy()
        self._amounts = start.amounts
        self.used = programme.matrix @ programme.cells(start)  # [row] by the works

    @property
    def assignment(self) -> Assignment:
        return Assignment(self.designs.copy(), self.years.copy(), self._amounts)

    def take(self, site: int, design: int, years: Iterable[int] = ()) -> bool:
        """Give a site this design if it fits, and return whether it did.

        It goes in the first of these years that has room, or else in the open year in which it uses least.
        """
        usage = usage_by_year(self._programme, site, design)
        others = self.used - usage_by_year(self._programme, site, int(self.designs[site]))[self.years[site]]
        by_thrift = np.argsort(np.maximum(usage, 0) @ (1 / self._programme.scale), kind="stable")
        for year in dict.fromkeys(own for own in [*years, *by_thrift] if self._programme.open_years[site, own]):
            used = others + usage[year]
            amounts = (
                self._amounts if self._settlement.holds(used, self._amounts) else self._settlement.amounts_for(used)
            )
            if amounts is not None:
                self.designs[site] = design
                self.years[site] = year
                self._amounts = amounts
                self.used = used
                return True
        return False


def usage_by_year(programme: Programme, site: int, design: int) -> Floats:
    """Return what a design uses of each row, by [year, row]."""
    _, years, tables = programme.cell_shape
    rows = len(programme.upper)
    if design == programme.today[site]:
        return np.zeros((years, rows))
    matrix = programme.matrix
    ends = matrix.indptr[site * years * tables : (site + 1) * years * tables + 1]
    year, table = np.divmod(np.repeat(np.arange(years * tables), np.diff(ends)), tables)
    figures = values_of(programme.tables[:, site : site + 1], np.array([design]))[:, 0]
    entries = slice(ends[0], ends[-1])
    by_entry = matrix.data[entries] * figures[table]
    return sum_by(year * rows + matrix.indices[entries], by_entry, years * rows).reshape(years, rows)
