"""Years and payments for works that are given, and a plan that grows for as long as some can be found."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ugs_core.model.combine import side_by_side
from ugs_core.model.mixes import are_allowed, values_of
from ugs_core.model.model import Model
from ugs_core.model.rows import Plan
from ugs_core.solve.linked.linear import Master, Priced, Settlement, best_whole
from ugs_core.solve.linked.packing import Packing, usage_by_year
from ugs_core.solve.linked.programme import Assignment, Options, Programme, as_assignment, as_plan
from ugs_core.solve.many_designs.listing import Listing
from ugs_core.utils.arrays import Bools, Floats, Ints, any_in_row

FEW_CONTRACTS = 30  # with more, a search through every order takes seconds, and rounding does nearly as well
MOST_NODES = 50_000
NODES = 2000
FEW_NODES = 20
EXCHANGE_ROUNDS = 6
PARTNERS = 60  # contracts with which one may exchange its year: its own borough's, and then those of like size
LOOSENED = 40  # contracts whose years are searched for, beside those that the relaxation splits


class Fitting:
    """The choice of years and amounts for one set of designs. It maximises the programme's linear gain."""

    def __init__(self, programme: Programme, designs: Ints) -> None:
        self._designs = designs
        has_works = designs != programme.today
        figures = values_of(programme.tables, designs)
        only_these = side_by_side((), np.column_stack([~has_works, has_works]), None, np.zeros(len(designs), int))
        self._programme = replace(programme, visits=only_these, tables=np.stack([0 * figures, figures], axis=2))
        self._options = Options.of(self._programme)
        self._sizes = self._options.sizes(self._programme)
        self._settlement = Settlement(self._programme)
        self._has_works = has_works
        self.refusal: Floats | None = None  # [row] prices at which the works cost more than there is, if any are known

    def any(self) -> Assignment | None:
        """Return years and amounts that keep the rows, or None if none are found."""
        priced = self._relaxed()
        if priced is None:
            return None
        found = self._rounded(priced)
        if found is None and self._has_works.sum() <= FEW_CONTRACTS:
            return self._searched(np.ones(len(priced.taken), bool), NODES)
        return found or self._searched(self._near(priced), FEW_NODES)

    def rounded(self) -> Assignment | None:
        """Return the relaxation's years and amounts, rounded, or None if that breaks a row."""
        priced = self._relaxed()
        return None if priced is None else self._rounded(priced)

    def best(self, start: Assignment) -> Assignment:
        """Return the years and amounts of most gain that a search finds, which are no worse than these."""
        taken = self._options.in_assignment(start._replace(designs=self._has_works.astype(int)))
        return self._searched(np.ones(len(taken), bool), NODES, taken, enough=0) or start

    def _relaxed(self) -> Priced | None:
        options = self._options
        first_of_its_site = np.diff(options.site, prepend=-1) != 0
        if first_of_its_site.sum() < self._has_works.sum():  # one has no open year
            return None
        master = Master(self._programme, options, np.ones(len(options.site), bool))
        # With nothing to gain, every year would tie. Those that use least leave most room.
        priced = master.priced(options.gain if options.gain.any() else -self._sizes)
        plain = replace(self._programme, amount_gains=np.zeros(len(priced.amounts)))
        least_charge = -options.best_by_site(-priced.prices @ options.usage).sum()
        if least_charge > plain.worth(priced.prices):
            self.refusal = priced.prices
            return None
        taken, amounts = master.dived(self._sizes)
        return priced._replace(taken=taken, amounts=amounts)

    def _rounded(self, priced: Priced) -> Assignment | None:
        """Place the contracts that the relaxation leaves whole, and then the others from the largest down."""
        options = self._options
        programme = self._programme
        is_whole = priced.taken > 1 - 1e-7
        start = options.assignment(is_whole, programme.today, priced.amounts)
        packing = Packing(programme, start, self._settlement)
        size = options.best_by_site(self._sizes)
        waiting = np.flatnonzero(self._has_works & (start.designs == 0))
        for site in waiting[np.argsort(-size[waiting], kind="stable")].tolist():
            own = np.flatnonzero(options.site == site)
            if not packing.take(
                site, 1, options.year[own[np.lexsort((-priced.net[own], -priced.taken[own]))]].tolist()
            ):
                return None
        return self._settled(packing.assignment)

    def _near(self, priced: Priced) -> Bools:
        """Return the relaxation's options, and all those of the contracts that it splits or that are small."""
        options = self._options
        size = options.best_by_site(self._sizes)
        smallest = np.argsort(np.where(self._has_works, size, np.inf), kind="stable")[:LOOSENED]
        split = options.site[(priced.taken > 1e-7) & (priced.taken < 1 - 1e-7)]
        return np.asarray((priced.taken > 0.5) | np.isin(options.site, [*smallest, *split]))

    def _searched(
        self, among: Bools, nodes: int, start: Bools | None = None, enough: float = np.inf
    ) -> Assignment | None:
        options = self._options.only(among)
        taken = best_whole(self._programme, options, options.gain, start=start, enough=enough, nodes=nodes).taken
        return None if taken is None else self._settled(options.assignment(taken, self._programme.today, np.zeros(0)))

    def _settled(self, assignment: Assignment) -> Assignment | None:
        settled = self._settlement.settled(assignment)
        return None if settled is None else settled._replace(designs=self._designs)


def exchanged(programme: Programme, start: Assignment, penalty: Floats) -> Assignment:
    """Move contracts to other years, alone or in exchange for one another, for as long as the linear gain rises.

    The amounts stay. A row with a finite `penalty` may be passed, at that price for each unit.
    """
    sites = np.flatnonzero(start.designs != programme.today)
    usage = np.array(
        [usage_by_year(programme, site, start.designs[site]) for site in sites.tolist()]
    )  # [contract, year, row]
    rows = np.flatnonzero(np.ptp(usage, axis=1).any(axis=0))
    usage = usage[..., rows]
    price = np.minimum(penalty[rows], 1e200)
    room = (programme.limit - programme.matrix @ programme.cells(start) - programme.paying @ start.amounts)[rows]
    gains = values_of(programme.net_by_year(np.zeros(len(penalty))), start.designs).T[sites]
    gains = np.where(programme.open_years[sites], gains, -np.inf)
    years = start.years[sites]
    size = np.abs(usage).sum(axis=1) @ (1 / programme.scale[rows])
    borough = programme.borough[sites]
    every_year = np.arange(gains.shape[1])
    partners = [np.lexsort((np.abs(size - size[one]), borough != borough[one]))[:PARTNERS] for one in range(len(sites))]
    for _ in range(EXCHANGE_ROUNDS):
        before = years.copy()
        is_in_excess = any_in_row(usage[np.arange(len(sites)), years][:, room < 0] != 0)
        for one, others in enumerate(partners):
            # To move alone is to exchange with oneself.
            to = np.append(years[others], every_year)
            others = np.append(others, np.full(len(every_year), one))
            gain = gains[one, to] - gains[one, years[one]] + gains[others, years[one]] - gains[others, years[others]]
            may_pay = (to != years[one]) & ((gain > 0) | is_in_excess[one])
            if not may_pay.any():
                continue
            others, to = others[may_pay], to[may_pay]
            change = usage[one, to] - usage[one, years[one]] + usage[others, years[one]] - usage[others, years[others]]
            gain = gain[may_pay] - (np.maximum(change - room, 0) - np.maximum(-room, 0)) @ price
            move = int(gain.argmax())
            if gain[move] > 1e-9 * abs(gains[one, years[one]]):
                room = room - change[move]
                years[others[move]] = years[one]
                years[one] = to[move]
        if np.array_equal(years, before):
            break
    found = start.years.copy()
    found[sites] = years
    return start._replace(years=found)


def fit(model: Model, designs: Ints, *known: Plan) -> Plan | None:
    """Return a plan of the model with these designs, or None if none is found. The `known` years are tried first."""
    if not are_allowed(designs, model.allowed, model.mixes).all():
        return None
    for plan in (*(replace(own, designs=designs) for own in known), model.put_off(designs)):
        if model.permits(plan):
            return plan
    found = Fitting(Programme.of(model.maximising(None)), designs).any()
    return None if found is None or not model.permits(plan := as_plan(model, found)) else plan


def settled(model: Model, plan: Plan) -> Plan:
    """Return the plan with the amounts of most gain."""
    programme = Programme.of(model)
    found = Settlement(programme).settled(as_assignment(model, plan))
    return plan if found is None else as_plan(model, found)


def best_linear(
    model: Model, gap: float = 0.0, seconds: float | None = None, listing: Listing | None = None
) -> tuple[Plan | None, float]:
    """Return the plan of most linear gain among the listed designs, or None if none is found, and a bound.

    With no limit on its `seconds`, the search has one on its nodes.
    """
    whole = Programme.of(model.maximising(model.gain))
    listing = listing or Listing.of(model.allowed, model.mixes)
    programme = whole.listed(listing)
    options = Options.of(programme)
    if np.isneginf(options.best_by_site(options.gain)).any():
        return None, -np.inf
    if seconds is None:
        nodes = MOST_NODES if programme.has_works.sum() <= FEW_CONTRACTS else FEW_NODES
        taken, bound = best_whole(programme, options, options.gain, gap=gap, nodes=nodes)
    else:
        taken, bound = best_whole(programme, options, options.gain, gap=gap, seconds=seconds)
    if taken is None:
        return None, bound
    found = Settlement(programme).settled(options.assignment(taken, programme.today, np.zeros(0)))
    return None if found is None else as_plan(model, found._replace(designs=listing.designs_of(found.designs))), bound


class Growth:
    """A plan that takes works one at a time, and keeps every row."""

    def __init__(self, model: Model, start: Plan, *, thorough: bool = True) -> None:
        """If `thorough`, works that fit in no year as the plan stands may move the years of the others."""
        self._model = model
        self._programme = Programme.of(model.maximising(None))
        self._settlement = Settlement(self._programme)
        self._packing = Packing(self._programme, as_assignment(model, start), self._settlement)
        self._is_thorough = thorough
        # Each row alone, and each set of prices that refused some works, refuses others without a search.
        self._refusals = np.zeros((0, len(self._programme.upper)))
        paying = self._programme.paying
        most_relief = paying.minimum(0) @ self._programme.most + paying.maximum(0) @ self._programme.least
        self._room = self._programme.limit - most_relief
        for site in np.flatnonzero(start.designs != model.today).tolist():
            self._room -= self._least_usage(site, int(start.designs[site]))

    @property
    def designs(self) -> Ints:
        return self._packing.designs

    @property
    def plan(self) -> Plan:
        return as_plan(self._model, self._packing.assignment)

    def might_fit(self, site: int, designs: Iterable[int]) -> Bools:
        """Return, for each of a site's designs, False if it is sure not to fit."""
        room = self._room + self._least_usage(site, int(self.designs[site]))
        return np.array([(self._least_usage(site, design) <= room).all() for design in designs], bool)

    def take(self, site: int, design: int, years: Iterable[int] = ()) -> bool:
        """Give a site this design if years and payments can be found, and return whether they were."""
        room = self._room + self._least_usage(site, int(self.designs[site])) - self._least_usage(site, design)
        if (room < 0).any() or not (self._packing.take(site, design, years) or self._refitted(site, design)):
            return False
        self._room = room
        return True

    def _refitted(self, site: int, design: int) -> bool:
        if not self._is_thorough:
            return False
        designs = self.designs.copy()
        designs[site] = design
        fitting = Fitting(self._programme, designs)
        found = fitting.any()
        if found is not None:
            self._packing = Packing(self._programme, found, self._settlement)
        elif fitting.refusal is not None:
            charges = -values_of(self._programme.net_by_year(fitting.refusal), self.designs)
            least_charge = np.where(self._programme.open_years.T, charges, np.inf).min(axis=0).sum()
            self._room = np.append(self._room, self._programme.worth(fitting.refusal) - least_charge)
            self._refusals = np.vstack([self._refusals, fitting.refusal])
        return found is not None

    def _least_usage(self, site: int, design: int) -> Floats:
        """Return the least that a design uses in any open year, of each row and then under each refusal."""
        usage = usage_by_year(self._programme, site, design)[self._programme.open_years[site]]
        return np.concatenate([usage.min(axis=0), (self._refusals @ usage.T).min(axis=1)])
