"""What a decision costs: the same borough and budget, solved again with that decision reversed."""

import threading
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Ints
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import recorded, tr, translated
from ugs_core.model.problem import Problem
from ugs_core.model.scoring import borough_metrics, score_access
from ugs_core.planning.offering.locks import find_project, locks, with_lock, without_caps
from ugs_core.planning.offering.offer import Offer
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.problems import most_new_parks, pose, pose_within_city
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.solving import Solver
from ugs_core.planning.standards import share_meeting
from ugs_core.settings.scenario import Scenario

LOCK_COLUMNS = ["site_id", "lock", "borough", "share", "share_without", "cost_in_share", "cost_in_visitors"]


@dataclass(frozen=True, eq=False)
class Answer:
    """`share_otherwise` is NaN, and `obstacle` says why, if no plan can decide otherwise."""

    site_id: str
    borough: str
    chosen: bool
    share: float
    share_otherwise: float
    changes: pd.DataFrame
    obstacle: str = ""
    tolerance: float = 0.0  # a smaller difference in share may be the solver's slack
    meets_standard: float = np.nan  # these two only if the plan is for the standard
    meets_standard_otherwise: float = np.nan


def why(result: Result, site_id: str, allocation: str | None = None, *, stop: threading.Event | None = None) -> Answer:
    """The best plan that drops this site's projects if it has any, and that has one if not. Or ask of `SITE:KIND`."""
    setup, outcome, offer = result.setup, result.outcome(allocation), result.setup.offer
    site, key = find_project(site_id := str(site_id), offer.ids, offer.menus, tr("The question"))
    if (borough := offer.sites.home[site]) not in setup.scope.planned:
        raise InputError(
            tr(
                "'{site_id}' belongs to no borough that is being planned. Add its borough, or ask about another site.",
                site_id=site_id,
            )
        )
    designs, done = outcome.designs, offer.menus[site].projects[outcome.designs[site]]
    chosen = key in done if key else bool(done)
    if not (obstacle := "" if chosen else _obstacle(offer, site, key)):
        free = _unlocked(setup.scenario, str(offer.ids[site]), key)
        try:
            other = with_lock(free, site_id, "forbid" if chosen else "require")
            [designs] = _solve_again(outcome, [(borough, other)], stop)
        except InputError as error:
            obstacle = str(error)
    changes = pd.DataFrame({"site_id": offer.table["id"], "design": outcome.designs, "design_otherwise": designs})
    changes["cost_change"] = offer.sites.cost_of(designs) - offer.sites.cost_of(outcome.designs)
    changes, share = changes[designs != outcome.designs], _share(outcome, outcome.designs, borough)
    otherwise = np.nan if obstacle else _share(outcome, designs, borough)
    tolerance = setup.scenario.tolerance(share, _share(outcome, offer.sites.today, borough))
    plans = (outcome.designs, designs) if setup.scenario.objective == "standard" else ()
    meets = (share_meeting(setup, own, [borough]) for own in plans)
    return Answer(site_id, setup.scope.names[borough], chosen, share, otherwise, changes, obstacle, tolerance, *meets)


def _obstacle(offer: Offer, site: int, key: str | None) -> str:
    menu = offer.menus[site]
    if menu.numbered:
        return "" if menu.names else tr("It has no other design.")
    reasons = {name: offer.obstacles[kind][site] for kind, name in menu.names.items() if key in (None, kind)}
    if not all(reasons.values()):
        return ""
    return " ".join(
        tr("{name}: {reason}.", name=translated(name), reason=translated(reason)) for name, reason in reasons.items()
    ) or tr("The catalogue has no project for it.")


def _unlocked(scenario: Scenario, site: str, key: str | None) -> Scenario:
    """Without the locks on the site that the question would clash with."""
    for name in locks(scenario):
        if name == site or (key is None and name.rpartition(":")[0] == site):
            scenario = with_lock(scenario, name, None)
    return scenario


def lock_costs(result: Result, allocation: str | None = None, *, stop: threading.Event | None = None) -> pd.DataFrame:
    """For each lock, and each cap that is reached, its borough's share if that one alone were lifted."""
    setup, scenario, outcome = result.setup, result.scenario, result.outcome(allocation)
    lifted = [
        (
            site,
            lock,
            setup.offer.sites.home[find_project(site, setup.offer.ids, setup.offer.menus, tr("A lock"))[0]],
            with_lock(scenario, site, None),
        )
        for site, lock in locks(scenario).items()
    ]
    built = setup.offer.sites.by_borough((setup.offer.sites.new & (outcome.designs > 0)).astype(float))
    uncapped = without_caps(scenario).change(new_park_reserve=scenario.new_park_reserve)
    lifted += [
        ("", recorded("At most {count:.0f} new parks", count=built[b]), b, uncapped)
        for b in setup.scope.planned
        if built[b] == most_new_parks(setup, b)
    ]
    lifted = [case for case in lifted if case[2] in setup.scope.planned]
    rows = []
    for (site, lock, borough, _), designs in zip(
        lifted, _solve_again(outcome, [case[2:] for case in lifted], stop), strict=True
    ):
        share = _share(outcome, outcome.designs, borough)
        without = _share(outcome, designs, borough)
        rows.append(
            [
                site,
                lock,
                setup.scope.names[borough],
                share,
                without,
                without - share,
                (without - share) * setup.scope.population[borough],
            ]
        )
    return pd.DataFrame(rows, columns=LOCK_COLUMNS)


def _solve_again(outcome: Outcome, cases: list[tuple[int, Scenario]], stop: threading.Event | None) -> list[Ints]:
    """The whole city's designs for each case, in which one borough is planned under another scenario."""
    setup = outcome.setup
    problems = {number: _posed_again(outcome, *case) for number, case in enumerate(cases)}
    plans, cities = Solver(setup.scenario, stop=stop).solve(problems), []
    for number, (borough, _) in enumerate(cases):
        own, problem = setup.offer.sites.of(borough), problems[number]
        cities.append(outcome.designs.copy())
        # Within the gap, the solver may return a plan a shade worse than the one we have.
        if not problem.permits(outcome.designs[own]) or problem.merit(plans[number].designs) > problem.merit(
            outcome.designs[own]
        ):
            cities[-1][own] = plans[number].designs
    return cities


def _posed_again(outcome: Outcome, borough: int, scenario: Scenario) -> Problem:
    """For the objective that chose the plan."""
    setup, budget = prepare_again(outcome.setup, scenario), outcome.budgets[borough]
    if outcome.is_joint:
        return pose_within_city(setup, borough, budget, outcome.aversion, outcome.designs)
    return pose(setup, borough, budget, outcome.aversion)


def _share(outcome: Outcome, designs: Ints, borough: int) -> float:
    setup = outcome.setup
    access = score_access(setup.visits, designs)
    return float(borough_metrics(setup.ground.people, access, len(setup.scope.names))["share"][borough])
