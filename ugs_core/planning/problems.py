"""What the solver is asked: a problem for each borough and budget, or one for the whole city."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.constraints import Constraints
from ugs_core.model.cover import Cover
from ugs_core.model.equity import deprivation_weight
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.problem import Problem
from ugs_core.planning.budget_constraints import borough_constraints, city_constraints, require_enough_for_all
from ugs_core.planning.city_limits import beside_others, city_limits, with_limits, within_one_year
from ugs_core.planning.coverage import concerned, cover_of
from ugs_core.planning.each_year import people_served
from ugs_core.planning.payers import granted
from ugs_core.planning.promises import require_room_for_promises
from ugs_core.planning.setup import Setup
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.run import BY_RULE
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.errors import NoPlanError
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import tr
from ugs_core.utils.threads import WORTH_A_THREAD, thread_map

LOOSER_GAP_FACTOR = 5


class Task(NamedTuple):
    """What tells one borough's problem from another."""

    borough: int
    budget: float
    aversion: float


@dataclass(frozen=True, eq=False)
class Problems:
    """All that one scenario needs solved."""

    setup: Setup
    budgets: pd.DataFrame
    aversions: dict[str, float]  # by allocation
    boroughs: dict[Task, Problem]
    cities: dict[float, Problem]  # by aversion, where budgets and projects are chosen together
    starts: list[list[Task]]  # splits of the whole city, whose solutions give those a start to beat


def looser(gap: float) -> float:
    """The gap for a problem that spans the city or the years."""
    return min(LOOSER_GAP_FACTOR * gap, 0.5)


def pose_problems(setup: Setup, budgets: pd.DataFrame) -> tuple[Problems, Notes]:
    scenario = setup.scenario
    aversions = {str(name): _aversion(scenario, name) for name in scenario.allocations}
    for name in aversions:
        if name in BY_RULE:
            require_enough_for_all(_with_promises_granted(setup, budgets[name]), budgets[name].to_numpy())
        require_room_for_promises(setup, budgets[name if name in BY_RULE else "baseline"].to_numpy())
    chosen_together = {aversion for name, aversion in aversions.items() if name not in BY_RULE}
    for_the_split = _with_promises_granted(setup, budgets["baseline"]) if chosen_together else setup
    cities = {aversion: city_problem(for_the_split, budgets, aversion) for aversion in chosen_together}

    def tasks_of(allocation: str, boroughs: Iterable[int]) -> list[Task]:
        return [Task(borough, budgets[allocation][borough], _aversion(scenario, allocation)) for borough in boroughs]

    boroughs: dict[Task, Problem] = {}
    for name in aversions:
        if name in BY_RULE and setup.funds is None:  # funds tie the boroughs together from the start
            boroughs |= _pose_missing(setup, budgets[name].to_numpy(), tasks_of(name, setup.scope.planned), boroughs)
    starts = []
    if cities and scenario.objective == "visits" and setup.funds is None:
        for name in BY_RULE:
            with suppress(NoPlanError):  # required projects may fit only once money moves
                tasks = tasks_of(name, range(len(budgets)))
                boroughs |= _pose_missing(setup, budgets[name].to_numpy(), tasks, boroughs)
                starts.append(tasks)

    notes: Notes = ()
    if any(aversions.values()) and np.isnan(setup.deprivation).all():
        notes = (tr("There is no deprivation data, so equity favours only those with poor access."),)
    if cities and setup.funds is not None:
        notes += (tr("Where the solver chooses the split, it does so first. The funds are then planned on top of it."),)
    if setup.funds is not None and not setup.is_whole_city:
        notes += (tr("The boroughs being planned have the whole of each fund to themselves."),)
    return Problems(for_the_split, budgets, aversions, boroughs, cities, starts), notes


def _with_promises_granted(setup: Setup, budgets: pd.Series) -> Setup:
    return granted(setup, budgets.to_numpy(), setup.sites.cheapest)


def _aversion(scenario: Scenario, allocation: str) -> float:
    return scenario.inequality_aversion if allocation == "equity" or scenario.equity_in_boroughs else 0.0


def _pose_missing(setup: Setup, budgets: Floats, tasks: list[Task], posed: dict[Task, Problem]) -> dict[Task, Problem]:
    missing = [task for task in tasks if task not in posed]
    is_large = setup.planned_on.nearness.nnz > WORTH_A_THREAD * len(setup.scope.names)
    problems = thread_map(lambda task: pose_on(setup, task.borough, budgets, task.aversion), missing, worth_it=is_large)
    return dict(zip(missing, problems, strict=True))


def pose(setup: Setup, borough: int, budget: float, aversion: float = 0.0) -> Problem:
    """One borough's problem. With an `aversion`, the objective favours the deprived and those with poor access."""
    problem = setup.planned_on.problem(borough, borough_constraints(setup, borough, budget))
    if setup.scenario.objective == "standard":
        problem = replace(problem, cover=cover_for(setup, borough, aversion))
    problem = _with_urgency(setup, problem, setup.sites.of(borough))
    return _favouring(setup, problem, setup.planned_on.people.of(borough), aversion)


def pose_on(setup: Setup, borough: int, budgets: Floats, aversion: float) -> Problem:
    """One borough's problem under a split of the budget, before it shares any limit with the others."""
    return within_one_year(pose(setup, borough, budgets[borough], aversion), setup, budgets, setup.sites.of(borough))


def pose_beside(setup: Setup, borough: int, budgets: Floats, aversion: float, designs: Ints) -> Problem:
    """One borough's problem, within the part of the city's limits that it has under these designs."""
    problem = pose(setup, borough, budgets[borough], aversion)
    return beside_others(problem, setup, budgets, setup.sites.of(borough), designs, alone=False)


def pose_at_sites(setup: Setup, sites: Ints, constraints: Constraints, designs: Ints, aversion: float) -> Problem:
    """The choices at a few sites, for those who reach them, while the others keep their `designs`."""
    problem = _favouring(setup, setup.planned_on.joint_problem(sites, constraints, designs), slice(None), aversion)
    problem = _with_urgency(setup, problem, sites)
    rows = np.flatnonzero(np.diff(problem.nearness.indptr))
    return replace(problem, weight=problem.weight[rows], base=problem.base[rows], nearness=problem.nearness[rows])


def pose_city(setup: Setup, constraints: Constraints, aversion: float = 0.0) -> Problem:
    """Every borough's sites at once, for all who visit them from any borough, under any linear constraints."""
    last_borough = len(setup.scope.names) - 1
    in_a_borough = slice(0, setup.sites.of(last_borough).stop)
    problem = setup.planned_on.joint_problem(in_a_borough, constraints, setup.sites.today)
    if setup.scenario.objective == "standard":
        problem = replace(problem, cover=cover_for(setup, None, aversion))
    return _favouring(setup, _with_urgency(setup, problem, in_a_borough), slice(None), aversion)


def pose_within_city(setup: Setup, borough: int, budget: float, aversion: float, designs: Ints) -> Problem:
    """One borough's part of the city's problem, while the others keep their `designs`."""
    constraints = borough_constraints(setup, borough, budget)
    problem = setup.planned_on.joint_problem(setup.sites.of(borough), constraints, designs)
    return _favouring(setup, _with_urgency(setup, problem, setup.sites.of(borough)), slice(None), aversion)


def city_problem(setup: Setup, budgets: pd.DataFrame, aversion: float) -> Problem:
    """Budgets and projects together: the city's total is shared out, each borough within its band."""
    city = pose_city(setup, city_constraints(setup, budgets), aversion)
    own = slice(0, len(city.allowed))
    baseline = budgets["baseline"].to_numpy()
    city = within_one_year(with_limits(city, city_limits(setup, baseline), own), setup, baseline, own)
    if setup.scenario.cross_borders:
        return city
    # Nobody crosses a border, so the city's visits are the sum of its boroughs', and each can be proven alone.
    population = setup.planned_on.people.population(len(budgets))
    parts = []
    for borough, share in enumerate(population / population.sum()):
        alone = pose(setup, borough, budgets["highest"][borough], aversion)
        parts.append(replace(alone, weight=alone.weight * share, cover=None, spacing=None))
    return replace(city, parts=tuple(parts))


def boroughs_interact(scenario: Scenario) -> bool:
    """Whether one borough's projects count for the next one's people, so that the best for each is not the city's."""
    return scenario.cross_borders or scenario.objective == "standard"


def cover_for(setup: Setup, borough: int | None, aversion: float) -> Cover:
    """The standard for a borough's residents and sites, or the city's. It is on every home, at any demand level."""
    homes = slice(None) if borough is None else setup.static.people.of(borough)
    sites = slice(0, len(setup.design_space.ids)) if borough is None else setup.sites.of(borough)
    people = concerned(setup.scenario, setup.weighed(people_served(setup.future, setup.scenario))[homes]).sum(axis=1)
    favour = deprivation_weight(setup.deprivation[homes], aversion) if aversion else 1
    return replace(cover_of(setup).within(homes, sites), weight=favour * people / (people.sum() or 1))


def _with_urgency(setup: Setup, problem: Problem, sites: slice | Ints) -> Problem:
    return problem if setup.urgency is None else replace(problem, urgency=setup.urgency[sites])


def _favouring(setup: Setup, problem: Problem, homes: slice, aversion: float) -> Problem:
    """The problem of these `homes`, with more weight on the deprived."""
    if not aversion:
        return problem
    rank = setup.planned_on.people.averaged(np.nan_to_num(setup.deprivation, nan=0.5))[homes]
    weight = problem.weight * np.repeat(deprivation_weight(rank, aversion), AGE_GROUPS)
    return replace(problem, weight=weight, aversion=aversion)
