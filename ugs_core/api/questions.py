"""Questions about a plan's projects and its money."""

import threading
from collections.abc import Sequence

import pandas as pd

from ugs_core.planning.results.result import Result
from ugs_core.questions.money import fund_worth as funds
from ugs_core.questions.money import min_cost_cover, value
from ugs_core.questions.money.fund_worth import FundWorth
from ugs_core.questions.money.min_cost_cover import StandardCost
from ugs_core.questions.money.value import ValueOfMoney
from ugs_core.questions.rankings import down_the_ranking
from ugs_core.questions.reasons import why as decisions
from ugs_core.questions.reasons.why import Counterfactual
from ugs_core.questions.years import phasing
from ugs_core.questions.years.phasing import Programme
from ugs_core.runtime.runtime import process_runtime
from ugs_core.utils.progress import OnProgress, silent


def why(
    result: Result,
    site_id: str,
    allocation: str | None = None,
    *,
    workers: int | None = None,
    stop: threading.Event | None = None,
) -> Counterfactual:
    """Find the best plan that decides otherwise on one site or project.

    If the plan does something there, that is forbidden; if not, it is required. Its borough is then planned again on
    the same budget.

    Args:
        result: A result of `plan`.
        site_id: A site's id, or `SITE:KIND` for one project.
        allocation: Which of the result's allocations. By default its first.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        stop: Set it from another thread to end the run with `Stopped`.

    Returns:
        That plan's share beside this one's, and what changes.

    Examples:
        >>> answer = why(result, "H2V")
        >>> answer.borough, answer.share_otherwise <= answer.share + answer.tolerance
        ('Outremont', True)
    """
    runtime = process_runtime(workers=workers, stop=stop)
    return decisions.why(result, site_id, allocation, runtime)


def lock_costs(
    result: Result, allocation: str | None = None, *, workers: int | None = None, stop: threading.Event | None = None
) -> pd.DataFrame:
    """Find what each lock costs, and each cap on new parks that is reached.

    Args:
        result: A result of `plan`.
        allocation: Which of the result's allocations. By default its first.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        stop: Set it from another thread to end the run with `Stopped`.

    Returns:
        One row for each, with its borough's share if that one alone were lifted: `site_id`, `lock`, `borough`, `share`,
        `share_without`, `cost_in_share` and `cost_in_visitors`.

    Examples:
        >>> locked = plan(city, scenario.change(forbid=["H2V"]))
        >>> lock_costs(locked)[["site_id", "lock"]].to_numpy().tolist()
        [['H2V', 'Forbidden']]
    """
    runtime = process_runtime(workers=workers, stop=stop)
    return decisions.lock_costs(result, allocation, runtime)


def fund_worth(
    result: Result,
    fund: str,
    allocation: str | None = None,
    *,
    workers: int | None = None,
    stop: threading.Event | None = None,
) -> FundWorth:
    """Find what a plan would lose without one of its funds.

    The city is planned again on the same budgets and the other funds.

    Args:
        result: A result of `plan`, whose scenario has `funds`.
        fund: The fund's name.
        allocation: Which of the result's allocations. By default its first.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        stop: Set it from another thread to end the run with `Stopped`.

    Returns:
        What the fund pays for, and the people, parks and replacements that the other plan lacks.

    Examples:
        >>> granted = plan(city, scenario.change(funds=[{"name": "Grant", "amount": 3_000_000}]))
        >>> worth = fund_worth(granted, "Grant")
        >>> worth.people > 0 and worth.used <= 3_000_001
        True
    """
    return funds.fund_worth(result, fund, allocation, process_runtime(workers=workers, stop=stop))


def follow_ranking(result: Result, allocation: str | None = None, parks: Sequence[str] | None = None) -> Result:
    """Spend a plan's money down a ranking, as cities do without a solver.

    Each park in turn gets its best-value works, within the plan's budgets, funds, promises and limits.

    Args:
        result: A result of `plan`.
        allocation: Whose money to spend. By default the result's first.
        parks: Names or ids, the first to fund first. By default the order of `Result.points`.

    Returns:
        That plan as the allocation `ranking`, beside the one whose money it spends.

    Examples:
        >>> listed = follow_ranking(result, parks=["H2V"])
        >>> ranking, best = listed.summary["share"]
        >>> ranking <= best
        True
    """
    return down_the_ranking.follow_ranking(result, allocation, parks)


def value_of_money(
    result: Result,
    allocation: str | None = None,
    *,
    workers: int | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> ValueOfMoney:
    """Find what one more million buys in each borough, and what it could do without.

    Args:
        result: A result of `plan`.
        allocation: Which of the result's allocations. By default its first.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        stop: Set it from another thread to end the run with `Stopped`.
        report: Called with the fraction done and what is going on.

    Returns:
        A table of the boroughs, and each one's share against its budget.

    Examples:
        >>> curve = value_of_money(result).curves
        >>> curve["share"].is_monotonic_increasing
        True
    """
    runtime = process_runtime(workers=workers, stop=stop, report=report)
    return value.value_of_money(result, allocation, runtime)


def least_budget(
    result: Result,
    target: float,
    *,
    workers: int | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> pd.DataFrame:
    """Find each borough's least budget whose best plan reaches a share.

    Args:
        result: A result of `plan`.
        target: The share to reach, from 0 to 1.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        stop: Set it from another thread to end the run with `Stopped`.
        report: Called with the fraction done and what is going on.

    Returns:
        One row for each borough: `borough`, `share_target`, `least_budget` and `share_at_most`. The budget is NaN where
        no money reaches the target.

    Examples:
        >>> least_budget(result, 1.0)["least_budget"].isna().tolist()
        [True]
    """
    runtime = process_runtime(workers=workers, stop=stop, report=report)
    return value.least_budget(result, target, runtime)


def phase(
    result: Result,
    allocation: str | None = None,
    *,
    workers: int | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> Programme:
    """Give each project of a plan its year.

    The order maximises the plan's objective, summed over the people of each year.

    Args:
        result: A result of `plan`.
        allocation: Which of the result's allocations. By default its first.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        stop: Set it from another thread to end the run with `Stopped`.
        report: Called with the fraction done and what is going on.

    Returns:
        The projects with their years, and each year's money and figures.

    Examples:
        >>> programme = phase(result)
        >>> programme.years["year"].tolist()
        [1, 2, 3, 4, 5]
    """
    runtime = process_runtime(workers=workers, stop=stop, report=report)
    return phasing.phase(result, allocation, runtime)


def cost_of_standard(
    result: Result, target: float = 0.95, *, workers: int | None = None, stop: threading.Event | None = None
) -> StandardCost:
    """Find the cheapest projects that bring a share up to the standard, whatever the budgets and caps.

    Args:
        result: A result of `plan`.
        target: The share to bring up to the scenario's standard, from 0 to 1.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        stop: Set it from another thread to end the run with `Stopped`.

    Returns:
        Those projects, their cost, and who is left.

    Examples:
        >>> cheapest = cost_of_standard(result, 0.5)
        >>> cheapest.reachable, bool(cheapest.meets_standard >= 0.5)
        (True, True)
    """
    runtime = process_runtime(workers=workers, stop=stop)
    return min_cost_cover.cost_of_standard(result, target, runtime)


def trade_off(
    result: Result,
    allocation: str | None = None,
    *,
    workers: int | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> pd.DataFrame:
    """Find what planning for the standard costs in visits.

    Args:
        result: A result of `plan`.
        allocation: Which of the result's allocations. By default its first.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        stop: Set it from another thread to end the run with `Stopped`.
        report: Called with the fraction done and what is going on.

    Returns:
        A row of the summary for each `standard_money`, from none of the money to all of it.

    Examples:
        >>> trade_off(result)["standard_money"].tolist()
        [0.0, 0.2, 0.4, 0.6, 0.8, 1.0]
    """
    runtime = process_runtime(workers=workers, stop=stop, report=report)
    return min_cost_cover.trade_off(result, allocation, runtime)
