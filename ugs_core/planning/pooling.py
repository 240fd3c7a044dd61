"""What the boroughs cannot spend goes to the works that add most on top of their plans, wherever those are."""

from dataclasses import replace

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.mixes import holding
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.problem import Problem
from ugs_core.model.spacing import built_among
from ugs_core.planning.budget_constraints import budget_needed, most_new_parks
from ugs_core.planning.city_limits import beside_others
from ugs_core.planning.problems import looser, pose_at_sites
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.planning.years import part_spent
from ugs_core.utils.arrays import Floats, Ints

LEAST_CANDIDATES = 60  # sites
TIMES_THE_POOL = 4  # what the candidates' best works cost together


def pooled(setup: Setup, budgets: Floats, designs: Ints, aversion: float, solver: Solver) -> tuple[Floats, Ints]:
    """The budgets once money has moved, and designs that they pay for. No borough gives what it was using."""
    left = np.maximum(budgets - _needed(setup, budgets, designs), 0)
    sites = _candidates(setup, designs, left.sum())
    if len(setup.scope.planned) < 2 or not len(sites):
        return budgets, designs
    problem = _on_top_of(setup, designs, sites, left.sum(), aversion)
    richer = designs.copy()
    problem = beside_others(problem, setup, budgets, sites, designs, alone=True)
    gain_gap = None if solver.scenario.gap_of_gain is None else looser(solver.scenario.gap_of_gain)
    solver = solver.change(gap_of_gain=gain_gap, method="cuts")
    richer[sites] = solver.solve({0: problem}, {0: [designs[sites]]})[0].designs

    needed = _needed(setup, budgets, richer)
    received = np.maximum(needed - budgets, 0)
    spare = np.maximum(budgets - needed, 0)
    kept = spare * max(1 - received.sum() / (spare.sum() or 1), 0)
    return (needed + kept if received.any() else budgets), richer


def _needed(setup: Setup, budgets: Floats, designs: Ints) -> Floats:
    """[borough] the least budget for these designs; all of its own for a borough that is not being planned."""
    needed = budgets.astype(float)
    for borough in setup.scope.planned:
        needed[borough] = budget_needed(setup, borough, designs[setup.sites.of(borough)])
    return needed


def _extra_claim(setup: Setup, designs: Ints) -> Floats:
    """[site, design] the most by which a change raises the budget that its borough needs."""
    sites = setup.sites
    not_reserved = np.where(sites.new, 1, max(1 - setup.scenario.new_park_reserve, 1e-6)) * part_spent(setup.scenario)
    return np.asarray((sites.cost - sites.cost_of(designs)[:, None]) / not_reserved[:, None])


def _candidates(setup: Setup, designs: Ints, pool: float) -> Ints:
    """The sites where more works promise most for their money, by the slope of the objective."""
    sites = setup.sites
    visits = setup.planned_on
    appeal = visits.sites.appeal_of(designs)
    staying = 1 / (1 + visits.nearness @ appeal.ravel())
    slope = (visits.nearness.T @ (visits.people.count.ravel() * staying**2)).reshape(-1, AGE_GROUPS)
    gain = np.einsum("sa,sad->sd", slope, visits.sites.appeal - appeal[:, :, None])
    extra = _extra_claim(setup, designs)
    on_offer = sites.allowed & (extra > 0) & (extra <= pool) & (gain > 0)
    rate = np.where(on_offer, gain / np.maximum(extra, 1e-9), 0)
    best_rate = rate.max(axis=1)
    if sites.mixes is not None:  # what could be added to a mix is not listed, so every mix is a candidate
        best_rate[designs > sites.today] = np.inf
    if setup.urgency is not None:  # so is every park with a backlog, whatever it gains
        count = setup.urgency.shape[1]
        is_waiting = (setup.urgency > 0) & ~holding(np.minimum(designs, 2**count), count)
        best_rate[is_waiting.any(axis=1)] = np.inf
    order = np.argsort(-best_rate, kind="stable")
    order = order[((best_rate > 0) & setup.design_space.in_scope)[order]]
    cost = (np.maximum(extra, 0) * on_offer)[order, rate[order].argmax(axis=1)]
    is_early = np.cumsum(np.isfinite(best_rate[order])) <= LEAST_CANDIDATES
    return np.sort(order[is_early | (np.cumsum(cost) <= TIMES_THE_POOL * pool)])


def _on_top_of(setup: Setup, designs: Ints, own: Ints, pool: float, aversion: float) -> Problem:
    """The choice, at some sites, of works to add to those that they have."""
    sites = setup.sites
    extra = _extra_claim(setup, designs)[own]
    constraints = Constraints(extra[None], np.array([pool]))
    is_built = sites.new & (designs > 0)
    for borough in setup.scope.planned:
        cap = most_new_parks(setup, borough)
        if cap is not None:
            unbuilt = (sites.borough == borough) & sites.new & ~is_built
            constraints = constraints.plus(
                built_among(unbuilt[own], extra.shape[1]), cap - is_built[sites.of(borough)].sum()
            )

    problem = pose_at_sites(setup, own, constraints, designs, aversion)
    keeps_them = np.array(
        [setup.design_space.site_options[site].keeping(designs[site], extra.shape[1]) for site in own]
    )
    mixes = problem.mixes
    if mixes is not None:
        has_mixes = mixes.usable.any(axis=1, keepdims=True)
        mixes = replace(mixes, required=mixes.required | has_mixes & holding(designs[own], mixes.count))
    return replace(problem, allowed=problem.allowed & keeps_them & (extra >= 0), today=designs[own], mixes=mixes)
