"""One allocation's figures over all the boroughs planned."""

from typing import Any

import numpy as np
import pandas as pd

from ugs_core.model.equity import gini, worst_tenth
from ugs_core.model.scoring import Access
from ugs_core.model.solution import Solution, Status, gap_of_gain, relative_gap
from ugs_core.planning.coverage import share_meeting
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.setup import Setup

ADDED_UP = ["population", "min_budget", "budget", "spent", "unserved", "unserved_today", "improved_parks", "new_parks"]
AVERAGED = ["share_today", "share", "objective", "bound", "l1_today", "l1", "l2"]


def summary_row(allocation: str, outcome: AllocationOutcome, boroughs: pd.DataFrame) -> dict[str, Any]:
    """One row of `summary`, from the allocation's rows of `boroughs`."""
    setup = outcome.setup
    city = outcome.city_solution
    weight = boroughs["population"] / boroughs["population"].sum()
    has_people = weight.notna().any()
    row = {"allocation": allocation, **{name: boroughs[name].sum() for name in ADDED_UP}}
    row |= boroughs[AVERAGED].mul(weight, axis=0).sum(min_count=1).to_dict()
    if setup.weights is not None:
        people = setup.borough_weights[setup.scope.planned]
        weight = pd.Series(people / (people.sum() or 1), boroughs.index)
        row |= boroughs[["objective", "bound"]].mul(weight, axis=0).sum(min_count=1).to_dict()
    today = weight.fillna(0) @ [outcome.solutions[borough].today for borough in setup.scope.planned]
    if city is not None and setup.is_whole_city:
        if setup.is_averaged or setup.scenario.objective == "standard":  # the city weighs its boroughs otherwise
            row["objective"] = _objective_of_the_city(outcome, city)
            today = city.today
        row["bound"] = max(city.bound, row["objective"])  # over every split, not just this one

    if outcome.shared_solution is not None:
        row["bound"] = max(outcome.shared_solution.bound, row["objective"])
    row["worst_walk"] = boroughs["worst_walk"].max()
    row["status"] = _weakest_status(outcome).value
    row["gap"] = relative_gap(row["objective"], row["bound"]) if has_people else 0.0
    row["gini_today"], row["worst_tenth_today"] = _evenness(setup, setup.today)
    row["gini"], row["worst_tenth"] = _evenness(setup, outcome.access)
    row["gap_of_gain"] = gap_of_gain(row["objective"], row["bound"], today) if has_people else 0.0
    row["meets_standard_today"] = share_meeting(setup, setup.sites.today)
    row["seconds"] = boroughs["seconds"].sum() + (outcome.whole_solution.seconds if outcome.whole_solution else 0)
    row["meets_standard"] = share_meeting(setup, outcome.designs)
    if "moved" in boroughs:
        row["moved"] = boroughs["moved"].clip(lower=0).sum()
    return row | {name: boroughs[name].sum() for name in ("from_funds", "held_back") if name in boroughs}


def _weakest_status(outcome: AllocationOutcome) -> Status:
    solutions = [*outcome.solutions.values(), outcome.whole_solution]
    statuses = {solution.status for solution in solutions if solution is not None}
    return next(status for status in Status if status in statuses)


def _evenness(setup: Setup, access: Access) -> tuple[float, float]:
    """The Gini index of access, and the access of the worst-served tenth."""
    shares = access.share.ravel()[access.worst_first]
    people = setup.scope.residents.ravel()[access.worst_first]
    return gini(shares, people), worst_tenth(shares, people)


def _objective_of_the_city(outcome: AllocationOutcome, city: Solution) -> float:
    if outcome.setup.scenario.objective == "standard":
        return city.objective
    people = outcome.setup.planned_on.people.population(len(outcome.solutions))
    return float(np.average([solution.objective for solution in outcome.solutions.values()], weights=people))
