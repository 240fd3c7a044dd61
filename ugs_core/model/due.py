"""Replacements that come before anything new."""

from dataclasses import replace

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.mixes import design_number, holding, values_of
from ugs_core.model.problem import Problem
from ugs_core.utils.arrays import Bools, Floats, Ints


def with_due_first(problem: Problem) -> Problem:
    """The problem with each replacement required, the most urgent first, if it fits beside those before it."""
    return problem if problem.urgency is None else requiring(problem, affordable_due(problem))


def affordable_due(problem: Problem, constraints: Constraints | None = None) -> Bools:
    """[site, kind] the replacements that `with_due_first` requires, within these constraints or else its own."""
    assert problem.urgency is not None
    constraints = constraints or problem.constraints
    holds = _listed_kinds(problem)
    designs = least_designs(problem)
    used = constraints.used(designs)
    taken = np.zeros(problem.urgency.shape, bool)
    due = np.argwhere(problem.urgency > 0)
    for site, kind in due[np.argsort(-problem.urgency[problem.urgency > 0], kind="stable")].tolist():
        wanted = taken[site].copy()
        wanted[kind] = True
        design = _cheapest_with(problem, site, wanted, holds)
        if design is None:
            continue
        used_if = used + _usage(constraints, site, design) - _usage(constraints, site, designs[site])
        if not constraints.excess(used_if):
            taken[site] = wanted
            designs[site] = design
            used = used_if
    return taken


def requiring(problem: Problem, kinds: Bools) -> Problem:
    """The problem in which each site must take these [site, kind] kinds, and nothing else comes first."""
    lacks_one = kinds.astype(float) @ ~_listed_kinds(problem).T > 0
    mixes = None if problem.mixes is None else replace(problem.mixes, required=problem.mixes.required | kinds)
    ends = np.cumsum([len(part.allowed) for part in problem.parts], dtype=int)
    parts = tuple(map(requiring, problem.parts, np.split(kinds, ends)))
    return replace(problem, allowed=problem.allowed & ~lacks_one, mixes=mixes, parts=parts, urgency=None)


def least_designs(problem: Problem) -> Ints:
    """The cheapest designs that are allowed, which do only what is required."""
    listed = np.where(problem.allowed, _cost(problem), np.inf).argmin(axis=1)
    return np.asarray(listed if problem.mixes is None else np.maximum(listed, problem.mixes.required_designs()))


def _cost(problem: Problem) -> Floats:
    """[site, design] what the constraints count in all, with the design's number to settle ties."""
    usage = problem.constraints.usage
    return np.asarray(usage.sum(axis=0) + 1e-6 * np.arange(usage.shape[2]))


def _listed_kinds(problem: Problem) -> Bools:
    """[design, kind]"""
    assert problem.urgency is not None
    count = problem.urgency.shape[1]
    return holding(np.minimum(np.arange(problem.allowed.shape[1]), 2**count), count)


def _cheapest_with(problem: Problem, site: int, kinds: Bools, holds: Bools) -> int | None:
    listed = np.flatnonzero(problem.allowed[site] & (holds >= kinds).all(axis=1))
    if len(listed):
        return int(listed[problem.constraints.usage[:, site, listed].sum(axis=0).argmin()])
    if problem.mixes is None:
        return None
    mixes = problem.mixes.at(np.array([site]))
    mix = mixes.required | kinds
    is_allowed = mix.sum() > 1 and mixes.permit(mix)[0]
    return design_number(np.flatnonzero(mix).tolist(), mixes.count) if is_allowed else None


def _usage(constraints: Constraints, site: int, design: int) -> Floats:
    """[constraint]"""
    return values_of(constraints.usage[:, site : site + 1], np.array([design]))[:, 0]
