"""A standard of access as rows of a model that is solved whole: first its objective, and then a limit.

Each shortfall of `covering.py` gets an amount from 0 to 1, which is no more than the number of works that meet any one
of its needs. So the weighted sum of those amounts is the weight that is brought up to the standard.
"""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.cover import Cover
from ugs_core.model.mixes import FIRST_KIND, SINGLES
from ugs_core.model.model import Model, Part
from ugs_core.model.rows import Amounts, OnAmounts, OnWorks, Plan, Rows
from ugs_core.model.solution import OBJECTIVE_NOISE, Solution, Status
from ugs_core.solve.covering import find_shortfalls
from ugs_core.solve.lexicographic import WIDEST_GAP
from ugs_core.solve.linked.fitting import best_linear
from ugs_core.solve.many_designs.listing import Listing
from ugs_core.solve.scip import why_unproven
from ugs_core.solve.together import Effort, Together, solve_together
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.cache import cached_step

FEW_SHORTFALLS = 200  # with more, visits are maximised among the plans that close the same ones, not as much weight
SCALE = 1e6  # of the weights, so that a row's allowance is far less than one resident
ROUGH_GAP = 0.02  # for a plan that is not to be proven


@cached_step(keep=200)
def solve_to_standard_together(
    model: Model,
    start: Plan,
    hints: Sequence[Plan],
    gap: float,
    gain_gap: float | None,
    time_limit: float,
    effort: Effort = Effort.PROOF,
    bound: float = np.inf,
) -> Together:
    """Return the plan that brings most people up to the parts' standard and then draws most visits.

    The arguments are those of `solve_together`. The solution's objective and bound are the standard's.
    """
    began = time.perf_counter()
    needs, closed, weights = _needs(model)
    gained = Rows("standard", (OnAmounts(closed, csr_array(weights[None])),), np.zeros(1))
    covering = model.plus(needs, *model.while_covering).maximising(gained)
    for_the_proof = effort == Effort.PROOF
    found, most = best_linear(covering, min(gap, WIDEST_GAP) if for_the_proof else ROUGH_GAP, time_limit, _mixes(model))
    plans = [own for own in (found, start) if own is not None]
    plans += [hint for hint in hints if model.plus(*model.while_covering).permits(hint)]
    best = max(plans, key=model.value)

    is_closed = _closed_by(needs, closed, best)
    if len(weights) > FEW_SHORTFALLS:
        kept = [Rows(needs.name, needs.terms[1:], -(needs.terms[0].weight @ is_closed))]
    else:
        kept = [needs, Rows("standard", (OnAmounts(closed, -csr_array(weights[None])),), -weights[None] @ is_closed)]
    for_visits = tuple(part._replace(problem=replace(part.problem, cover=None)) for part in model.parts)
    covered = replace(best, amounts={**best.amounts, closed.name: is_closed})
    seconds_left = max(time_limit - (time.perf_counter() - began), 0)
    plan, visits = solve_together(
        replace(model.plus(*kept), parts=for_visits), covered, hints, gap, gain_gap, seconds_left, effort
    )

    value = model.value(plan)
    today = model.value(Plan(model.today, plan.years))
    most = max(min(today + most / SCALE, today + weights.sum() / SCALE, bound), value)
    is_proven = most - value <= WIDEST_GAP * (most - today) + OBJECTIVE_NOISE or not for_the_proof
    status = visits.status if is_proven else why_unproven(began, time_limit)
    if status == Status.UNPROVEN and is_proven:  # no bound is claimed on visits
        status = Status.OPTIMAL
    return Together(plan, Solution(plan.designs, value, most, status, time.perf_counter() - began, today))


def _cover_of(part: Part) -> Cover:
    assert part.problem.cover is not None
    return part.problem.cover


def _mixes(model: Model) -> Listing:
    """Return the listed designs, with every mix of the kinds that bear on the standard."""
    gives = np.concatenate([_cover_of(part).gives for part in model.parts])
    return Listing.of(model.allowed, model.mixes).for_a_standard(replace(_cover_of(model.parts[0]), gives=gives))


def _needs(model: Model) -> tuple[Rows, Amounts, Floats]:
    """Return the rows that tie each shortfall to the works that meet its needs, its amount, and its weight."""
    sites, width = model.allowed.shape
    tables: list[Floats] = []
    entries = []  # of a need's row, a table and a site
    shortfall_of_row: list[int] = []
    weights: list[float] = []
    boroughs = []
    for part in model.parts:
        cover = _cover_of(part)
        site = cover.site + part.sites.start
        # A site may be an asset under several rules, and then has a table for each.
        layer = np.array([np.count_nonzero(site[:asset] == own) for asset, own in enumerate(site)], int)
        tables += [np.zeros((sites, width)) for _ in range(layer.max(initial=-1) + 1 - len(tables))]
        for asset, gives in enumerate(_adding_up(cover.gives, model)):
            tables[layer[asset]][site[asset]] = gives
        # Every shortfall against today has a row, even if the required works close it.
        could = np.ones((sites - part.sites.start, width), bool)
        shortfalls = find_shortfalls(cover, could)
        for weight, needs in zip(shortfalls.weight, shortfalls.needs, strict=True):
            for need in needs:
                entries += [(len(shortfall_of_row), layer[asset], site[asset]) for asset in need]
                shortfall_of_row.append(len(weights))
            weights.append(SCALE * part.weight * weight)
            boroughs.append(model.borough[site[needs[0][0]]])

    rows = len(shortfall_of_row)
    closed = Amounts("closed", np.zeros(len(weights)), np.ones(len(weights)), np.array(boroughs, int))
    own = csr_array((np.ones(rows), (np.arange(rows), np.array(shortfall_of_row, int))), (rows, len(weights)))
    row, layer, site = np.reshape(entries, (-1, 3)).T.astype(int)
    any_year = np.ones((1, model.open_years.shape[1]))
    meeting = [
        OnWorks.of(table, csr_array((-1.0 * (layer == number), (row, site)), (rows, sites)), any_year)
        for number, table in enumerate(tables)
    ]
    return Rows("needs", (OnAmounts(closed, own), *meeting), np.zeros(rows)), closed, np.array(weights)


def _adding_up(gives: Bools, model: Model) -> Floats:
    """Return an [asset, design] count that is above 0 where these flags are set, and that adds up over a mix."""
    counts = gives.astype(float)
    if model.mixes is not None:
        counts[:, SINGLES] = np.maximum(counts[:, SINGLES], counts[:, [1]])
        counts[:, -1] = counts[:, FIRST_KIND] + counts[:, FIRST_KIND + 1] - counts[:, 1]
    return counts


def _closed_by(needs: Rows, closed: Amounts, plan: Plan) -> Floats:
    """Return 1 for each shortfall that a plan's works close."""
    is_unmet = needs.used(replace(plan, amounts={closed.name: closed.upper})) > 0.5
    return np.asarray(needs.terms[0].weight.T @ is_unmet.astype(float) == 0, float)
