"""Tests of how much a plan rests on its assumptions: where it spends, what it builds there, and what it gains."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ugs_core.model.mixes import added_by_kind, paid_once
from ugs_core.model.people import AGE_GROUPS, by_age_group
from ugs_core.model.problem import welfare, welfare_slope
from ugs_core.model.scoring import score_access
from ugs_core.planning.designs.design_space import make_design_space
from ugs_core.planning.limits.needs import least_budgets
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.planning.splits import Split
from ugs_core.questions.uncertainty.samples import can_draw, draw
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.assignments import assign
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.many_designs.best_mixes import best_mixes
from ugs_core.solve.many_designs.listing import Listing
from ugs_core.solve.together import Effort
from ugs_core.utils.arrays import Floats, Ints, sum_by
from ugs_core.utils.cache import cached_step
from ugs_core.utils.language import tr

QUICK_SAMPLES = 10
RIVAL_MIXES = 200  # of a large catalogue, among which the next best is looked for


def under_other_guesses(outcome: AllocationOutcome, boroughs: Sequence[int], runtime: Runtime) -> Ints:
    """Plan these boroughs again under samples of other assumptions, and return the city's [sample, site] designs.

    The split of the budget stays the same. Required projects are kept whatever they cost in a sample, and may be done
    in any year.
    """
    if outcome.is_pooled:  # what one borough gets depends on all the others
        boroughs = outcome.setup.scope.planned
    return runtime.cache.get(_plans_of_samples, outcome, boroughs, runtime)


@cached_step()
def _plans_of_samples(outcome: AllocationOutcome, boroughs: Sequence[int], runtime: Runtime) -> Ints:
    setup = outcome.setup
    scenario = _in_any_year(setup.design_space.decided)
    solver = Solver(scenario, runtime, Effort.GOOD_PLAN)
    plans = []
    for number, values in enumerate(draw(scenario, QUICK_SAMPLES, from_fit=scenario.fit is not None)):
        runtime.check_stop()
        runtime.report(number / QUICK_SAMPLES, tr("Planning again under other guesses"))
        sample = prepare_again(setup, assign(scenario, values), runtime)
        # A pooled budget is cut to its plan's cost, so any sample with higher costs would have to drop a park.
        budgets = np.maximum(outcome.purse.before_pooling, least_budgets(sample))
        plans.append(_planned_again(outcome, sample, budgets, boroughs, solver))
    return np.array(plans)


def _planned_again(
    outcome: AllocationOutcome, sample: Setup, budgets: Floats, boroughs: Sequence[int], solver: Solver
) -> Ints:
    """Return the city's designs with these boroughs planned again, and the others too if they share any limit."""
    scenario = sample.scenario
    scope = sample.scope
    builds_on_no_land = (outcome.designs[sample.design_space.to_find] > 0).any() and scenario.search_area_share < 1
    if not (scenario.funds or scenario.parks_per_year or builds_on_no_land):
        scope = replace(scope, planned=list(boroughs))
    split = Split.of(replace(sample, scope=scope), budgets, outcome.aversion, may_pool=outcome.is_pooled)
    designs = split.planned(solver).designs
    return np.where(np.isin(sample.sites.borough, scope.planned), designs, outcome.designs)


def _in_any_year(scenario: Scenario) -> Scenario:
    undated = [row.model_copy(update={"year": None}) for row in scenario.decisions]
    return scenario.change(decisions=undated, yearly_budgets=(), carry_over=True)


def times_funded(outcome: AllocationOutcome, runtime: Runtime) -> Ints | None:
    """Return, for each site, how many of the `QUICK_SAMPLES` samples fund it, or None if there is nothing to vary."""
    scenario = outcome.setup.scenario
    if not can_draw(scenario):
        return None
    plans = under_other_guesses(outcome, outcome.setup.scope.planned, runtime)
    return np.asarray((plans > outcome.setup.sites.today).sum(axis=0))


def gain_range(outcome: AllocationOutcome, borough: int | None = None) -> tuple[float, float] | None:
    """Return the least and the most people gained, or None if no effect has a range.

    The cases compared are the effects as planned, all at the low end of their ranges, and all at the high end.
    """
    gains = outcome.setup.cache.get(_gains_at_the_ends, outcome)
    totals = gains.sum(axis=1) if borough is None else gains[:, borough]
    return (float(totals.min()), float(totals.max())) if len(totals) > 1 else None


@cached_step()
def _gains_at_the_ends(outcome: AllocationOutcome) -> Floats:
    """Return the people gained by [case, borough], with the effects as planned and at each end of their ranges."""
    setup = outcome.setup
    gains = []
    for appeal in (setup.sites.appeal, *setup.cache.get(_appeal_at_the_ends, setup)):
        visits = replace(setup.visits, sites=replace(setup.sites, appeal=appeal))
        added = score_access(visits, outcome.designs).share - score_access(visits, setup.sites.today).share
        gains.append(sum_by(visits.people.borough, (setup.scope.residents * added).sum(axis=1), len(setup.scope.names)))
    return np.array(gains)


@cached_step(keep=4)
def _appeal_at_the_ends(setup: Setup) -> list[Floats]:
    scenario = setup.design_space.decided
    effects = {
        key: span for key, span in scenario.ranges_in_use.items() if key.endswith(("effect_factor", "theta_scale"))
    }
    ends = []
    for values in zip(*effects.values(), strict=True):
        varied = assign(scenario, dict(zip(effects, values, strict=True)))
        space, _ = make_design_space(setup.city, varied, setup.scope, setup.design_space.table, setup.cache)
        ends.append(space.sites.appeal)
    return ends


class NextBest(NamedTuple):
    """The best alternative to the planned works at one site that costs no more."""

    design: int
    cost: float
    part_of_the_gain: float  # of what the planned works add


def next_best(outcome: AllocationOutcome, site: int) -> NextBest | None:
    """Return the site's allowed design of most gain that differs from the plan's and costs no more, or None.

    All other sites stay as planned.
    """
    setup = outcome.setup
    sites = setup.sites
    planned = int(outcome.designs[site])
    added_cost = sites.added_cost[[site]]
    money = sites.added_cost_of(outcome.designs)[site] * (1 + 1e-9)

    near = setup.visits.nearness[:, by_age_group(np.array([site]))].tocoo()
    people = setup.scope.residents.ravel()[near.row]
    without = outcome.designs.copy()
    without[site] = sites.today[site]
    pull = (setup.visits.nearness @ sites.appeal_of(without).ravel())[near.row]
    added_appeal = sites.appeal[site] - sites.appeal[site, :, [sites.today[site]]].T  # [age, design]

    designs = np.arange(sites.cost.shape[1])
    allowed = sites.allowed[site]
    if sites.mixes is not None:
        mixes = sites.mixes.at(np.array([site]))
        slopes = np.bincount(near.col, people * near.data * welfare_slope(pull), AGE_GROUPS)
        within = mixes.plus(np.maximum(added_by_kind(added_cost), 0), money - paid_once(added_cost))
        rivals = best_mixes(within, (slopes @ added_appeal)[None], np.full(1, -np.inf), RIVAL_MIXES).designs
        listing = Listing.of(allowed[None], mixes).plus(rivals).plus([[planned]])
        designs = listing.designs[0]
        allowed = listing.allowed[0]
        added_cost = listing.widened(added_cost)
        added_appeal = listing.widened(added_appeal, np.zeros(AGE_GROUPS, int))

    gains = people @ (welfare(pull[:, None] + near.data[:, None] * added_appeal[near.col]) - welfare(pull)[:, None])
    others = np.flatnonzero(allowed & (designs != planned) & (added_cost[0] <= money) & (gains > 0))
    own_gain = gains[designs == planned][0]
    if not len(others) or own_gain <= 0:
        return None
    best = others[gains[others].argmax()]
    return NextBest(int(designs[best]), float(added_cost[0, best]), float(gains[best] / own_gain))
