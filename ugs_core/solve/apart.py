"""A model's parts as problems of their own, under only the rows that bear on one part alone.

Leaving rows out allows more plans, so the parts' bounds add up to a bound on the model. If years can be found in which
their solutions keep the other rows too, those solutions are the model's. The paper's problem always ends here.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.model import Model, Part
from ugs_core.model.problem import Problem
from ugs_core.model.rows import OnWorks, Rows
from ugs_core.utils.arrays import Bools, Floats, Ints

Taken = Mapping[str, Bools]  # by family that seldom binds, the rows that a plan has broken


def comes_apart(model: Model) -> bool:
    """Return whether the parts' own rows are likely to be all that binds.

    That is so if there are no amounts, and some family limits every site's works with no price for waiting.
    """
    if model.amounts or model.gain is not None:
        return False
    return any(_limits_all_years_alike(model, rows) for rows in model.rows)


def _limits_all_years_alike(model: Model, rows: Rows) -> bool:
    years = model.open_years.shape[1]
    by_year = [[term.weight[:, year::years] for year in range(years)] for term in rows.terms]
    is_limited = np.any([abs(first).sum(axis=0) for first, *_ in by_year], axis=0)
    are_alike = not any((own != first).nnz for first, *later in by_year for own in later)
    return are_alike and all(is_limited[part.sites].all() for part in model.parts)


def problems_apart(model: Model, taken: Taken | None = None) -> list[Problem]:
    """Return each part's problem. Its first constraint is the first row that bears on its choices."""
    constraints: list[list[tuple[Floats, float]]] = [[] for _ in model.parts]
    has_a_choice = model.allowed.sum(axis=1) > 1
    if model.mixes is not None:
        has_a_choice |= model.mixes.usable.any(axis=1)
    for rows in model.rows:
        among = (taken or {}).get(rows.name, np.full(len(rows.upper), not rows.seldom_bind))
        for number, usage, upper in _own_rows(model, rows, np.flatnonzero(among)):
            is_implied = not rows.seldom_bind and any(
                upper >= most and np.array_equal(usage, same) for same, most in constraints[number]
            )
            if not is_implied and usage[has_a_choice[model.parts[number].sites]].any():
                constraints[number].append((usage, upper))
    return [_under(model, part, own) for part, own in zip(model.parts, constraints, strict=True)]


def _under(model: Model, part: Part, rows: list[tuple[Floats, float]]) -> Problem:
    allowed = model.allowed[part.sites]
    constraints = Constraints(*map(np.array, zip(*rows, strict=True))) if rows else Constraints.none(allowed.shape)
    mixes = None if model.mixes is None else model.mixes.at(part.sites)
    return replace(part.problem, allowed=allowed, mixes=mixes, constraints=constraints)


def _own_rows(model: Model, rows: Rows, among: Ints) -> Iterator[tuple[int, Floats, float]]:
    """Yield each of these rows that bears on one part: that part, the least [site, design] usage, and the bound."""
    years = model.open_years.shape[1]
    part_of_site = np.full(len(model.today), -1)
    for number, part in enumerate(model.parts):
        part_of_site[part.sites] = number
    terms = [term for term in rows.terms if isinstance(term, OnWorks)]
    for row in among.tolist():
        entries = [slice(*term.weight.indptr[row : row + 2]) for term in terms]
        columns = [term.weight.indices[own] for term, own in zip(terms, entries, strict=True)]
        parts = np.unique(part_of_site[np.concatenate(columns) // years])
        if len(parts) != 1 or parts[0] < 0:
            continue
        sites = model.parts[parts[0]].sites
        is_open = model.open_years[sites]
        usage = np.zeros(model.allowed[sites].shape)
        for term, own, column in zip(terms, entries, columns, strict=True):
            weight = np.zeros(is_open.shape)
            weight.flat[column - sites.start * years] = term.weight.data[own]
            least = np.where(is_open, weight, np.inf).min(axis=1, keepdims=True)
            most = np.where(is_open, weight, -np.inf).max(axis=1, keepdims=True)
            usage += np.minimum(least * term.table[sites], most * term.table[sites])
        yield int(parts[0]), usage, float(rows.upper[row])


def sites_in_rows(model: Model, rows: Rows, among: Bools) -> list[Ints]:
    """Return the sites on which each of these rows bears."""
    weight = sum(abs(term.weight[np.flatnonzero(among)]) for term in rows.terms if isinstance(term, OnWorks))
    assert not isinstance(weight, int)
    sites = weight.indices // model.open_years.shape[1]
    return [np.unique(sites[first:end]) for first, end in pairwise(weight.indptr)]
