"""Larger problems made of smaller ones."""

from collections.abc import Sequence

import numpy as np

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.model.problem import Limits, Problem


def _rows_of(
    problems: Sequence[Problem], weights: Floats, first_site: Ints, allowed: np.ndarray, limits: Limits
) -> Problem:
    first_row = np.cumsum([0, *(len(problem.weight) for problem in problems)])
    return Problem(
        weight=np.concatenate([weight * problem.weight for problem, weight in zip(problems, weights, strict=True)]),
        base=np.concatenate([problem.base for problem in problems]),
        row=np.concatenate([problem.row + first_row[number] for number, problem in enumerate(problems)]),
        site=np.concatenate([problem.site + first_site[number] for number, problem in enumerate(problems)]),
        utility=np.concatenate([problem.utility for problem in problems]),
        allowed=allowed,
        limits=limits,
        aversion=problems[0].aversion,
    )


def as_one_city(boroughs: Sequence[Problem], weights: Floats, floor: Floats, total: float) -> Problem:
    """Boroughs that share one purse. Each one's first limit is the most it may be given, `floor` the least."""
    first_site = np.cumsum([0, *(len(borough.allowed) for borough in boroughs)])
    allowed = np.concatenate([borough.allowed for borough in boroughs])
    budgets_first = sorted(
        (limit, number) for number, borough in enumerate(boroughs) for limit in range(len(borough.limits.most))
    )
    usage, most = np.zeros((len(budgets_first), *allowed.shape)), np.zeros(len(budgets_first))
    for place, (limit, number) in enumerate(budgets_first):
        own = boroughs[number].limits
        usage[place, first_site[number] : first_site[number + 1]], most[place] = own.usage[limit], own.most[limit]
    return _rows_of(boroughs, weights, first_site, allowed, Limits(usage, most, floor, total))


def over_years(problem: Problem, today: Ints, final: Ints, money: Floats, *, carry_over: bool) -> Problem:
    """When to do each project, so as to maximise the mean of the yearly objectives.

    The sites of the new problem are the projects, and a design is the year in which one is done, 0 being never.
    A project counts from its own year on, and its whole added cost falls in that year.
    """
    projects, years = np.flatnonzero(final != today), len(money)
    pair = np.flatnonzero(np.isin(problem.site, projects))
    site, row = problem.site[pair], problem.row[pair]
    before, after = problem.utility[pair, today[site]], problem.utility[pair, final[site]]
    done = (np.arange(years + 1) <= np.arange(1, years + 1)[:, None]) & (np.arange(years + 1) > 0)  # [year, design]
    others = np.maximum(problem.pull(today) - np.bincount(row, before, len(problem.weight)), 0)

    spend = problem.limits.usage[0]
    cost = spend[projects, final[projects]] - spend[projects, today[projects]]
    charged = done if carry_over else np.eye(years + 1, dtype=bool)[1:]
    # The first limit sums the running totals. It adds nothing, but gives the search one price for being early.
    usage = np.concatenate([done.sum(axis=0)[None], charged])[:, None, :] * cost[:, None]
    limits = Limits(usage, np.append(np.cumsum(money).sum(), np.cumsum(money) if carry_over else money))
    allowed = np.ones((len(projects), years + 1), bool)
    yearly = [
        Problem(
            problem.weight,
            others,
            row,
            np.searchsorted(projects, site),
            np.where(by_then, after[:, None], before[:, None]),
            allowed,
            limits,
            problem.aversion,
        )
        for by_then in done
    ]
    return _rows_of(yearly, np.full(years, 1 / years), np.zeros(years, int), allowed, limits)


def on_average(versions: Sequence[Problem]) -> Problem:
    """One plan for several versions of a problem that share their sites and limits."""
    count, first = len(versions), versions[0]
    return _rows_of(versions, np.full(count, 1 / count), np.zeros(count, int), first.allowed, first.limits)
