"""Larger problems made of smaller ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by
from ugs_core.model.cover import Cover
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.problem import Limits, Problem


def _rows_of(
    problems: Sequence[Problem], weights: Floats, allowed: Bools, limits: Limits, today: Ints | None
) -> Problem:
    return Problem(
        weight=np.concatenate([weight * problem.weight for problem, weight in zip(problems, weights, strict=True)]),
        base=np.concatenate([problem.base for problem in problems]),
        nearness=_block_diagonal([problem.nearness for problem in problems]),
        site=np.concatenate([problem.site for problem in problems]),
        appeal=np.concatenate([problem.appeal for problem in problems]),
        allowed=allowed,
        limits=limits,
        aversion=problems[0].aversion,
        today=today,
    )


def shared_limits(boroughs: Sequence[Limits], floor: Floats, total: float) -> Limits:
    """Of boroughs that share one purse. Each one's budgets are the most it may be given, `floor` the least."""
    first_site = np.cumsum([0, *(own.usage.shape[1] for own in boroughs)])
    budgets_first = sorted((limit, number) for number, own in enumerate(boroughs) for limit in range(len(own.most)))
    usage = np.zeros((len(budgets_first), first_site[-1], boroughs[0].usage.shape[2]))
    most = np.zeros(len(budgets_first))
    for place, (limit, number) in enumerate(budgets_first):
        usage[place, first_site[number] : first_site[number + 1]] = boroughs[number].usage[limit]
        most[place] = boroughs[number].most[limit]
    return Limits(usage, most, floor, total, boroughs[0].budgets)


def over_years(
    years: Sequence[Problem], weights: Floats, site: Ints, added: Floats, alone: Ints, limits: Limits
) -> Problem:
    """When to do each project, so as to maximise the weighted sum of the yearly objectives.

    A project adds `added`, by year and age, to the appeal of its `site`, and is the design `alone` there. The sites of
    the new problem are the projects, and a design is the year from which one counts, 0 being never.
    """
    count, first = len(years), years[0]
    assert first.today is not None
    allowed, project = np.ones((len(site), count + 1), bool), np.repeat(np.arange(len(site)), AGE_GROUPS)
    nearness, done = first.nearness[:, (site[:, None] * AGE_GROUPS + np.arange(AGE_GROUPS)).ravel()], done_by(count)
    yearly = [
        Problem(
            own.weight,
            own.pull(first.today),
            nearness,
            project,
            np.outer(extra, by_then),
            allowed,
            limits,
            own.aversion,
        )
        for own, extra, by_then in zip(years, added, done, strict=True)
    ]
    problem = _rows_of(yearly, weights, allowed, limits, np.zeros(len(site), int))
    if (cover := first.cover) is None:
        return problem
    asset, giver = np.nonzero((cover.site[:, None] == site) & cover.gives[:, alone])
    stacked = Cover(
        np.concatenate([weight * own.cover.weight for own, weight in zip(years, weights, strict=True) if own.cover]),
        np.tile(cover.lacks, count),
        tuple(_block_diagonal([reach[:, asset]] * count) for reach in cover.reach),
        np.tile(giver, count),
        np.repeat(done, len(asset), axis=0),
    )
    return replace(problem, cover=stacked)


def done_by(years: int) -> Bools:
    """[year, design]"""
    return (np.arange(years + 1) <= np.arange(1, years + 1)[:, None]) & (np.arange(years + 1) > 0)


def yearly_limits(cost: Floats, prices: Floats, money: Floats, *, carry_over: bool) -> Limits:
    """A project's whole cost falls in its year, at that year's `prices`."""
    done = done_by(len(money))
    charged = done if carry_over else np.eye(len(money) + 1, dtype=bool)[1:]
    # The first limit sums the running totals. It adds nothing, but gives the search one price for being early.
    usage = np.concatenate([done.sum(axis=0)[None], charged])[:, None, :] * np.outer(cost, np.append(0, prices))
    return Limits(usage, np.append(np.cumsum(money).sum(), np.cumsum(money) if carry_over else money))


def on_average(versions: Sequence[Problem]) -> Problem:
    """One plan for several versions of a problem that share their sites and limits."""
    count, first = len(versions), versions[0]
    mean = _rows_of(versions, np.full(count, 1 / count), first.allowed, first.limits, first.today)
    return replace(mean, cover=first.cover)


def with_merged_rows(problem: Problem, group: Ints, designs: Ints) -> Problem:
    """One row for each group. It is worth no less under any plan, and with no aversion the same under these designs.

    With v = weight / (1 + pull) here, a plan loses Σ v / r for ratios r of its 1 + pull, and 1 / r is convex.
    """
    count, stay = int(group.max(initial=-1)) + 1, 1 / (1 + problem.pull(designs)) if not problem.aversion else 1
    weight, staying = (
        sum_by(group, problem.weight, count),
        np.maximum(sum_by(group, problem.weight * stay, count), 1e-150),
    )
    part = problem.weight * stay**2 * (weight / staying**2)[group]
    mean = csr_array((part, (group.astype(np.int32), np.arange(len(group), dtype=np.int32))), (count, len(group)))
    base = np.maximum(mean @ (1 + problem.base) - 1, 0)
    return replace(problem, weight=weight, base=base, nearness=csr_array(mean @ problem.nearness))


def _block_diagonal(blocks: Sequence[csr_array]) -> csr_array:
    """SciPy's own goes through three times the memory."""
    entries, columns = (
        np.cumsum([0, *(b.nnz for b in blocks)]).tolist(),
        np.cumsum([0, *(b.shape[1] for b in blocks)]).tolist(),
    )
    ends = np.concatenate([np.zeros(1, np.int32), *(b.indptr[1:] + n for b, n in zip(blocks, entries, strict=False))])
    indices = np.concatenate([block.indices + first for block, first in zip(blocks, columns, strict=False)])
    return csr_array((np.concatenate([block.data for block in blocks]), indices, ends), (len(ends) - 1, columns[-1]))
