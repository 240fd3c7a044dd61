"""The worth of a fund, measured by what a plan would lose without it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ugs_core.model.solution import Status
from ugs_core.planning.results.assets import AssetPlan
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import CAPITAL_PLAN_COLUMNS, Result
from ugs_core.planning.solving import Solver
from ugs_core.planning.splits import Split
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.errors import InputError, NoPlanError, listing
from ugs_core.utils.language import tr

MOST_DEPRIVED = 0.8  # the percentile from which a home is in the most deprived fifth


@dataclass(frozen=True, eq=False)
class FundWorth:
    """The plan, less the best one on the same budgets and the other funds. Figures are NaN if there is no such plan.

    Attributes:
        fund: Its name.
        used: What it pays in the plan.
        contracts: The rows of `Result.capital_plan` that it pays towards, with that `amount` and with `works_without`.
        people: How many fewer residents are expected to visit a park without it.
        children: How many of them are children.
        most_deprived: How many are in the city's most deprived fifth; NaN with no data on that.
        parks: How many fewer parks have works.
        replacements: How many fewer amenities are replaced.
        tolerance: So many `people` may be the solver's slack.
        obstacle: Why there is no plan without it, or "" if there is one.
    """

    fund: str
    used: float
    contracts: pd.DataFrame
    people: float = np.nan
    children: float = np.nan
    most_deprived: float = np.nan
    parks: float = np.nan
    replacements: float = np.nan
    tolerance: float = np.nan
    obstacle: str = ""


def fund_worth(result: Result, fund: str, allocation: str | None, runtime: Runtime) -> FundWorth:
    outcome = result.outcome(allocation)
    number = _number_of(outcome, fund)
    paid = outcome.paid[:, number]
    contracts = result.contracts_of(allocation).assign(amount=paid)[paid > 0]
    shown = contracts[[*CAPITAL_PLAN_COLUMNS, "amount"]].assign(works_without="").reset_index(drop=True)
    try:
        without = _without(outcome, number, runtime) if paid.any() else outcome
    except NoPlanError as error:
        return FundWorth(fund, float(paid.sum()), shown, obstacle=str(error))

    setup = outcome.setup
    options = setup.design_space.site_options
    works = ["+".join(options[site].done(without.designs[site])) for site in contracts["site"]]
    lost = setup.scope.residents * (outcome.access.share - without.access.share)  # [home, age]
    rank = setup.deprivation
    return FundWorth(
        fund=fund,
        used=float(paid.sum()),
        contracts=shown.assign(works_without=pd.array(works, "str")),
        people=float(lost.sum()),
        children=float(lost[:, 0].sum()),
        most_deprived=np.nan if np.isnan(rank).all() else float(lost[rank >= MOST_DEPRIVED].sum()),
        parks=len(outcome.contracts) - len(without.contracts),
        replacements=_replaced(outcome) - _replaced(without),
        tolerance=max(_slack(outcome), _slack(without)) * bool(paid.any()),
    )


def _number_of(outcome: AllocationOutcome, fund: str) -> int:
    funds = outcome.setup.funds
    is_scored = any(solution.status == Status.SCORED for solution in outcome.solutions.values())
    if funds is None or is_scored:
        raise InputError(tr("This plan was not solved with funds. Add one to the scenario, and plan again."))
    if fund not in funds.names:
        raise InputError(
            tr("There is no fund '{name}'. The funds are {list}.", name=fund, list=listing(funds.names, 12))
        )
    return funds.names.index(fund)


def _without(outcome: AllocationOutcome, number: int, runtime: Runtime) -> AllocationOutcome:
    """Plan again without the fund of this number. Raise `NoPlanError` if the required projects need that fund."""
    funds = outcome.setup.funds
    assert funds is not None
    amount = np.where(np.arange(len(funds.amount)) == number, 0, funds.amount)
    setup = replace(outcome.setup, funds=replace(funds, amount=amount))
    return Split.like(outcome, setup).planned(Solver(setup.scenario, runtime), hints=[outcome.plan])


def _replaced(outcome: AllocationOutcome) -> int:
    return int(AssetPlan(outcome).amenities["replaced"].count())


def _slack(outcome: AllocationOutcome) -> float:
    """Return how many more people a better plan might gain, which is the plan's gain times the gap of that gain."""
    setup = outcome.setup
    solutions = [outcome.shared_solution] if outcome.shared_solution else outcome.solutions.values()
    gained = (setup.scope.residents * (outcome.access.share - setup.today.share)).sum()
    return float(gained * min(max(solution.gap_of_gain for solution in solutions), 1))
