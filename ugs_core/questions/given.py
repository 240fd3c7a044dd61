"""Scoring a plan that the user brings."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ugs_core.basics.arrays import Ints
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Notes
from ugs_core.basics.language import tr, translated
from ugs_core.city.city import City
from ugs_core.model.problem import Plan
from ugs_core.model.scoring import borough_metrics, score_access
from ugs_core.planning.budgets import split_budget
from ugs_core.planning.offering.catalogue import IMPOSSIBLE
from ugs_core.planning.offering.locks import NO_LOCKS, find_project, locks, without_caps
from ugs_core.planning.offering.offer import Offer
from ugs_core.planning.pipeline import prepare, prepare_again
from ugs_core.planning.problems import pose
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.scope import site_numbers
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.settings.scenario import Scenario

Design = int | str | Sequence[str]


def score(
    city: City,
    designs: Mapping[str, Design],
    scenario: Scenario | None = None,
    *,
    optimum: bool = False,
    stop: threading.Event | None = None,
) -> Result:
    """Score designs given by site id, as the allocation `given`. Other sites stay as they are today.

    A design is its number, or the keys of its projects.
    With `optimum`, the result also has `same_money`: the best plan for what each borough spends, with no lock or cap.
    """
    setup = prepare(city, scenario or Scenario(), to_solve=False)
    if optimum:  # a plan made on grouped homes is no yardstick: it can score below the one given
        setup = replace(setup, scenario=setup.scenario.change(demand="points", method="cuts"))
    chosen, notes = given_designs(setup, designs)
    outcomes = {"given": scored(setup, chosen)}
    if optimum:
        outcomes["same_money"] = _for_the_same_money(outcomes["given"], stop)
        caps = [setup.scenario.max_new_parks, *(stated.max_new_parks for stated in setup.scope.stated)]
        if locks(setup.scenario) or any(cap is not None for cap in caps) or setup.scenario.new_park_reserve:
            notes += (tr("The best plan for the same money is free of your locks and of any cap on new parks."),)
    budgets, budget_notes = split_budget(setup)
    return Result(setup, budgets, (*setup.notes, *notes, *budget_notes), outcomes)


def given_designs(setup: Setup, designs: Mapping[str, Design]) -> tuple[Ints, Notes]:
    chosen = setup.offer.sites.today
    by_name = dict(zip(setup.offer.table["name"], setup.offer.ids, strict=True))
    if named := [name for name in designs if name in by_name and name not in setup.offer.ids]:
        raise InputError(
            tr(
                "The plan has the name '{named}' in place of an id. Write '{by_name}'.",
                named=named[0],
                by_name=by_name[named[0]],
            )
        )
    numbers = site_numbers(designs, setup.offer.ids, tr("The plan"))
    for site, design in zip(numbers, designs.values(), strict=True):
        chosen[site] = _design_number(setup.offer, site, design)
    if len(unseen := setup.offer.ids[(chosen != setup.offer.sites.today) & ~setup.offer.in_scope]):
        return chosen, (tr("The plan's projects at {named} are outside the boroughs shown.", named=listing(unseen)),)
    return chosen, ()


def scored(setup: Setup, designs: Ints) -> Outcome:
    """An outcome whose budgets are what the designs cost. Nothing was solved, so it has no bound."""
    sites, count = setup.offer.sites, len(setup.scope.names)
    share = borough_metrics(setup.ground.people, score_access(setup.visits, designs), count)["share"]
    plans = {b: Plan(designs[sites.of(b)], float(share[b]), np.nan, "scored", 0.0) for b in setup.scope.planned}
    return Outcome(setup, sites.by_borough(sites.cost_of(designs)), plans)


def as_today(result: Result) -> Result:
    """The same city and scenario with nothing done, as the allocation `today`."""
    return replace(result, outcomes={"today": scored(result.setup, result.setup.offer.sites.today)})


def _for_the_same_money(given: Outcome, stop: threading.Event | None) -> Outcome:
    setup = given.setup
    free, problems = prepare_again(setup, without_caps(setup.scenario).change(**NO_LOCKS)), {}
    for borough, plan in given.plans.items():
        problem = pose(free, borough, given.budgets[borough])
        theirs = np.arange(problem.allowed.shape[1]) == plan.designs[:, None]  # even what we would not have offered
        problems[borough] = replace(problem, allowed=problem.allowed | theirs)
    hints = {borough: [plan.designs] for borough, plan in given.plans.items()}
    return Outcome(setup, given.budgets, Solver(setup.scenario, stop=stop).solve(problems, hints))


def _design_number(offer: Offer, site: int, design: Design) -> int:
    name, menu = offer.ids[site], offer.menus[site]
    first, last = int(not menu.new), len(menu.projects) - 1
    if isinstance(design, str | Sequence):
        keys = design.split() if isinstance(design, str) else list(design)
        for key in keys:
            find_project(f"{name}:{key}", offer.ids, offer.menus, tr("The plan"))
        if (number := menu.design_with(keys)) is None:
            raise InputError(
                tr(
                    "Site '{name}' cannot take {named} as they stand: a site has one numbered design, a new one needs "
                    "its new park, and max_projects_per_park holds. Correct its rows.",
                    name=name,
                    named=listing(keys),
                )
            )
    elif design in range(first, last + 1):
        number = int(design)
    else:
        raise InputError(
            tr(
                "Site '{name}' cannot take design {design!r}. Give a design from {first} to {last}.",
                name=name,
                design=design,
                first=first,
                last=last,
            )
        )
    if not offer.possible[site, number]:
        reasons = ((key, offer.obstacles[key][site]) for key in menu.projects[number])
        key, reason = next(
            (found for found in reasons if found[1] in IMPOSSIBLE), (tr("all of these"), tr("it has no room"))
        )
        raise InputError(
            tr(
                "Site '{name}' cannot take {key}: {what}. Remove that project from the plan.",
                name=name,
                key=key,
                what=translated(reason),
            )
        )
    return number
