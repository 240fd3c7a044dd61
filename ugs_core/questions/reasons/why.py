"""The cost of a decision, found by solving its borough again on the same budget with that decision reversed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.due import with_due_first
from ugs_core.model.problem import Problem
from ugs_core.planning.budget_constraints import most_new_parks
from ugs_core.planning.city_limits import beside_others
from ugs_core.planning.coverage import share_meeting
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.designs.locks import Lock, find_project, locks, with_lock, without_caps
from ugs_core.planning.payers import with_spare_funds
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.problems import pose, pose_within_city
from ugs_core.planning.promises import require_room_for_promises
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.questions.given.scoring import shares_by_borough
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Ints
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import recorded, tr, translated

LOCK_COLUMNS = ["site_id", "lock", "borough", "share", "share_without", "cost_in_share", "cost_in_visitors"]


@dataclass(frozen=True, eq=False)
class Counterfactual:
    """The best plan that decides otherwise on one site or project, on the same budget.

    Attributes:
        site_id: What was asked about.
        borough: Its borough, the only one that is planned again.
        chosen: Whether the plan does it.
        share: The borough's share under the plan.
        share_otherwise: Its share under the other plan; NaN if there is none.
        changes: One row for each site whose design differs, with the change in its cost.
        obstacle: Why no plan can decide otherwise, or "" if one can.
        tolerance: A smaller difference in share than this may be the solver's slack.
        meets_standard: The share that meets the standard, if the plan is for one; else NaN.
        meets_standard_otherwise: The same under the other plan.
    """

    site_id: str
    borough: str
    chosen: bool
    share: float
    share_otherwise: float
    changes: pd.DataFrame
    obstacle: str = ""
    tolerance: float = 0.0
    meets_standard: float = np.nan
    meets_standard_otherwise: float = np.nan


class _Replanning(NamedTuple):
    """One borough, to be planned again under another scenario."""

    borough: int
    scenario: Scenario


def why(result: Result, site_id: str, allocation: str | None, runtime: Runtime) -> Counterfactual:
    """Find the best plan that drops the site's projects if it has any, or that gives it a project if it has none.

    A `site_id` of the form `SITE:KIND` asks the same about one project.
    """
    setup = result.setup
    outcome = result.outcome(allocation)
    design_space = setup.design_space
    site_id = str(site_id)
    site, key = find_project(site_id, design_space.ids, design_space.site_options, tr("The question"))
    borough = setup.sites.borough[site]
    if borough not in setup.scope.planned:
        raise InputError(
            tr(
                "'{site_id}' belongs to no borough that is being planned. Add its borough, or ask about another site.",
                site_id=site_id,
            )
        )
    done = design_space.site_options[site].done(outcome.designs[site])
    chosen = key in done if key else bool(done)

    designs = outcome.designs
    obstacle = "" if chosen else _obstacle(design_space, site, key)
    if not obstacle:
        unlocked = _unlocked(design_space.decided, str(design_space.ids[site]), key)
        try:
            reversed_decision = with_lock(unlocked, site_id, Lock.FORBID if chosen else Lock.REQUIRE)
            [designs] = _solve_again(outcome, [_Replanning(borough, reversed_decision)], runtime)
        except InputError as error:
            obstacle = str(error)

    share = _share(setup, outcome.designs, borough)
    for_standard = setup.scenario.objective == "standard"
    return Counterfactual(
        site_id=site_id,
        borough=setup.scope.names[borough],
        chosen=chosen,
        share=share,
        share_otherwise=np.nan if obstacle else _share(setup, designs, borough),
        changes=_changes(setup, outcome.designs, designs),
        obstacle=obstacle,
        tolerance=setup.scenario.tolerance(share, _share(setup, setup.sites.today, borough)),
        meets_standard=share_meeting(setup, outcome.designs, [borough]) if for_standard else np.nan,
        meets_standard_otherwise=share_meeting(setup, designs, [borough]) if for_standard else np.nan,
    )


def _changes(setup: Setup, designs: Ints, otherwise: Ints) -> pd.DataFrame:
    table = pd.DataFrame({"site_id": setup.design_space.table["id"], "design": designs, "design_otherwise": otherwise})
    table["cost_change"] = setup.sites.cost_of(otherwise) - setup.sites.cost_of(designs)
    return table[otherwise != designs]


def _obstacle(design_space: DesignSpace, site: int, key: str | None) -> str:
    """Return why the project (or, with no `key`, every project) is not offered at a site, or "" if it is offered."""
    options = design_space.site_options[site]
    if options.numbered:
        return "" if options.names else tr("It has no other design.")
    kinds = [key] if key else list(options.names)
    if not kinds:
        return tr("The catalogue has no project for it.")
    reasons = {options.names[kind]: design_space.obstacles[kind][site] for kind in kinds}
    if not all(reasons.values()):
        return ""
    return " ".join(
        tr("{name}: {reason}.", name=translated(name), reason=translated(reason)) for name, reason in reasons.items()
    )


def _unlocked(scenario: Scenario, site: str, key: str | None) -> Scenario:
    """Return the scenario without the locks on this site that would clash with the question."""
    for name in locks(scenario):
        if name == site or (key is None and name.rpartition(":")[0] == site):
            scenario = with_lock(scenario, name, None)
    return scenario


def lock_costs(result: Result, allocation: str | None, runtime: Runtime) -> pd.DataFrame:
    """Return a row for each lock and each cap that is reached, with its borough's share if it alone were lifted."""
    setup = result.setup
    outcome = result.outcome(allocation)
    lifted = [*_each_lock_lifted(setup), *_each_cap_lifted(outcome)]
    replanned = _solve_again(outcome, [replanning for _, _, replanning in lifted], runtime)
    rows = []
    for (name, lock, (borough, _)), designs in zip(lifted, replanned, strict=True):
        share = _share(setup, outcome.designs, borough)
        without = _share(setup, designs, borough)
        cost = without - share
        rows.append(
            [name, lock, setup.scope.names[borough], share, without, cost, cost * setup.scope.population[borough]]
        )
    return pd.DataFrame(rows, columns=LOCK_COLUMNS)


def cap_in_words(count: float) -> str:
    return recorded("At most {count:.0f} new parks", count=count)


def _each_lock_lifted(setup: Setup) -> Iterator[tuple[str, str, _Replanning]]:
    design_space = setup.design_space
    for name, lock in locks(design_space.decided).items():
        site, _ = find_project(name, design_space.ids, design_space.site_options, tr("A lock"))
        borough = setup.sites.borough[site]
        if borough in setup.scope.planned:
            yield name, lock, _Replanning(borough, with_lock(design_space.decided, name, None))


def _each_cap_lifted(outcome: AllocationOutcome) -> Iterator[tuple[str, str, _Replanning]]:
    setup = outcome.setup
    built = setup.sites.by_borough((setup.sites.new & (outcome.designs > 0)).astype(float))
    uncapped = without_caps(setup.scenario).change(new_park_reserve=setup.scenario.new_park_reserve)
    for borough in setup.scope.planned:
        if built[borough] == most_new_parks(setup, borough):
            yield "", cap_in_words(built[borough]), _Replanning(borough, uncapped)


def _solve_again(outcome: AllocationOutcome, replannings: list[_Replanning], runtime: Runtime) -> list[Ints]:
    """Solve each replanning, and return the whole city's designs for each one."""
    problems = dict(enumerate(_posed_again(outcome, replanning, runtime) for replanning in replannings))
    solutions = Solver(outcome.setup.scenario, runtime).solve(problems)
    cities = []
    for number, problem in problems.items():
        own = outcome.setup.sites.of(replannings[number].borough)
        designs = outcome.designs.copy()
        found = solutions[number].designs
        # Within the gap, the solver may return a solution a shade worse than the one we have.
        if not problem.permits(designs[own]) or problem.merit(found) > problem.merit(designs[own]):
            designs[own] = found
        cities.append(designs)
    return cities


def _posed_again(outcome: AllocationOutcome, replanning: _Replanning, runtime: Runtime) -> Problem:
    """Return the borough's problem under the changed scenario, with the objective that chose the plan."""
    borough, scenario = replanning
    setup = with_spare_funds(prepare_again(outcome.setup, scenario, runtime), [borough])
    budget = outcome.budgets[borough]
    if outcome.is_joint:
        problem = pose_within_city(setup, borough, budget, outcome.aversion, outcome.designs)
    else:
        problem = pose(setup, borough, budget, outcome.aversion)
    require_room_for_promises(setup, outcome.budgets)
    problem = beside_others(problem, setup, outcome.budgets, setup.sites.of(borough), outcome.designs, alone=True)
    return with_due_first(problem)


def _share(setup: Setup, designs: Ints, borough: int) -> float:
    return float(shares_by_borough(setup, designs)[borough])
