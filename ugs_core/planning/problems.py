"""What the solver is asked: a problem for each borough and budget, or one for the whole city."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.basics.currency import in_currency
from ugs_core.basics.errors import NoPlanError, listing, with_and
from ugs_core.basics.findings import Notes
from ugs_core.basics.language import counted, tr
from ugs_core.basics.threads import WORTH_A_THREAD, side_by_side
from ugs_core.model.combine import shared_limits
from ugs_core.model.cover import Cover
from ugs_core.model.equity import deprivation_weight
from ugs_core.model.problem import ROUNDING, Limits, Problem
from ugs_core.planning.each_year import people_served
from ugs_core.planning.ground import deprivation_rank
from ugs_core.planning.setup import Setup
from ugs_core.planning.standards import concerned, cover_of
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.run import BY_RULE
from ugs_core.solve.allocation import spread

# Problems that span the city or the years are proven to this many times the scenario's gap.
CITY_GAP_FACTOR = 5


class Task(NamedTuple):
    borough: int
    budget: float
    aversion: float


@dataclass(frozen=True, eq=False)
class Problems:
    setup: Setup
    budgets: pd.DataFrame
    aversions: dict[str, float]  # by allocation
    boroughs: dict[Task, Problem]
    cities: dict[float, Problem]  # by aversion, where budgets and projects are chosen together
    rivals: list[list[Task]]  # splits of the whole city, whose plans give those a start to beat


def pose_problems(setup: Setup, budgets: pd.DataFrame) -> tuple[Problems, Notes]:
    scenario, boroughs, rivals = setup.scenario, dict[Task, Problem](), []

    def aversion(name: str) -> float:
        return scenario.inequality_aversion if name == "equity" or scenario.equity_in_boroughs else 0.0

    def add(name: str, numbers: Iterable[int]) -> list[Task]:
        tasks = [Task(borough, budgets[name][borough], aversion(name)) for borough in numbers]
        new = [task for task in tasks if task not in boroughs]
        large = setup.planned_on.nearness.nnz > WORTH_A_THREAD * len(setup.scope.names)
        boroughs.update(zip(new, side_by_side(lambda task: pose(setup, *task), new, worth_it=large), strict=True))
        return tasks

    aversions: dict[str, float] = {name: aversion(name) for name in scenario.allocations}
    together = {level for name, level in aversions.items() if name not in BY_RULE}
    cities = {level: city_problem(setup, budgets, level) for level in together}
    for name in aversions:
        if name in BY_RULE:
            add(name, setup.scope.planned)
    for name in BY_RULE if cities and scenario.objective == "visits" else ():
        with suppress(NoPlanError):  # required projects may fit only once money moves
            rivals.append(add(name, range(len(budgets))))
    blind = any(aversions.values()) and np.isnan(deprivation_rank(setup.city, scenario.deprivation)).all()
    notes = (tr("There is no deprivation data, so equity favours only those with poor access."),) if blind else ()
    return Problems(setup, budgets, aversions, boroughs, cities, rivals), notes


def pose(setup: Setup, borough: int, budget: float, aversion: float = 0.0) -> Problem:
    """With an `aversion`, the objective favours the deprived and those with poor access."""
    problem = setup.planned_on.problem(borough, _limits(setup, borough, budget))
    if setup.scenario.objective == "standard":
        problem = replace(problem, cover=cover_for(setup, borough, aversion))
    return _favouring(setup, problem, setup.planned_on.people.of(borough), aversion)


def pose_city(setup: Setup, limits: Limits, aversion: float = 0.0) -> Problem:
    """Every borough's sites at once, for all who visit them from any borough, under any linear limits."""
    sites = setup.offer.sites
    planned = slice(0, sites.of(len(setup.scope.names) - 1).stop)
    problem = setup.planned_on.joint_problem(planned, limits, sites.today)
    if setup.scenario.objective == "standard":
        problem = replace(problem, cover=cover_for(setup, None, aversion))
    return _favouring(setup, problem, slice(None), aversion)


def pose_within_city(setup: Setup, borough: int, budget: float, aversion: float, designs: Ints) -> Problem:
    """One borough's part of the city's problem, while the others keep their `designs`."""
    limits = _limits(setup, borough, budget)
    problem = setup.planned_on.joint_problem(setup.offer.sites.of(borough), limits, designs)
    return _favouring(setup, problem, slice(None), aversion)


def boroughs_interact(scenario: Scenario) -> bool:
    """Whether one borough's projects count for the next one's people, so that the best for each is not the city's."""
    return scenario.cross_borders or scenario.objective == "standard"


def _favouring(setup: Setup, problem: Problem, homes: slice, aversion: float) -> Problem:
    """The problem of these `homes`, with more weight on the deprived."""
    if not aversion:
        return problem
    known = deprivation_rank(setup.city, setup.scenario.deprivation)
    rank = setup.planned_on.people.averaged(np.nan_to_num(known, nan=0.5))[homes]
    weight = problem.weight * np.repeat(deprivation_weight(rank, aversion), len(AGES))
    return replace(problem, weight=weight, aversion=aversion)


def cover_for(setup: Setup, borough: int | None, aversion: float) -> Cover:
    """A borough's own residents and sites, or the whole city's. It is on every home, whatever the demand level."""
    rows = slice(None) if borough is None else setup.ground.people.of(borough)
    sites = slice(0, len(setup.offer.ids)) if borough is None else setup.offer.sites.of(borough)
    weight = concerned(setup.scenario, people_served(setup.future, setup.scenario)[rows]).sum(axis=1)
    favour = (
        deprivation_weight(deprivation_rank(setup.city, setup.scenario.deprivation)[rows], aversion) if aversion else 1
    )
    return replace(cover_of(setup).within(rows, sites), weight=favour * weight / (weight.sum() or 1))


def least_cost(setup: Setup, borough: int) -> float:
    """The least budget that has a plan."""
    allowed = setup.offer.sites.allowed[setup.offer.sites.of(borough)]
    return float(np.where(allowed, claims_on_budget(setup, borough), np.inf).min(axis=2).sum(axis=1).max())


def most_new_parks(setup: Setup, borough: int) -> int | None:
    own = setup.scope.stated[borough].max_new_parks
    return setup.scenario.max_new_parks if own is None else own


def _limits(setup: Setup, borough: int, budget: float) -> Limits:
    sites, name = setup.offer.sites, setup.scope.names[borough]
    own = sites.of(borough)
    ids = setup.offer.ids[own]
    if (needed := least_cost(setup, borough)) > budget * (1 + ROUNDING):
        needs, has, short = (in_currency(x, setup.currency, exact=True) for x in (needed, budget, needed - budget))
        forced = ids[sites.allowed[own].argmax(axis=1) > sites.today[own]]
        purposes = [tr("the maintenance of its parks")] * setup.scenario.upkeep_in_budget
        purposes += [tr("the required projects ({named})", named=listing(forced))] * bool(len(forced))
        purposes += [tr("the reserve for new parks")] * bool(setup.scenario.new_park_reserve and len(forced))
        purpose = with_and(purposes or [""])
        fix = (
            tr("Drop a lock, or raise its baseline or its min_budget.")
            if len(forced)
            else tr("Raise its baseline or its min_budget.")
        )
        raise NoPlanError(
            tr(
                "{name} needs {needs}, {short} short: its budget is {has}, which does not cover {purpose}. {fix}",
                name=name,
                needs=needs,
                short=short,
                has=has,
                purpose=purpose,
                fix=fix,
            )
        )
    claims = claims_on_budget(setup, borough)
    limits = Limits(claims, np.full(len(claims), float(budget)), budgets=len(claims))
    if (most := most_new_parks(setup, borough)) is None:
        return limits
    if len(forced := ids[sites.new[own] & ~sites.allowed[own, 0]]) > most:
        raise NoPlanError(
            counted(
                most,
                "{name} may build {n} new park, but {count} are required: {named}. Raise max_new_parks.",
                "{name} may build {n} new parks, but {count} are required: {named}. Raise max_new_parks.",
                name=name,
                count=len(forced),
                named=listing(forced),
            )
        )
    return limits.plus(np.outer(sites.new[own], np.arange(sites.cost.shape[1]) > 0).astype(float), most)


def city_problem(setup: Setup, table: pd.DataFrame, aversion: float) -> Problem:
    """Budgets and projects together: the city's total is shared out, each borough within its band."""
    boroughs = [_limits(setup, borough, most) for borough, most in enumerate(table["highest"])]
    lowest, total = table["lowest"].to_numpy(), float(table["baseline"].sum())
    needed = float(np.maximum(lowest, [least_cost(setup, borough) for borough in range(len(boroughs))]).sum())
    if needed > total * (1 + ROUNDING):
        needs, short = (in_currency(amount, setup.currency, exact=True) for amount in (needed, needed - total))
        raise NoPlanError(
            tr(
                "The city needs {needs}, {short} short, for its minimums and required projects. Drop a lock, or raise "
                "per_capita.",
                needs=needs,
                short=short,
            )
        )
    city = pose_city(setup, shared_limits(boroughs, lowest, total), aversion)
    if setup.scenario.cross_borders:
        return city
    # Nobody crosses a border, so the city's visits are the sum of its boroughs', and each can be proven alone.
    people = setup.planned_on.people.population(len(boroughs))
    alone = [pose(setup, borough, most, aversion) for borough, most in enumerate(table["highest"])]
    parts = (
        replace(own, weight=own.weight * share, cover=None)
        for own, share in zip(alone, people / people.sum(), strict=True)
    )
    return replace(city, parts=tuple(parts))


def budgets_for(setup: Setup, table: pd.DataFrame, designs: Ints) -> Floats:
    """What each borough's designs need, with what is left over shared as near to the baseline as can be."""
    needed = [budget_needed(setup, borough, designs[setup.offer.sites.of(borough)]) for borough in range(len(table))]
    baseline, lowest, highest = (table[name].to_numpy() for name in ("baseline", "lowest", "highest"))
    return spread(baseline.sum(), baseline, np.clip(needed, lowest, highest), highest)


def claims_on_budget(setup: Setup, borough: int) -> Floats:
    """[claim, site, design]: amounts that must each add up to no more than the budget.

    The first is the cost. With a reserve for new parks, the second is the budget that the other projects call for.
    """
    sites, reserve = setup.offer.sites, setup.scenario.new_park_reserve
    own = sites.of(borough)
    cost, today = sites.cost[own], sites.cost_of(sites.today)[own, None]
    if not reserve:
        return cost[None]
    return np.stack([cost, (today + (cost - today) / max(1 - reserve, 1e-6)) * ~sites.new[own, None]])


def budget_needed(setup: Setup, borough: int, designs: Ints) -> float:
    """For the borough's own designs."""
    return float(claims_on_budget(setup, borough)[:, np.arange(len(designs)), designs].sum(axis=1).max())
