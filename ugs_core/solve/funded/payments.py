"""Paying for given designs from several sources."""

import numpy as np

from ugs_core.model.constraints import ROUNDING
from ugs_core.model.due import affordable_due, least_designs, requiring
from ugs_core.model.payers import Payers
from ugs_core.model.problem import Problem
from ugs_core.solve.linear import LinearProgramme
from ugs_core.utils.arrays import Bools, Floats, Ints

FUNDS_FIRST = 1.01  # what a payment from a fund counts for, beside one from a budget


def most_paid(payers: Payers, designs: Ints) -> Floats:
    """[source, borough, class] the largest payments that are possible, with as much as can be from funds."""
    bills = np.maximum(payers.bills(designs), 0)
    paid = np.zeros(payers.may_pay.shape)
    source, borough, kind = np.nonzero(payers.may_pay & (bills > 0))
    if not len(source):
        return paid
    programme = LinearProgramme()
    is_a_fund = source >= len(payers.amount) - payers.funds
    payments = programme.columns(np.where(is_a_fund, FUNDS_FIRST, 1))
    programme.enter(programme.rows(bills)[borough, kind], payments, 1)
    programme.enter(programme.rows(payers.amount)[source], payments, 1)
    found = programme.relaxed()
    assert found is not None  # paying nothing is always possible
    paid[source, borough, kind] = found.values
    return paid


def exhausted_sources(payers: Payers, designs: Ints) -> list[Bools]:
    """[source] sets whose cuts these designs break; none if they can be paid for."""
    paid = most_paid(payers, designs)
    bills = payers.bills(designs)
    noise = ROUNDING * max(bills.sum(), 1)
    found: dict[bytes, Bools] = {}
    for borough, kind in np.argwhere(bills - paid.sum(axis=0) > noise).tolist():
        sources = payers.may_pay[:, borough, kind]
        while True:  # any bill that they pay could free them, were it paid by another
            more = sources | payers.sources_for(np.asarray((paid[sources] > noise).any(axis=0)))
            if (more == sources).all():
                break
            sources = more
        found[sources.tobytes()] = sources
    return list(found.values())


def payable_due(problem: Problem, payers: Payers) -> Bools:
    """[site, kind] the replacements that come first, as far as they can be paid for."""
    known: set[bytes] = set()
    constraints = problem.constraints
    while True:
        due = affordable_due(problem, constraints)
        broken = exhausted_sources(payers, least_designs(requiring(problem, due)))
        if not broken:
            return due
        if all(sources.tobytes() in known for sources in broken):  # the promises alone take all there is
            return np.zeros_like(due)
        for sources in broken:
            known.add(sources.tobytes())
            constraints = payers.with_cut(constraints, sources)
