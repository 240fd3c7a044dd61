"""Larger problems made of smaller ones."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import block_diag, csr_array

from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.problem import Limits, Problem


def _rows_of(
    problems: Sequence[Problem], weights: Floats, first_site: Ints, allowed: Bools, limits: Limits, today: Ints | None
) -> Problem:
    return Problem(
        weight=np.concatenate([weight * problem.weight for problem, weight in zip(problems, weights, strict=True)]),
        base=np.concatenate([problem.base for problem in problems]),
        nearness=csr_array(block_diag([problem.nearness for problem in problems], "csr")),
        site=np.concatenate([problem.site + first_site[number] for number, problem in enumerate(problems)]),
        appeal=np.concatenate([problem.appeal for problem in problems]),
        allowed=allowed,
        limits=limits,
        aversion=problems[0].aversion,
        today=today,
    )


def as_one_city(boroughs: Sequence[Problem], weights: Floats, floor: Floats, total: float, today: Ints) -> Problem:
    """Boroughs that share one purse. Each one's budgets are the most it may be given, `floor` the least."""
    first_site = np.cumsum([0, *(len(borough.allowed) for borough in boroughs)])
    allowed = np.concatenate([borough.allowed for borough in boroughs])
    budgets_first = sorted(
        (limit, number) for number, borough in enumerate(boroughs) for limit in range(len(borough.limits.most))
    )
    usage, most = np.zeros((len(budgets_first), *allowed.shape)), np.zeros(len(budgets_first))
    for place, (limit, number) in enumerate(budgets_first):
        own = boroughs[number].limits
        usage[place, first_site[number] : first_site[number + 1]], most[place] = own.usage[limit], own.most[limit]
    limits = Limits(usage, most, floor, total, boroughs[0].limits.budgets)
    return _rows_of(boroughs, weights, first_site, allowed, limits, today[: len(allowed)])


def over_years(
    problem: Problem, site: Ints, added: Floats, cost: Floats, money: Floats, *, carry_over: bool
) -> Problem:
    """When to do each project, so as to maximise the mean of the yearly objectives.

    A project adds `added`, by age, to the appeal of its `site`. The sites of the new problem are the projects, and a
    design is the year in which one is done, 0 being never. It counts from that year on, and its whole cost falls in it.
    """
    assert problem.today is not None
    years = len(money)
    done = (np.arange(years + 1) <= np.arange(1, years + 1)[:, None]) & (np.arange(years + 1) > 0)  # [year, design]
    charged = done if carry_over else np.eye(years + 1, dtype=bool)[1:]
    # The first limit sums the running totals. It adds nothing, but gives the search one price for being early.
    usage = np.concatenate([done.sum(axis=0)[None], charged])[:, None, :] * cost[:, None]
    limits = Limits(usage, np.append(np.cumsum(money).sum(), np.cumsum(money) if carry_over else money))
    allowed, project = np.ones((len(site), years + 1), bool), np.repeat(np.arange(len(site)), AGE_GROUPS)
    nearness = problem.nearness[:, (site[:, None] * AGE_GROUPS + np.arange(AGE_GROUPS)).ravel()]
    base = problem.pull(problem.today)
    yearly = [
        Problem(problem.weight, base, nearness, project, np.outer(added, by_then), allowed, limits, problem.aversion)
        for by_then in done
    ]
    return _rows_of(yearly, np.full(years, 1 / years), np.zeros(years, int), allowed, limits, np.zeros(len(site), int))


def on_average(versions: Sequence[Problem]) -> Problem:
    """One plan for several versions of a problem that share their sites and limits."""
    count, first = len(versions), versions[0]
    return _rows_of(versions, np.full(count, 1 / count), np.zeros(count, int), first.allowed, first.limits, first.today)
