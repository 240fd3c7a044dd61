"""One allocation's figures over all the boroughs planned."""

from typing import Any

import numpy as np
import pandas as pd

from ugs_core.model.equity import gini, worst_tenth
from ugs_core.model.problem import Plan, gap_of_gain, relative_gap
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.standards import share_meeting

ADDED_UP = ["population", "min_budget", "budget", "spent", "unserved", "unserved_today", "improved_parks", "new_parks"]
AVERAGED = ["share_today", "share", "objective", "bound", "l1_today", "l1", "l2"]
WORST_STATUS_FIRST = ("provisional", "time_limit", "unproven", "bounded", "scored", "optimal")


def summary_row(allocation: str, outcome: Outcome, boroughs: pd.DataFrame) -> dict[str, Any]:
    setup, weight = outcome.setup, boroughs["population"] / boroughs["population"].sum()
    row = {"allocation": allocation, **{name: boroughs[name].sum() for name in ADDED_UP}}
    row |= boroughs[AVERAGED].mul(weight, axis=0).sum(min_count=1).to_dict()
    statuses, today = list(boroughs["status"]), weight.fillna(0) @ [outcome.plans[b].today for b in setup.scope.planned]
    if (city := outcome.city_plan) is not None:
        statuses.append(city.status)
        if len(setup.scope.planned) == len(setup.scope.names):  # the bound over every split, not just this one
            if setup.changes or setup.scenario.objective == "standard":  # the city weighs its boroughs otherwise
                row["objective"], today = _of_the_city(outcome, city), city.today
            row["bound"] = max(city.bound, row["objective"])
    row["worst_walk"], row["status"] = boroughs["worst_walk"].max(), min(statuses, key=WORST_STATUS_FIRST.index)
    row["gap"] = relative_gap(row["objective"], row["bound"]) if weight.notna().any() else 0.0
    for suffix, access in (("_today", setup.today), ("", outcome.access)):
        in_order = access.share.ravel()[access.worst_first], setup.scope.residents.ravel()[access.worst_first]
        row[f"gini{suffix}"], row[f"worst_tenth{suffix}"] = gini(*in_order), worst_tenth(*in_order)
    return row | {
        "gap_of_gain": gap_of_gain(row["objective"], row["bound"], today) if weight.notna().any() else 0.0,
        "meets_standard_today": share_meeting(setup, setup.offer.sites.today),
        "seconds": boroughs["seconds"].sum() + (city.seconds if city else 0),
        "meets_standard": share_meeting(setup, outcome.designs),
    }


def _of_the_city(outcome: Outcome, city: Plan) -> float:
    if outcome.setup.scenario.objective == "standard":
        return city.objective
    people = outcome.setup.planned_on.people.population(len(outcome.plans))
    return float(np.average([plan.objective for plan in outcome.plans.values()], weights=people))
