"""The model in which money that is left over goes to the works that add most on top of a plan, wherever those are."""

from dataclasses import replace

import numpy as np

from ugs_core.model.constraints import ROUNDING
from ugs_core.model.mixes import holding
from ugs_core.model.model import Model, Part
from ugs_core.model.problem import welfare_slope
from ugs_core.model.rows import Plan
from ugs_core.planning.limits.terms import Purse
from ugs_core.planning.problems import limits_of
from ugs_core.utils.arrays import Floats, Ints

LEAST_CANDIDATES = 100  # sites
TIMES_THE_POOL = 6  # what the candidates' best works cost together


def spare_funds(purse: Purse, plan: Plan) -> float:
    funds = purse.setup.funds
    if funds is None or purse.payments is None:
        return 0.0
    return max(float(funds.amount.sum() - purse.payments.amounts.in_plan(plan).sum()), 0)


def on_top_of(purse: Purse, designs: Ints, pool: float, own: Model) -> Model:
    """Return the model in which each site keeps its works, and may add those that the money left could pay for."""
    setup = purse.setup
    sites = setup.sites
    model = limits_of(purse)
    extra = (sites.cost - sites.cost_of(designs)[:, None]) * purse.prices.min()
    allowed = model.allowed & (extra >= 0) & (extra <= pool * (1 + ROUNDING))
    for site in np.flatnonzero(designs != sites.today).tolist():
        allowed[site] &= setup.design_space.site_options[site].keeping(designs[site], allowed.shape[1])
    allowed |= np.arange(allowed.shape[1]) == designs[:, None]
    mixes = model.mixes
    if mixes is not None:
        has_mixes = mixes.usable.any(axis=1, keepdims=True)
        mixes = replace(mixes, required=mixes.required | has_mixes & holding(designs, mixes.count))
    # A standard is planned for again once the money has moved.
    parts = tuple(part._replace(problem=replace(part.problem, cover=None)) for part in own.parts)
    return replace(model, allowed=allowed, mixes=mixes, parts=parts)


def at_the_likeliest(model: Model, designs: Ints, purse: Purse, pool: float) -> Model:
    """Return the model with a choice only at the sites where more works promise most for their money.

    In a city of millions, that spares copying the walks to every other park.
    """
    sites = purse.setup.sites
    gain = np.zeros(model.allowed.shape)
    for part in model.parts:
        gain[part.sites] = part.weight * _gain_by_the_slope(part, designs[part.sites])
    extra = sites.cost - sites.cost_of(designs)[:, None]
    rate = np.where(model.allowed & (gain > 0), gain / np.maximum(extra, 1e-9), 0)
    best_rate = rate.max(axis=1)
    order = np.argsort(-best_rate, kind="stable")[: np.count_nonzero(best_rate)]
    is_likely = np.zeros(len(designs), bool)
    is_likely[order[:LEAST_CANDIDATES]] = True
    is_likely[order[np.cumsum(extra[order, rate[order].argmax(axis=1)]) <= TIMES_THE_POOL * pool]] = True
    if model.mixes is not None:  # what could be added to a mix is not listed
        is_likely |= (designs != model.today) & model.mixes.usable.any(axis=1)
    # Under a cap on parks, only those that have works can take more, however little that promises.
    if purse.setup.scenario.parks_per_year is not None:
        is_likely |= designs != model.today
    parts = tuple(
        part._replace(problem=part.problem.with_choices_at(is_likely[part.sites], designs[part.sites]))
        for part in model.parts
    )
    return replace(model.fixing(designs, ~is_likely), parts=parts)


def _gain_by_the_slope(part: Part, designs: Ints) -> Floats:
    """Return the most that a change to each design could add, by [site, design]."""
    problem = part.problem
    slope = problem.nearness.T @ (problem.weight * welfare_slope(problem.pull(designs), problem.aversion))
    gain = np.zeros(problem.allowed.shape)
    np.add.at(gain, problem.site, slope[:, None] * (problem.appeal - problem.appeal_of(designs)[:, None]))
    return gain
