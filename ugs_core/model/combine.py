"""Larger problems made of smaller ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.constraints import Constraints
from ugs_core.model.cover import Cover
from ugs_core.model.mixes import Mixes, values_of
from ugs_core.model.model import Part
from ugs_core.model.people import AGE_GROUPS, by_age_group
from ugs_core.model.problem import Problem
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by


def _rows_of(
    problems: Sequence[Problem], weights: Floats, allowed: Bools, constraints: Constraints, today: Ints | None
) -> Problem:
    """The problems' rows one under another, each problem's weighted."""
    return Problem(
        weight=np.concatenate([weight * problem.weight for problem, weight in zip(problems, weights, strict=True)]),
        base=np.concatenate([problem.base for problem in problems]),
        nearness=_block_diagonal([problem.nearness for problem in problems]),
        site=np.concatenate([problem.site for problem in problems]),
        appeal=np.concatenate([problem.appeal for problem in problems]),
        allowed=allowed,
        constraints=constraints,
        aversion=problems[0].aversion,
        today=today,
    )


def side_by_side(parts: Sequence[Part], allowed: Bools, mixes: Mixes | None, today: Ints) -> Problem:
    """Return the weighted sum of the parts' visits, as one problem on all the sites with no constraints."""
    free = Constraints.none(allowed.shape)
    nothing = np.zeros(0)
    nobody = Problem(
        nothing, nothing, csr_array((0, 0)), np.zeros(0, int), np.zeros((0, allowed.shape[1])), allowed, free
    )
    problems = [replace(part.problem, site=part.problem.site + part.sites.start) for part in parts] or [nobody]
    weights = np.array([part.weight for part in parts] or [1.0])
    return replace(_rows_of(problems, weights, allowed, free, today), mixes=mixes)


def over_years(
    years: Sequence[Problem], weights: Floats, site: Ints, added: Floats, alone: Ints, constraints: Constraints
) -> Problem:
    """When to do each project, so as to maximise the weighted sum of the yearly objectives.

    A project adds `added`, by year and age, to the appeal of its `site`, and is the design `alone` there. The sites of
    the new problem are the projects, and a design is the year from which one counts, 0 being never.
    """
    first = years[0]
    assert first.today is not None
    allowed = np.ones((len(site), len(years) + 1), bool)
    project_of_channel = np.repeat(np.arange(len(site)), AGE_GROUPS)
    nearness = first.nearness[:, by_age_group(site)]
    yearly = [
        Problem(
            weight=year.weight,
            base=year.pull(first.today),
            nearness=nearness,
            site=project_of_channel,
            appeal=np.outer(extra, done),
            allowed=allowed,
            constraints=constraints,
            aversion=year.aversion,
        )
        for year, extra, done in zip(years, added, done_by(len(years)), strict=True)
    ]
    problem = _rows_of(yearly, weights, allowed, constraints, today=np.zeros(len(site), int))
    covers = [year.cover for year in years if year.cover is not None]
    return replace(problem, cover=_cover_over_years(covers, weights, site, alone)) if covers else problem


def _cover_over_years(years: Sequence[Cover], weights: Floats, site: Ints, alone: Ints) -> Cover:
    """Each year has its own copy of the rows and of the assets that the projects give."""
    first = years[0]
    asset, project = np.nonzero(first.site[:, None] == site)
    gives = values_of(first.gives[asset], alone[project])
    asset = asset[gives]
    project = project[gives]
    return Cover(
        weight=np.concatenate([weight * year.weight for year, weight in zip(years, weights, strict=True)]),
        lacks=np.tile(first.lacks, len(years)),
        reach=tuple(_block_diagonal([reach[:, asset]] * len(years)) for reach in first.reach),
        site=np.tile(project, len(years)),
        gives=np.repeat(done_by(len(years)), len(asset), axis=0),
    )


def done_by(years: int) -> Bools:
    """[year, design] whether a project that starts in the year `design` is done by then."""
    start = np.arange(years + 1)
    year = np.arange(1, years + 1)[:, None]
    return (start > 0) & (start <= year)


def yearly_constraints(cost: Floats, prices: Floats, money: Floats, *, carry_over: bool) -> Constraints:
    """Each year's money. A project's whole cost falls in its year, at that year's `prices`."""
    done = done_by(len(money))
    charged = done if carry_over else np.eye(len(money) + 1, dtype=bool)[1:]
    available = np.cumsum(money) if carry_over else money
    # The first constraint sums the running totals. It adds nothing, but gives the search one price for being early.
    times_charged = np.concatenate([done.sum(axis=0)[None], charged])
    cost_by_year = np.outer(cost, np.append(0, prices))
    return Constraints(times_charged[:, None, :] * cost_by_year, np.append(np.cumsum(money).sum(), available))


def on_average(versions: Sequence[Problem]) -> Problem:
    """One plan for several versions of a problem that share their sites and constraints."""
    count = len(versions)
    first = versions[0]
    mean = _rows_of(versions, np.full(count, 1 / count), first.allowed, first.constraints, first.today)
    return replace(mean, cover=first.cover, mixes=first.mixes)


def with_merged_rows(problem: Problem, group: Ints, designs: Ints) -> Problem:
    """One row for each group. It is worth no less under any plan, and with no aversion the same under these designs.

    With v = weight / (1 + pull) here, a plan loses Σ v / r for ratios r of its 1 + pull, and 1 / r is convex.
    """
    count = int(group.max(initial=-1)) + 1
    stay = 1 if problem.aversion else 1 / (1 + problem.pull(designs))
    weight = sum_by(group, problem.weight, count)
    staying = np.maximum(sum_by(group, problem.weight * stay, count), 1e-150)
    part = problem.weight * stay**2 * (weight / staying**2)[group]
    rows = np.arange(len(group), dtype=np.int32)
    mean = csr_array((part, (group.astype(np.int32), rows)), (count, len(group)))
    base = np.maximum(mean @ (1 + problem.base) - 1, 0)
    return replace(problem, weight=weight, base=base, nearness=csr_array(mean @ problem.nearness))


def _block_diagonal(blocks: Sequence[csr_array]) -> csr_array:
    """The blocks along the diagonal of one table. SciPy's own function goes through three times the memory."""
    ends = [np.zeros(1, np.int32)]
    indices = []
    entries = 0
    columns = 0
    for block in blocks:
        ends.append(block.indptr[1:] + entries)
        indices.append(block.indices + columns)
        entries += block.nnz
        columns += block.shape[1]
    data = np.concatenate([block.data for block in blocks])
    rows = sum(block.shape[0] for block in blocks)
    return csr_array((data, np.concatenate(indices), np.concatenate(ends)), (rows, columns))
