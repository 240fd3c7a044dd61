"""The value of money in each borough, and the least budget that reaches a target share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.mixes import added_by_kind
from ugs_core.model.model import Model
from ugs_core.model.rows import Plan
from ugs_core.planning.limits.families import OF_THE_WHOLE_PLAN, part_for_existing_parks
from ugs_core.planning.limits.needs import budgets_needed, within_budgets
from ugs_core.planning.limits.terms import Purse
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.problems import model_of
from ugs_core.planning.required import least_plan, posed, shortfall
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.solving import Solver
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import counted, tr
from ugs_core.utils.progress import OnProgress

MILLION = 1e6
CENT = 0.01
USUAL_ROUNDS = 14  # of bisection, for the progress bar
NEGLIGIBLE_SHARE = 0.001
# Fractions of the way from a borough's least budget to twice its own. They are close together where the curve bends.
STEPS = (0, 0.02, 0.06, 0.15, 0.3, 0.5, 0.75, 1)


@dataclass(frozen=True, eq=False)
class ValueOfMoney:
    """What money buys in each borough.

    Attributes:
        boroughs: One row for each borough: what its next million buys, and what it could do without.
        curves: Each borough's best share at ten budgets.
    """

    boroughs: pd.DataFrame
    curves: pd.DataFrame


class _Best(NamedTuple):
    objective: float
    cost: float  # the least budget that pays for it


class _AtAnyBudget:
    """A solver for each borough's best share at any budget.

    It works on every demand point, and each borough holds back and draws from the funds what it does in the plan.
    The limits that boroughs share are left out, and works are at the prices expected over the years.
    """

    def __init__(self, outcome: AllocationOutcome, runtime: Runtime) -> None:
        scenario = outcome.setup.scenario.change(demand="points", objective="visits", points_weight=0)
        self.setup = prepare_again(outcome.setup, scenario, runtime)
        self.boroughs = [borough for borough in self.setup.scope.planned if self.setup.scope.population[borough] > 0]
        self._solver = Solver(scenario, runtime)
        self._least_costs: dict[int, float] = {}
        self._held = outcome.purse.held
        self._drawn = np.zeros((len(self.setup.scope.names), len(scenario.funds)))
        if scenario.funds:
            np.add.at(self._drawn, self.setup.sites.borough[outcome.contracts["site"].to_numpy(int)], outcome.paid)
        if not self.boroughs:
            raise InputError(tr("Nobody lives in the boroughs being planned, so money buys no visits. Choose another."))

    def best(self, budgets: Mapping[int, float]) -> dict[int, _Best]:
        purses = [self._purse(borough, max(budget, self.least_cost(borough))) for borough, budget in budgets.items()]
        answers = self._solver.best_of_each([posed(purse, _alone(purse)) for purse in purses])
        return {
            borough: _Best(answer.parts[0].objective, self._needed(purse, answer.plan))
            for borough, purse, answer in zip(budgets, purses, answers, strict=True)
        }

    def least_cost(self, borough: int) -> float:
        """Return the least budget that has a plan."""
        if borough not in self._least_costs:
            purse = self._purse(borough, 0)
            model = _alone(purse)
            plan = least_plan(model, purse.cost) or shortfall(model, purse.cost).plan
            self._least_costs[borough] = self._needed(purse, plan)
        return self._least_costs[borough]

    def unlimited(self) -> dict[int, _Best]:
        return self.best({borough: self._enough_for_everything(borough) for borough in self.boroughs})

    def _purse(self, borough: int, budget: float) -> Purse:
        funds = self.setup.funds
        setup = self.setup if funds is None else replace(self.setup, funds=replace(funds, amount=self._drawn[borough]))
        return Purse(setup, np.full(len(self._drawn), budget), np.array([borough]), at_one_price=True, held=self._held)

    def _needed(self, purse: Purse, plan: Plan) -> float:
        paid = within_budgets(purse, _alone(purse).without("budgets", "reserve").fixing(plan.designs), plan)
        return float(budgets_needed(purse, paid)[purse.boroughs[0]])

    def _enough_for_everything(self, borough: int) -> float:
        sites = self.setup.sites
        dearest = sites.cost.max(axis=1)
        if sites.mixes is not None:
            dearest = dearest + np.maximum(added_by_kind(sites.cost), 0).sum(axis=1)
        purse = self._purse(borough, 0)
        return float((purse.spoken_for + sites.by_borough(dearest) / part_for_existing_parks(purse))[borough])

    def least(self, targets: Mapping[int, float], enough: Mapping[int, _Best], report: OnProgress) -> dict[int, float]:
        """Return each borough's least budget that reaches its target, by bisection from a solution that is `enough`."""
        scenario = self.setup.scenario
        precision = min(10 * scenario.gap, np.inf if scenario.gap_of_gain is None else scenario.gap_of_gain)
        low = {borough: self.least_cost(borough) for borough in targets}
        high = {borough: enough[borough].cost for borough in targets}
        tries = dict(low)
        rounds = 0
        while tries:
            rounds += 1
            doing = counted(len(tries), "Narrowing the budget of {n} borough", "Narrowing the budgets of {n} boroughs")
            report(min(rounds / USUAL_ROUNDS, 0.95), doing)
            for borough, solution in self.best(tries).items():
                if solution.objective >= targets[borough] - 1e-12:
                    high[borough] = solution.cost
                else:
                    low[borough] = tries[borough]
            tries = {
                borough: (low[borough] + high[borough]) / 2
                for borough in targets
                if high[borough] - low[borough] > max(precision * high[borough], CENT)
            }
        return high


def _alone(purse: Purse) -> Model:
    return model_of(purse, 0.0).without(*OF_THE_WHOLE_PLAN)


def value_of_money(result: Result, allocation: str | None, runtime: Runtime) -> ValueOfMoney:
    """Return each borough's curve of share against budget, what one more million buys, and what it could spare."""
    at = _AtAnyBudget(result.outcome(allocation), runtime)
    scope = at.setup.scope
    budgets = {borough: result.outcome(allocation).budgets[borough] for borough in at.boroughs}
    now = at.best(budgets)
    more = at.best({borough: budget + MILLION for borough, budget in budgets.items()})
    curves = _curves(at, budgets, runtime.during(0, 0.4).report)
    targets = {borough: solution.objective - NEGLIGIBLE_SHARE for borough, solution in now.items()}
    enough = at.least(targets, now, runtime.during(0.4, 1).report)

    rows = []
    for borough, budget in budgets.items():
        curves += [(borough, budget, now[borough].objective), (borough, budget + MILLION, more[borough].objective)]
        gain = max(more[borough].objective - now[borough].objective, 0.0)
        rows.append(
            {
                "borough": scope.names[borough],
                "budget": budget,
                "share": now[borough].objective,
                "share_next_million": gain,
                "visitors_next_million": gain * scope.population[borough],
                "unspent": budget - now[borough].cost,
                "of_little_use": budget - enough[borough],
            }
        )
    return ValueOfMoney(pd.DataFrame(rows), _curve_table(curves, scope.names))


def _curves(at: _AtAnyBudget, budgets: Mapping[int, float], report: OnProgress) -> list[tuple[int, float, float]]:
    """Return (borough, budget, share) points, at budgets from each borough's least possible to twice its own."""
    least = {borough: at.least_cost(borough) for borough in budgets}
    points = []
    for number, step in enumerate(STEPS):
        report(number / len(STEPS), tr("Trying other budgets"))
        tried = {borough: least[borough] + step * (2 * budgets[borough] - least[borough]) for borough in budgets}
        points += [(borough, tried[borough], solution.objective) for borough, solution in at.best(tried).items()]
    return points


def _curve_table(points: list[tuple[int, float, float]], names: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(points, columns=["borough", "budget", "share"])
    table = table.sort_values(["borough", "budget"], ignore_index=True)
    table["share"] = table.groupby("borough")["share"].cummax()  # a cheaper plan is always allowed
    return table.assign(borough=[names[borough] for borough in table["borough"]])


def least_budget(result: Result, target: float, runtime: Runtime) -> pd.DataFrame:
    """Return, for each borough, the least budget whose best plan reaches the target share, or NaN if none does."""
    if not 0 <= target <= 1:
        raise InputError(
            tr("The target is {target:g}, but must be a share from 0 to 1. Write 0.85 for 85 %.", target=target)
        )
    at = _AtAnyBudget(result.outcome(None), runtime)
    most = at.unlimited()
    reachable = {borough: target for borough in at.boroughs if most[borough].objective >= target}
    least = at.least(reachable, most, runtime.report)
    names = at.setup.scope.names
    rows = [(names[borough], target, least.get(borough, np.nan), most[borough].objective) for borough in at.boroughs]
    return pd.DataFrame(rows, columns=["borough", "share_target", "least_budget", "share_at_most"])
