"""A model's rows as one sparse table, from which a borough's part can be cut."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, vstack

from ugs_core.model.combine import side_by_side
from ugs_core.model.constraints import Constraints
from ugs_core.model.mixes import values_of
from ugs_core.model.model import Model
from ugs_core.model.problem import Problem
from ugs_core.model.rows import OnWorks, Plan, Rows, allowance
from ugs_core.solve.many_designs.listing import Listing
from ugs_core.utils.arrays import Bools, Floats, Ints, any_in_row, common_value, last_in_row

SHARED = -1  # in place of a borough, for a row that bears on several


class Assignment(NamedTuple):
    """A plan with its amounts in one array."""

    designs: Ints
    years: Ints
    amounts: Floats


@dataclass(frozen=True, eq=False)
class Programme:
    """Maximise visits plus a linear gain, while `matrix` on the works and `paying` on the amounts stay below `upper`.

    The works are given by cell. A cell is a site, a year and a table, the last running fastest. It holds that table's
    figure for the site's design if the works are done in that year, and otherwise 0.
    """

    visits: Problem  # with the allowed designs
    open_years: Bools  # [site, year]
    borough: Ints  # [site]
    tables: Floats  # [table, site, design]
    matrix: csc_array  # [row, cell]
    upper: Floats  # [row]
    gains: Floats  # [cell]
    paying: csc_array  # [row, amount]
    least: Floats  # [amount]
    most: Floats  # [amount]
    amount_gains: Floats  # [amount]
    amount_borough: Ints  # [amount]

    @classmethod
    def of(cls, model: Model) -> "Programme":
        families = (*model.rows, model.gain or Rows("", (), np.zeros(1)))
        works = [term for rows in families for term in rows.terms if isinstance(term, OnWorks)]
        tables = list({id(term.table): term.table for term in works}.values()) or [np.zeros(model.allowed.shape)]
        matrix, paying = _laid_out(model, families, [id(table) for table in tables])
        least, most, borough = (
            np.concatenate([np.zeros(0, int), *(getattr(own, name) for own in model.amounts)])
            for name in ("lower", "upper", "borough")
        )
        # A site that stays as it is then uses nothing.
        as_today = values_of(np.array(tables, float), model.today)  # [table, site]
        in_any_case = np.zeros((*model.open_years.shape, len(tables)))
        in_any_case[:, 0] = as_today.T
        upper = np.concatenate([rows.upper for rows in families]) - matrix @ in_any_case.ravel()
        return cls(
            visits=side_by_side(model.parts, model.allowed, model.mixes, model.today),
            open_years=model.open_years,
            borough=model.borough,
            tables=np.array(tables, float) - as_today[..., None],
            matrix=matrix[:-1].tocsc(),
            upper=upper[:-1],
            gains=matrix[-1:].toarray()[0],
            paying=paying[:-1].tocsc(),
            least=least.astype(float),
            most=most.astype(float),
            amount_gains=paying[-1:].toarray()[0],
            amount_borough=borough,
        )

    @property
    def today(self) -> Ints:
        assert self.visits.today is not None
        return self.visits.today

    @cached_property
    def has_works(self) -> Bools:
        """[site] whether it may have any."""
        allowed = self.visits.allowed
        listed = (allowed & (np.arange(allowed.shape[1]) != self.today[:, None])).any(axis=1)
        return np.asarray(listed if self.visits.mixes is None else listed | self.visits.mixes.usable.any(axis=1))

    @property
    def cell_shape(self) -> tuple[int, int, int]:
        sites, years = self.open_years.shape
        return sites, years, len(self.tables)

    @cached_property
    def limit(self) -> Floats:
        """[row] the most that it may come to, rounding included."""
        return self.upper + allowance(np.abs(self.upper) + abs(self.paying) @ self.most)

    @cached_property
    def scale(self) -> Floats:
        """[row] a typical size, by which it is divided for a solver."""
        largest = np.broadcast_to(np.abs(self.tables).max(axis=2).T[:, None], self.cell_shape).ravel()
        terms = abs(self.matrix.sign()) @ np.sign(largest)
        mean_term = abs(self.matrix) @ largest / np.maximum(terms, 1)
        size = np.where(self.upper != 0, np.maximum(np.abs(self.upper), 1e-3 * mean_term), mean_term)
        return np.where(size > 1e-3, size, 1.0)

    def cells(self, assignment: Assignment) -> Floats:
        cells = np.zeros(self.cell_shape)
        cells[np.arange(len(cells)), assignment.years] = values_of(self.tables, assignment.designs).T
        return cells.ravel()

    def linear_gain(self, assignment: Assignment) -> float:
        return float(self.gains @ self.cells(assignment) + self.amount_gains @ assignment.amounts)

    def value(self, assignment: Assignment) -> float:
        return self.visits.value(assignment.designs) + self.linear_gain(assignment)

    def worth(self, prices: Floats) -> float:
        """Return the worth of the rows at these prices, plus the most that the amounts can gain net of them."""
        net = self.amount_gains - self.paying.T @ prices
        return float(prices @ self.limit + np.maximum(net * self.least, net * self.most).sum())

    def net_by_year(self, prices: Floats) -> Floats:
        """Return the [year, site, design] linear gain of each design, less the price of what it uses."""
        net = (self.gains - self.matrix.T @ prices).reshape(self.cell_shape)
        return np.asarray(np.einsum("sym,msd->ysd", net, self.tables))

    def listed(self, listing: Listing) -> "Programme":
        """Return the programme with these columns as its designs, and no others."""
        if listing.mixes is None:
            return self
        return replace(self, visits=listing.listed(self.visits), tables=listing.widened(self.tables))

    @cached_property
    def row_borough(self) -> Ints:
        """[row] the one borough on which it bears, or `SHARED`."""
        has_figures = np.broadcast_to(np.asarray(self.tables.any(axis=2)).T[:, None], self.cell_shape).ravel()
        cell_borough = np.repeat(self.borough, np.prod(self.cell_shape[1:]))
        works = self.matrix.tocoo()
        amounts = self.paying.tocoo()
        counts = has_figures[works.col]
        row = np.concatenate([works.row[counts], amounts.row])
        borough = np.concatenate([cell_borough[works.col[counts]], self.amount_borough[amounts.col]])
        return common_value(row, borough, len(self.upper), SHARED)

    def at_prices(self, prices: Floats) -> "Programme":
        """Return the programme in which using a row costs this price."""
        return replace(
            self, gains=self.gains - self.matrix.T @ prices, amount_gains=self.amount_gains - self.paying.T @ prices
        )

    def counting(self, weights: Floats, most: float) -> "Programme":
        """Return the programme with one more row, in which each site that has works counts for its weight."""
        has_works = np.arange(self.tables.shape[2]) != self.today[:, None]
        wider = self._with_table(has_works.astype(float), gain=0)
        row = np.zeros(wider.cell_shape)
        row[..., -1] = weights[:, None]
        return replace(
            wider,
            matrix=vstack([wider.matrix, csc_array(row.reshape(1, -1))], format="csc"),
            upper=np.append(self.upper, most),
            paying=vstack([self.paying, csc_array((1, len(self.most)))], format="csc"),
        )

    def gaining(self, table: Floats) -> "Programme":
        """Return the programme with this [site, design] gain too, in any year."""
        return self._with_table(table, gain=1)

    def _with_table(self, table: Floats, gain: float) -> "Programme":
        tables = len(self.tables)
        one_more = ((0, 0), (0, 1))
        entries = np.pad(np.diff(self.matrix.indptr).reshape(-1, tables), one_more)
        ends = np.append(0, np.cumsum(entries))
        return replace(
            self,
            tables=np.concatenate([self.tables, table[None]]),
            matrix=csc_array((self.matrix.data, self.matrix.indices, ends), (len(self.upper), entries.size)),
            gains=np.pad(self.gains.reshape(-1, tables), one_more, constant_values=gain).ravel(),
        )

    def only(self, borough: int, visits: Problem, rows: Bools, upper: Floats) -> "Programme":
        """Return one borough's sites and amounts, with these visits, and some of the rows under these bounds."""
        sites = self.sites_of(borough)
        per_site = int(np.prod(self.cell_shape[1:]))
        cells = slice(sites.start * per_site, sites.stop * per_site)
        amounts = np.flatnonzero(self.amount_borough == borough)
        return Programme(
            visits=visits,
            open_years=self.open_years[sites],
            borough=self.borough[sites],
            tables=self.tables[:, sites],
            matrix=self.matrix[:, cells][np.flatnonzero(rows)],
            upper=upper[rows],
            gains=self.gains[cells],
            paying=self.paying[:, amounts][np.flatnonzero(rows)],
            least=self.least[amounts],
            most=self.most[amounts],
            amount_gains=self.amount_gains[amounts],
            amount_borough=self.amount_borough[amounts],
        )

    def sites_of(self, borough: int) -> slice:
        first, end = np.searchsorted(self.borough, [borough, borough + 1]).tolist()
        return slice(first, end)

    def years_worth_having(self) -> Bools:
        """Return each site's last open year if no other is ever better, whatever its design, and else all of them."""
        years = self.open_years.shape[1]
        last = last_in_row(self.open_years)
        site, _, table = np.unravel_index(np.arange(len(self.gains)), self.cell_shape)
        in_the_last = np.ravel_multi_index((site, last[site], table), self.cell_shape)
        extra = (self.matrix[:, in_the_last] - self.matrix).tocoo()
        is_worse = self.gains[in_the_last] < self.gains
        is_worse[extra.col[extra.data > 0]] = True
        is_worse |= np.asarray((self.tables < 0).any(axis=2))[table, site]
        has_a_choice = any_in_row(is_worse.reshape(self.cell_shape).any(axis=2) & self.open_years)
        return np.where(has_a_choice[:, None], self.open_years, np.arange(years) == last[:, None])

    def as_burdens(self) -> Problem:
        """Return the visits with constraints that say when a design is no harder to fit in than another."""
        is_ever_a_help = np.zeros(len(self.tables), bool)
        entries = self.matrix.tocoo()
        is_ever_a_help[entries.col[entries.data < 0] % len(self.tables)] = True
        is_ever_a_help[np.flatnonzero(self.gains > 0) % len(self.tables)] = True
        usage = np.concatenate([self.tables, -self.tables[is_ever_a_help]])
        return replace(self.visits, constraints=Constraints(usage, np.full(len(usage), np.inf)))


def _laid_out(model: Model, families: tuple[Rows, ...], tables: list[int]) -> tuple[csr_array, csr_array]:
    """Return the families' weights on cells and on amounts. `tables` holds the identity of each table."""
    ends = np.cumsum([0, *(len(own.lower) for own in model.amounts)]).tolist()
    first_amount = {own.name: first for own, first in zip(model.amounts, ends, strict=False)}
    nothing: tuple[Floats, Ints, Ints] = (np.zeros(0), np.zeros(0, int), np.zeros(0, int))
    on_works = [nothing]
    on_amounts = [nothing]
    first_row = 0
    for rows in families:
        for term in rows.terms:
            entries = term.weight.tocoo()
            if isinstance(term, OnWorks):
                cell = entries.col.astype(int) * len(tables) + tables.index(id(term.table))
                on_works.append((entries.data, first_row + entries.row, cell))
            else:
                on_amounts.append(
                    (entries.data, first_row + entries.row, first_amount[term.amounts.name] + entries.col)
                )
        first_row += len(rows.upper)

    def table(entries: list[tuple[Floats, Ints, Ints]], width: int) -> csr_array:
        values, row, column = map(np.concatenate, zip(*entries, strict=True))
        whole = coo_array((values, (row, column)), (first_row, width)).tocsr()
        whole.eliminate_zeros()
        return whole

    return table(on_works, model.open_years.size * len(tables)), table(on_amounts, ends[-1])


def as_assignment(model: Model, plan: Plan) -> Assignment:
    amounts = np.concatenate([np.zeros(0), *(own.in_plan(plan) for own in model.amounts)])
    return Assignment(plan.designs, plan.years, amounts)


def as_plan(model: Model, assignment: Assignment) -> Plan:
    ends = np.cumsum([len(own.lower) for own in model.amounts], dtype=int)
    amounts = zip(model.amounts, np.split(assignment.amounts, ends), strict=False)
    return Plan(assignment.designs, assignment.years, {own.name: values for own, values in amounts})


@dataclass(frozen=True, eq=False)
class Options:
    """Works that could be chosen, in the order of their sites. Each is a site, a design and a year."""

    site: Ints
    design: Ints
    year: Ints
    usage: csc_array  # [row, option]
    gain: Floats  # the linear part
    is_optional: Bools  # [site] whether it may stay as it is
    stand_in: Ints  # [site, design, year] the year that is listed in the place of each, being as good in every way

    @classmethod
    def of(cls, programme: Programme) -> "Options":
        """List all that a programme allows. Its designs must be listed."""
        allowed = programme.visits.allowed.copy()
        sites = np.arange(len(allowed))
        is_optional = allowed[sites, programme.today]
        allowed[sites, programme.today] = False
        site, design, year = np.nonzero(allowed[:, :, None] & programme.open_years[:, None])
        figures = programme.tables.transpose(1, 2, 0)[site, design]  # [option, table]
        option, table = np.nonzero(figures)
        cell = np.ravel_multi_index((site[option], year[option], table), programme.cell_shape)
        ends = np.searchsorted(option, np.arange(len(site) + 1))
        cells = csc_array((figures[option, table], cell, ends), (len(programme.gains), len(site)))
        usage = programme.matrix @ cells
        gain = programme.gains @ cells
        better = _as_good(np.cumsum(np.diff(site * allowed.shape[1] + design, prepend=-1) != 0) - 1, usage, gain)
        stand_in = np.zeros((*allowed.shape, programme.open_years.shape[1]), np.int16)
        stand_in[site, design, year] = year[better]
        return cls(site, design, year, usage, gain, is_optional, stand_in).only(better == np.arange(len(site)))

    def sizes(self, programme: Programme) -> Floats:
        """Return how much each uses of all the rows together."""
        return np.asarray((1 / programme.scale) @ abs(self.usage))

    def only(self, kept: Bools) -> "Options":
        usage = self.usage[:, np.flatnonzero(kept)]
        return replace(
            self,
            site=self.site[kept],
            design=self.design[kept],
            year=self.year[kept],
            usage=usage,
            gain=self.gain[kept],
        )

    def best_by_site(self, values: Floats) -> Floats:
        """Return each site's highest value, counting 0 for staying as it is if it may."""
        best = np.where(self.is_optional, 0, -np.inf)
        firsts = np.flatnonzero(np.diff(self.site, prepend=-1))
        if len(firsts):
            best[self.site[firsts]] = np.maximum(best[self.site[firsts]], np.maximum.reduceat(values, firsts))
        return best

    def in_assignment(self, assignment: Assignment) -> Bools:
        """Return which options an assignment takes. One whose year is beaten is taken in the year that beats it."""
        year = self.stand_in[self.site, self.design, assignment.years[self.site]]
        return np.asarray((self.design == assignment.designs[self.site]) & (self.year == year))

    def assignment(self, taken: Bools | Ints, today: Ints, amounts: Floats) -> Assignment:
        designs = today.copy()
        years = np.zeros(len(today), int)
        designs[self.site[taken]] = self.design[taken]
        years[self.site[taken]] = self.year[taken]
        return Assignment(designs, years, amounts)


def _as_good(works: Ints, usage: csc_array, gain: Floats) -> Ints:
    """Return, for each option, the last year of most gain for the same `works` if that uses no more, or else itself."""
    order = np.lexsort((gain, works))
    best = order[np.flatnonzero(np.diff(works[order], append=-1))][works]
    extra = (usage[:, best] - usage).tocoo()
    uses_more = np.bincount(extra.col[extra.data > 0], minlength=len(works)) > 0
    return np.where(uses_more, np.arange(len(works)), best)
