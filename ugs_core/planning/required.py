"""What comes before visits: the works that are promised, and then the replacements that are due."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ugs_core.model.mixes import catalogue_kinds, design_number, values_of
from ugs_core.model.model import Model
from ugs_core.model.rows import OnAmounts, OnWorks, Plan, Rows
from ugs_core.planning.limits.refusals import Shortfall, refusal
from ugs_core.planning.limits.terms import Purse
from ugs_core.solve.linked.fitting import FEW_CONTRACTS, Growth, best_linear, fit
from ugs_core.utils.arrays import Bools, Floats, Ints


class Posed(NamedTuple):
    """A model, and a plan of it that does no more than it must."""

    model: Model
    least: Plan
    replaced: Bools | None = None  # [site, kind] the replacements that it requires, as they come first


def posed(
    purse: Purse, model: Model, *, thorough: bool = True, least: Plan | None = None, like: Plan | None = None
) -> Posed:
    """Return the model with the replacements that come first required.

    `least` is its `least_plan`, if that is known. The years of a plan `like` it are tried first. Unless it is to be
    `thorough`, no contract is moved to make room for a replacement.

    Raises `NoPlanError`, with what is short, if the promised works cannot be done.
    """
    least = least or least_plan(model, purse.cost, like)
    if least is None:
        raise refusal(purse, shortfall(model, purse.cost))
    urgency = purse.setup.urgency
    return (
        Posed(model, least) if urgency is None else _with_due_first(model, least, urgency, purse.cost, thorough, like)
    )


def least_plan(model: Model, cost: Floats, like: Plan | None = None) -> Plan | None:
    """Return a plan with only the works that are required, or None if there is none."""
    cheapest = _cheapest(model, cost)
    return (
        fit(model, cheapest, *filter(None, [like])) or best_linear(_of_required_sites(model, cost).maximising(None))[0]
    )


def shortfall(model: Model, cost: Floats) -> Shortfall:
    """Return what is short in a model for which no plan was found."""
    required = _of_required_sites(model, cost)
    fitting = model.put_off(_cheapest(model, cost))  # a plan that keeps the families so far
    for number, rows in enumerate(model.rows):
        is_the_last = number == len(model.rows) - 1
        found = None if is_the_last else least_plan(replace(model, rows=model.rows[: number + 1]), cost, fitting)
        if found is None:
            return Shortfall(rows, _passing_by_least(replace(required, rows=model.rows[:number]), rows) or fitting)
        fitting = found
    raise AssertionError("A model with no rows has a plan.")


def _passing_by_least(model: Model, rows: Rows) -> Plan | None:
    """Return the plan of a model that passes some further rows by least."""
    most = np.abs(rows.upper) + 1
    for term in rows.terms:
        if isinstance(term, OnWorks):
            largest = (np.abs(term.table) * model.allowed).max(axis=1)
            if model.mixes is not None:
                largest = np.maximum(largest, np.abs(values_of(term.table, model.mixes.required_designs())))
            most = most + abs(term.weight) @ np.repeat(largest, model.open_years.shape[1])
        else:
            most = most + abs(term.weight) @ term.amounts.upper
    stretched, over = rows.stretched(most)
    plan, _ = best_linear(model.plus(stretched).maximising(Rows("", (OnAmounts.sum_of(over, -1),), np.zeros(1))))
    return plan


def _cheapest(model: Model, cost: Floats) -> Ints:
    """Return the designs that do only what is required."""
    listed = np.where(model.allowed, cost, np.inf).argmin(axis=1)
    return np.asarray(listed if model.mixes is None else np.maximum(listed, model.mixes.required_designs()))


def _of_required_sites(model: Model, cost: Floats) -> Model:
    """Return the model in which only the sites that must have works have any. A fund may pay for dearer ones."""
    return model.fixing(model.today, _cheapest(model, cost) == model.today)


def _with_due_first(
    model: Model, least: Plan, urgency: Floats, cost: Floats, thorough: bool, like: Plan | None
) -> Posed:
    """Require each replacement, the most urgent first, if years and payments can be found beside those before it."""
    listed = catalogue_kinds(np.arange(model.allowed.shape[1]), urgency.shape[1])  # [design, kind]
    growth = Growth(model, least, thorough=thorough)
    taken = np.zeros(urgency.shape, bool)
    due = np.argwhere(urgency > 0)
    for site, kind in due[np.argsort(-urgency[urgency > 0], kind="stable")].tolist():
        taken[site, kind] = True
        design = _cheapest_with(model, site, taken[site], listed, cost)
        if design is not None and growth.take(site, design, [] if like is None else [like.years[site]]):
            continue
        # A fund for some kinds may pay for dearer works at a required site, and so leave the budget for this.
        is_worth_a_search = thorough and model.amounts and (growth.designs != model.today).sum() < FEW_CONTRACTS
        other = least_plan(model.requiring(taken), cost) if design is not None and is_worth_a_search else None
        if other is None:
            taken[site, kind] = False
        else:
            growth = Growth(model, other)
    return Posed(model.requiring(taken), growth.plan, taken)


def _cheapest_with(model: Model, site: int, kinds: Bools, listed: Bools, cost: Floats) -> int | None:
    having = np.flatnonzero(model.allowed[site] & (listed >= kinds).all(axis=1))
    if len(having):
        return int(having[cost[site, having].argmin()])
    if model.mixes is None:
        return None
    mixes = model.mixes.at(np.array([site]))
    mix = mixes.required | kinds
    is_allowed = mix.sum() > 1 and mixes.permit(mix)[0]
    return design_number(np.flatnonzero(mix).tolist(), mixes.count) if is_allowed else None
