"""Scoring a plan that the user brings."""

import threading
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ugs_core.basics.arrays import Ints
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Notes
from ugs_core.city.city import City
from ugs_core.model.problem import Plan
from ugs_core.model.scoring import borough_metrics, score_access
from ugs_core.planning.budgets import split_budget
from ugs_core.planning.locks import NO_LOCKS, locks
from ugs_core.planning.pipeline import prepare, prepare_again
from ugs_core.planning.problems import pose
from ugs_core.planning.result import Outcome, Result
from ugs_core.planning.scope import site_numbers
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.settings.scenario import Scenario


def score(
    city: City,
    designs: Mapping[str, int],
    scenario: Scenario | None = None,
    *,
    optimum: bool = False,
    stop: threading.Event | None = None,
) -> Result:
    """Score designs given by site id, as the allocation `given`. Other sites stay as they are today.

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
        if locks(setup.scenario) or any(cap is not None for cap in caps):
            notes += ("The best plan for the same money is free of your locks and of any cap on new parks.",)
    budgets, budget_notes = split_budget(setup)
    return Result(setup, budgets, (*setup.notes, *notes, *budget_notes), outcomes)


def given_designs(setup: Setup, designs: Mapping[str, int]) -> tuple[Ints, Notes]:
    chosen = setup.offer.sites.today
    by_name = dict(zip(setup.offer.table["name"], setup.offer.ids, strict=True))
    if named := [name for name in designs if name in by_name and name not in setup.offer.ids]:
        raise InputError(f"The plan has the name '{named[0]}' in place of an id. Write '{by_name[named[0]]}'.")
    numbers = site_numbers(designs, setup.offer.ids, "The plan")
    for site, (name, design) in zip(numbers, designs.items(), strict=True):
        first, last = chosen[site], len(setup.offer.menus[site].theta)
        if design not in range(first, last + 1):
            raise InputError(f"Site '{name}' cannot take design {design!r}. Give a design from {first} to {last}.")
        chosen[site] = design
    if len(unseen := setup.offer.ids[(chosen != setup.offer.sites.today) & ~setup.offer.in_scope]):
        return chosen, (f"The plan's projects at {listing(unseen)} are outside the boroughs shown.",)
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
    free = prepare_again(setup, setup.scenario.change(**NO_LOCKS, max_new_parks=None, boroughs={}))
    problems = {borough: pose(free, borough, given.budgets[borough]) for borough in given.plans}
    hints = {borough: [plan.designs] for borough, plan in given.plans.items()}
    return Outcome(setup, given.budgets, Solver(setup.scenario, stop=stop).solve(problems, hints))
