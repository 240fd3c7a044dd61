"""The cost of a decision, found by solving its borough again on the same budget with that decision reversed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.model import Model
from ugs_core.model.rows import Plan
from ugs_core.planning.coverage import share_meeting
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.designs.locks import Lock, find_project, locks, with_lock, without_caps
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.problems import model_of
from ugs_core.planning.required import least_plan, posed
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.planning.splits import Split
from ugs_core.questions.given.scoring import shares_by_borough
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.linked.fitting import fit
from ugs_core.utils.arrays import Ints
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import recorded, tr, translated
from ugs_core.utils.threads import thread_map

LOCK_COLUMNS = ["site_id", "lock", "borough", "share", "share_without", "cost_in_share", "cost_in_visitors"]


@dataclass(frozen=True, eq=False)
class Counterfactual:
    """The best plan that decides otherwise on one site or project, on the same budget.

    Attributes:
        site_id: What was asked about.
        borough: Its borough. The others are planned again only if it has no plan on what they leave.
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
            designs = _planned_again(outcome, _Replanning(borough, reversed_decision), runtime)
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
    replanned = thread_map(lambda own: _planned_again(outcome, own[2], runtime), lifted, worth_it=runtime.workers != 0)
    rows = []
    for (name, lock, (borough, _)), designs in zip(lifted, replanned, strict=True):
        share = _share(setup, outcome.designs, borough)
        # The plan is still allowed, so a lower share only shows that the objective counts other things too.
        without = max(_share(setup, designs, borough), share)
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
    uncapped = without_caps(setup.scenario).change(
        **setup.scenario.model_dump(include={"new_park_reserve", "search_area_share"})
    )
    for borough in setup.scope.planned:
        if built[borough] == setup.most_new_parks(borough):
            yield "", cap_in_words(built[borough]), _Replanning(borough, uncapped)


def _planned_again(outcome: AllocationOutcome, replanning: _Replanning, runtime: Runtime) -> Ints:
    """Return the city's designs under the changed scenario, with the objective that chose the plan.

    Other boroughs keep their works, but not their years or payers. If that leaves no plan, they are planned again too.
    """
    borough, scenario = replanning
    setup = prepare_again(outcome.setup, scenario, runtime)
    solver = Solver(setup.scenario, runtime)
    purse = replace(outcome.purse, setup=setup)
    model = model_of(purse, outcome.aversion, for_the_city=outcome.is_joint)
    model = model.fixing(outcome.designs, setup.sites.borough != borough)
    least = least_plan(model, purse.cost, outcome.plan)
    if least is None:
        return Split.like(outcome, setup).planned(solver, hints=[outcome.plan]).designs
    due_first = posed(purse, model, least=least, like=outcome.plan)
    found = solver.best(due_first, [outcome.plan])
    # Within the gap, the solver may return a plan a shade worse than the one we have.
    is_no_better = _merit(model, found.plan) <= _merit(model, outcome.plan) and fit(
        due_first.model, outcome.designs, outcome.plan
    )
    return outcome.designs if is_no_better else found.plan.designs


def _merit(model: Model, plan: Plan) -> list[tuple[float, float]]:
    return [part.problem.merit(plan.designs[part.sites]) for part in model.parts]


def _share(setup: Setup, designs: Ints, borough: int) -> float:
    return float(shares_by_borough(setup, designs)[borough])
