"""Scoring a plan that the user brings."""

import threading
from collections.abc import Mapping

import numpy as np

from ugs_core.arrays import Ints
from ugs_core.city.city import City
from ugs_core.errors import InputError, listing
from ugs_core.model.problem import Plan
from ugs_core.model.scoring import borough_metrics, score_access
from ugs_core.planning.budgets import budget_table
from ugs_core.planning.locks import NO_LOCKS, locks
from ugs_core.planning.names import site_numbers
from ugs_core.planning.result import Outcome, Result
from ugs_core.planning.solving import Solver
from ugs_core.planning.study import Study
from ugs_core.scenario import Scenario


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
    study = Study(city, scenario or Scenario())
    if optimum:  # a plan made on grouped homes is no yardstick: it can score below the one given
        study = Study(city, study.scenario.change(demand="points", method="cuts"))
    outcomes = {"given": (given := scored(study, given_designs(study, designs)))}
    if optimum:
        free = study.under(study.scenario.change(**NO_LOCKS, max_new_parks=None, boroughs={}))
        caps = [study.scenario.max_new_parks, *(stated.max_new_parks for stated in study.stated)]
        if locks(study.scenario) or any(cap is not None for cap in caps):
            study.notes.append("The best plan for the same money is free of your locks and of any cap on new parks.")
        problems = {borough: free.problem(borough, given.budgets[borough]) for borough in study.planned}
        hints = {borough: [given.plans[borough].designs] for borough in study.planned}
        outcomes["same_money"] = Outcome(study, given.budgets, Solver(study.scenario, stop=stop).solve(problems, hints))
    return Result(study, outcomes, budget_table(study))


def given_designs(study: Study, designs: Mapping[str, int]) -> Ints:
    chosen = study.sites.today
    by_name = dict(zip(study.site_table["name"], study.site_ids, strict=True))
    if named := [name for name in designs if name in by_name and name not in study.site_ids]:
        raise InputError(f"The plan has the name '{named[0]}' in place of an id. Write '{by_name[named[0]]}'.")
    numbers = site_numbers(designs, study.site_ids, "The plan")
    for site, (name, design) in zip(numbers, designs.items(), strict=True):
        first, last = chosen[site], len(study.menus[site].theta)
        if design not in range(first, last + 1):
            raise InputError(f"Site '{name}' cannot take design {design!r}. Give a design from {first} to {last}.")
        chosen[site] = design
    if len(unseen := study.site_ids[(chosen != study.sites.today) & ~study.planned_sites]):
        study.notes.append(f"The plan's projects at {listing(unseen)} are outside the boroughs shown.")
    return chosen


def scored(study: Study, designs: Ints) -> Outcome:
    """An outcome whose budgets are what the designs cost. Nothing was solved, so it has no bound."""
    sites, count = study.sites, len(study.names)
    share = borough_metrics(study.people, score_access(study.visits, designs), count)["share"]
    plans = {b: Plan(designs[sites.of(b)], float(share[b]), np.nan, "scored", 0.0) for b in study.planned}
    return Outcome(study, sites.by_borough(sites.cost_of(designs)), plans)


def as_today(result: Result) -> Result:
    """The same city and scenario with nothing done, as the allocation `today`."""
    study = result.study
    return Result(study, {"today": scored(study, study.sites.today)}, result.budgets)
