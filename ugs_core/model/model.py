"""The one model, in which works, years and payments are chosen together, and the check of any plan against it."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ugs_core.model.mixes import Mixes, are_allowed, catalogue_kinds, holding
from ugs_core.model.problem import Problem
from ugs_core.model.rows import Amounts, OnAmounts, Plan, Rows, allowance
from ugs_core.utils.arrays import Bools, Ints, last_in_row
from ugs_core.utils.cache_keys import content_key
from ugs_core.utils.errors import SolverError, listing
from ugs_core.utils.language import tr


class Part(NamedTuple):
    """A term of the objective: what the works at some sites do for some residents. No two parts share a site."""

    borough: int | None  # None for the whole city
    sites: slice
    weight: float
    problem: Problem  # of those sites; only its objective counts


class Breach(NamedTuple):
    """A row that a plan breaks. For a design or a year that is not allowed, `row` is the site."""

    name: str
    row: int
    excess: float


@dataclass(frozen=True, eq=False)
class Model:
    """Give each site one allowed design and one open year, within the rows, so as to maximise the objective.

    The objective is the weighted sum of the parts once all the works are done, plus the one row of `gain`.
    """

    today: Ints  # [site] its design with nothing done
    borough: Ints  # [site]
    allowed: Bools  # [site, design]
    mixes: Mixes | None  # the designs that are allowed beyond those listed
    open_years: Bools  # [site, year]
    rows: tuple[Rows, ...] = ()
    parts: tuple[Part, ...] = ()
    gain: Rows | None = None
    while_covering: tuple[Rows, ...] = ()  # further limits on the works that bring people up to a standard

    def plus(self, *rows: Rows) -> "Model":
        return replace(self, rows=(*self.rows, *rows))

    def without(self, *names: str) -> "Model":
        """Return the model without these families of rows."""
        return replace(self, rows=tuple(rows for rows in self.rows if rows.name not in names))

    def family(self, name: str) -> Rows | None:
        return next((rows for rows in self.rows if rows.name == name), None)

    def maximising(self, gain: Rows | None) -> "Model":
        """Return the model with this one row as its whole objective."""
        return replace(self, parts=(), gain=gain)

    def fixing(self, designs: Ints, sites: Bools | bool = True) -> "Model":
        """Return the model in which these sites take these designs, allowed or not. Their years stay open."""
        is_fixed = np.broadcast_to(sites, designs.shape)[:, None]
        allowed = np.where(is_fixed, np.arange(self.allowed.shape[1]) == designs[:, None], self.allowed)
        parts = tuple(part for part in self.parts if not is_fixed[part.sites].all())
        fixed = replace(self, allowed=allowed, parts=parts)
        if self.mixes is None:
            return fixed
        holds = self.kinds_in(designs) & (designs >= allowed.shape[1])[:, None]
        mixes = Mixes(
            usable=np.where(is_fixed, holds, self.mixes.usable),
            required=np.where(is_fixed, holds, self.mixes.required),
            need=self.mixes.need * ~is_fixed,
            room=np.where(is_fixed.T, 0, self.mixes.room),
        )
        return replace(fixed, mixes=mixes)

    def requiring(self, kinds: Bools) -> "Model":
        """Return the model in which each site must take these [site, kind] kinds of project."""
        listed = catalogue_kinds(np.arange(self.allowed.shape[1]), kinds.shape[1])
        lacks_one = kinds.astype(float) @ ~listed.T > 0
        mixes = None if self.mixes is None else replace(self.mixes, required=self.mixes.required | kinds)
        return replace(self, allowed=self.allowed & ~lacks_one, mixes=mixes)

    def kinds_in(self, designs: Ints) -> Bools:
        """Return the [site, kind] kinds of these designs, in a catalogue too large to list."""
        assert self.mixes is not None
        return holding(designs, self.mixes.count)

    @cached_property
    def amounts(self) -> tuple[Amounts, ...]:
        """The continuous variables that its rows name."""
        families = self.rows if self.gain is None else (*self.rows, self.gain)
        named = {
            term.amounts.name: term.amounts for rows in families for term in rows.terms if isinstance(term, OnAmounts)
        }
        return tuple(named.values())

    def put_off(self, designs: Ints) -> Plan:
        """Return the plan that has these designs, each in its last open year."""
        return Plan(designs, last_in_row(self.open_years))

    @property
    def value_today(self) -> float:
        return float(sum(part.weight * part.problem.value_today for part in self.parts))

    def value(self, plan: Plan) -> float:
        parts = sum(part.weight * part.problem.objective(plan.designs[part.sites]) for part in self.parts)
        return float(parts + (0 if self.gain is None else self.gain.used(plan)[0]))

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        """Yield everything in a plan that the model does not allow. No solver has a hand in this."""
        for site in np.flatnonzero(~are_allowed(plan.designs, self.allowed, self.mixes)).tolist():
            yield Breach("design", site, 1)
        is_open = self.open_years[np.arange(len(self.today)), plan.years] & (plan.years >= 0)
        for site in np.flatnonzero(~is_open & (plan.designs != self.today)).tolist():
            yield Breach("year", site, 1)
        for amounts in self.amounts:
            values = amounts.in_plan(plan)
            outside = np.maximum(amounts.lower - values, values - amounts.upper)
            for number in np.flatnonzero(outside > allowance(amounts.upper)).tolist():
                yield Breach(amounts.name, number, outside[number])
        for rows in self.rows:
            excess = rows.excess(plan)
            for row in np.flatnonzero(excess).tolist():
                yield Breach(rows.name, row, excess[row])

    def permits(self, plan: Plan) -> bool:
        return next(self.breaches(plan), None) is None

    def cache_key(self) -> Hashable:
        """Return a key that is equal for identical models, so that each is solved once."""
        return content_key(self)


def verify(model: Model, plan: Plan) -> Plan:
    """Return the plan if it keeps every row, year and payment of the model. Every plan that is shown comes this way."""
    broken = dict.fromkeys(breach.name for breach in model.breaches(plan))
    if broken:
        raise SolverError(
            tr("A plan failed its recheck ({list}). Please report this with the scenario file.", list=listing(broken))
        )
    return plan
