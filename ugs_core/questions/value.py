"""What money buys in each borough, and the least that reaches a target."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ugs_core.basics.errors import InputError
from ugs_core.basics.language import counted, tr
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.model.problem import Plan
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.problems import budget_needed, claims_on_budget, least_cost, pose
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver

MILLION = 1e6
NEGLIGIBLE_SHARE = 0.001
# Of the money above upkeep, as parts of twice the budget's. Close together where the curve bends.
STEPS = (0, 0.02, 0.06, 0.15, 0.3, 0.5, 0.75, 1)


@dataclass(frozen=True, eq=False)
class Value:
    boroughs: pd.DataFrame
    curves: pd.DataFrame


class _Budgets:
    """Each borough's best share at any budget, on every demand point."""

    def __init__(self, result: Result, stop: threading.Event | None) -> None:
        self.setup: Setup = prepare_again(result.setup, result.scenario.change(demand="points", objective="visits"))
        self.solver = Solver(self.setup.scenario, stop=stop)
        self.boroughs = [borough for borough in self.setup.scope.planned if self.setup.scope.population[borough] > 0]
        if not self.boroughs:
            raise InputError(tr("Nobody lives in the boroughs being planned, so money buys no visits. Choose another."))

    def best(self, budgets: Mapping[int, float]) -> dict[int, Plan]:
        return self.solver.solve({borough: pose(self.setup, borough, budget) for borough, budget in budgets.items()})

    def cost(self, borough: int, found: Plan) -> float:
        return budget_needed(self.setup, borough, found.designs)

    def unlimited(self) -> dict[int, Plan]:
        return self.best({b: claims_on_budget(self.setup, b).max(axis=2).sum(axis=1).max() for b in self.boroughs})

    def least(self, targets: Mapping[int, float], enough: Mapping[int, Plan], report: OnProgress) -> dict[int, float]:
        """By bisection from plans that reach the targets: to ten times the gap, the gap of the gain, or a cent."""
        low = {borough: least_cost(self.setup, borough) for borough in targets}
        high = {borough: self.cost(borough, enough[borough]) for borough in targets}
        tries, rounds = dict(low), 0
        while tries:
            report(
                min((rounds := rounds + 1) / 14, 0.95),
                counted(len(tries), "Narrowing the budget of {n} borough", "Narrowing the budgets of {n} boroughs"),
            )
            for borough, found in self.best(tries).items():
                if found.objective >= targets[borough] - 1e-12:
                    high[borough] = self.cost(borough, found)
                else:
                    low[borough] = tries[borough]
            scenario = self.setup.scenario
            precision = min(10 * scenario.gap, np.inf if scenario.gap_of_gain is None else scenario.gap_of_gain)
            tries = {b: (low[b] + high[b]) / 2 for b in targets if high[b] - low[b] > max(precision * high[b], 0.01)}
        return high


def value_of_money(
    result: Result, allocation: str | None = None, *, stop: threading.Event | None = None, report: OnProgress = silent
) -> Value:
    """Each borough's share against its budget, what one more million buys, and what it could do without."""
    at, budget = _Budgets(result, stop), result.outcome(allocation).budgets
    setup, now = at.setup, at.best({borough: budget[borough] for borough in at.boroughs})
    more = at.best({borough: budget[borough] + MILLION for borough in at.boroughs})
    points = []
    for number, step in enumerate(STEPS):
        report(0.4 * number / len(STEPS), tr("Trying other budgets"))
        tried = {b: least_cost(setup, b) + step * (2 * budget[b] - least_cost(setup, b)) for b in at.boroughs}
        points += [(b, tried[b], found.objective) for b, found in at.best(tried).items()]
    points += [
        (b, budget[b] + extra, plans[b].objective) for b in at.boroughs for extra, plans in ((0, now), (MILLION, more))
    ]
    curves = pd.DataFrame(points, columns=["borough", "budget", "share"]).sort_values(
        ["borough", "budget"], ignore_index=True
    )
    curves["share"] = curves.groupby("borough")["share"].cummax()  # a cheaper plan is always allowed

    targets = {borough: found.objective - NEGLIGIBLE_SHARE for borough, found in now.items()}
    enough = at.least(targets, now, lambda fraction, doing: report(0.4 + 0.6 * fraction, doing))
    gain = np.array([max(more[b].objective - now[b].objective, 0) for b in at.boroughs])
    boroughs = pd.DataFrame(
        {
            "borough": [setup.scope.names[b] for b in at.boroughs],
            "budget": budget[at.boroughs],
            "share": [now[b].objective for b in at.boroughs],
            "share_next_million": gain,
            "visitors_next_million": gain * setup.scope.population[at.boroughs],
            "unspent": [budget[b] - at.cost(b, now[b]) for b in at.boroughs],
            "of_little_use": [budget[b] - enough[b] for b in at.boroughs],
        }
    )
    return Value(boroughs, curves.assign(borough=[setup.scope.names[b] for b in curves["borough"]]))


def least_budget(
    result: Result, target: float, *, stop: threading.Event | None = None, report: OnProgress = silent
) -> pd.DataFrame:
    """For each borough, the least budget whose best plan reaches the target share; NaN if none does."""
    if not 0 <= target <= 1:
        raise InputError(
            tr("The target is {target:g}, but must be a share from 0 to 1. Write 0.85 for 85 %.", target=target)
        )
    at = _Budgets(result, stop)
    most = at.unlimited()
    least = at.least({b: target for b in at.boroughs if most[b].objective >= target}, most, report)
    rows = [(at.setup.scope.names[b], target, least.get(b, np.nan), most[b].objective) for b in at.boroughs]
    return pd.DataFrame(rows, columns=["borough", "share_target", "least_budget", "share_at_most"])
