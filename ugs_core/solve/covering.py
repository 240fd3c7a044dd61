"""Maximal covering and set covering in SCIP, for a standard of access.

Rows that meet the standard under every solution, or under none, are taken out, and those with the same needs become one
shortfall. A shortfall's variable can be 1 only if some chosen design meets each of its needs. That is the problem
itself, less what `dominance.py` drops, so SCIP's bound is one on the weight covered, or on the cost.
"""

import time
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, quicksum
from scipy.sparse import csr_array

from ugs_core.model.constraints import ROUNDING, Constraints
from ugs_core.model.cover import Cover
from ugs_core.solve.dominance import best_among_sites, best_of_each_site, not_implied
from ugs_core.solve.scip import DesignVariables, ScipStatus, new_model, no_plan, run
from ugs_core.utils.arrays import Bools, Floats, Ints, any_in_row

SCALE = 1e5  # of all the shortfalls' weight, inside SCIP
SAME = 1e-9  # of all the weight: coverings this near are tied
TIE_NODES = 100
COST_GAP = 1e-4

Need = tuple[int, ...]  # assets, of which one must be there


@dataclass(frozen=True, eq=False)
class Shortfalls:
    """The rows that projects could bring up to the standard, those with the same needs as one."""

    already: float  # the weight that meets it under any solution
    weight: Floats  # [shortfall]
    needs: list[tuple[Need, ...]]  # [shortfall]

    def table(self, assets: int) -> csr_array:
        """[need, asset], each need once."""
        needs = list(dict.fromkeys(chain.from_iterable(self.needs)))
        ends = np.cumsum([0, *map(len, needs)])
        columns = np.fromiter(chain.from_iterable(needs), int)
        return csr_array((np.ones(len(columns)), columns, ends), shape=(len(needs), assets))

    def closed_by(self, assets: Bools) -> Bools:
        """[shortfall] whether these assets meet all its needs."""
        there = set(np.flatnonzero(assets).tolist())
        return np.array([not any(map(there.isdisjoint, needs)) for needs in self.needs], bool)

    def take_all_to_reach(self, weight: float, cover: Cover) -> bool:
        """Whether every one must be closed to cover this weight."""
        return bool(weight - self.already >= self.weight.sum() - SAME * cover.weight.sum())


class CoveringAnswer(NamedTuple):
    designs: Ints
    bound: float
    proven: bool


def find_shortfalls(cover: Cover, allowed: Bools) -> Shortfalls:
    possible = cover.possible_assets(allowed)
    certain = ~any_in_row(~cover.gives & allowed[cover.site])
    always_met = cover.met_with(certain)
    rows = np.flatnonzero(cover.met_with(possible) & ~always_met & (cover.weight > 0))
    by_requirement = [
        _needs(lacks[rows], reach[rows], possible, certain)
        for lacks, reach in zip(cover.lacks, cover.reach, strict=True)
    ]
    merged: dict[tuple[Need, ...], float] = {}
    for weight, *own in zip(cover.weight[rows].tolist(), *by_requirement, strict=True):
        needs = tuple(need for need in own if need)
        merged[needs] = merged.get(needs, 0) + weight
    return Shortfalls(float(cover.weight @ always_met), np.array(list(merged.values())), list(merged))


def _needs(lacks: Bools, reach: csr_array, possible: Bools, certain: Bools) -> list[Need]:
    """For one requirement and each row, the assets that could meet it; none if it is met anyway."""
    assets = np.flatnonzero(possible)
    near = reach[:, assets].sorted_indices()
    lacking = lacks & (near @ certain[assets].astype(float) == 0)
    in_reach = assets[near.indices].tolist()
    spans = pairwise(near.indptr.tolist())
    return [tuple(in_reach[a:b]) if lack else () for (a, b), lack in zip(spans, lacking.tolist(), strict=True)]


class Covering:
    """A model with a variable for each shortfall, which is 1 only if the designs close it."""

    def __init__(self, cover: Cover, shortfalls: Shortfalls, allowed: Bools, constraints: Constraints) -> None:
        allowed = _undominated(cover, shortfalls, allowed, constraints)
        self.cover = cover
        self.shortfalls = find_shortfalls(cover, allowed)  # with fewer designs, more rows are alike
        self.model = _covering_model()
        self.choices = DesignVariables(self.model, allowed, constraints)
        self.closed = [self.model.addVar(ub=1) for _ in self.shortfalls.needs]
        self._require_needs()
        self.unit = SCALE / (self.shortfalls.weight.sum() or 1)
        weights = (self.shortfalls.weight * self.unit).tolist()
        self.gained = quicksum(weight * closed for weight, closed in zip(weights, self.closed, strict=True))

    def _require_needs(self) -> None:
        allowed = self.choices.allowed
        assets, designs = np.nonzero(self.cover.gives & allowed[self.cover.site])
        options = self.cover.site[assets] * allowed.shape[1] + designs
        options_giving: dict[int, list[int]] = {}
        for asset, option in zip(assets.tolist(), options.tolist(), strict=True):
            options_giving.setdefault(asset, []).append(option)
        for closed, needs in zip(self.closed, self.shortfalls.needs, strict=True):
            for need in needs:
                meeting = sorted({option for asset in need for option in options_giving[asset]})
                self.model.addCons(quicksum(self.choices.variable[option] for option in meeting) >= closed)

    def maximise_cover(self, gap: float, seconds: float) -> CoveringAnswer:
        """The designs that cover most. The bound is on the weight covered."""
        self.model.setObjective(self.gained, "maximize")
        designs, proven = self._run(gap, seconds)
        gained_at_most = min(self.model.getDualbound() / self.unit, self.shortfalls.weight.sum())
        return CoveringAnswer(designs, self.shortfalls.already + gained_at_most, proven)

    def minimise_cost(self, cost: Floats, weight: float, gap: float, seconds: float) -> CoveringAnswer:
        """The cheapest designs that cover this weight. The bound is a lower one, on their cost."""
        if self.shortfalls.take_all_to_reach(weight, self.cover):
            for closed in self.closed:
                self.model.chgVarLb(closed, 1)
        else:
            self.model.addCons(self.gained >= (weight - self.shortfalls.already) * self.unit)
        cost_unit = float(cost.max(initial=0)) / 1000 or 1.0
        self.model.setObjective(self.choices.weighted(cost / cost_unit), "minimize")
        designs, proven = self._run(gap, seconds)
        return CoveringAnswer(designs, max(self.model.getDualbound(), 0) * cost_unit, proven)

    def tied(self, designs: Ints, seconds: float) -> Ints | None:
        """Designs that cover as much as these, and close a shortfall that these and all earlier ones leave open."""
        closed = self.shortfalls.closed_by(self.cover.assets_of(designs))
        if closed.all() or not closed.any() or seconds <= 0:
            return None
        self.model.freeTransform()
        self.model.setObjlimit(float(self.shortfalls.weight @ closed) * self.unit - SAME * SCALE - 1e-4)
        self.model.addCons(quicksum(self.closed[shortfall] for shortfall in np.flatnonzero(~closed)) >= 1)
        self.model.setParam("limits/nodes", TIE_NODES)
        run(self.model, 0, seconds)
        other = self.choices.best_designs()
        if other is None or not self.choices.constraints.hold(other):
            return None
        covers_as_much = self.cover.value(other) >= self.cover.value(designs) - SAME * self.cover.weight.sum()
        return other if covers_as_much else None

    def _run(self, gap: float, seconds: float) -> tuple[Ints, bool]:
        """The best designs that really are within the constraints, and whether they are proven."""
        deadline = time.perf_counter() + seconds
        while True:
            status = run(self.model, gap, max(deadline - time.perf_counter(), 1))
            designs = self.choices.best_designs()
            if designs is None:
                raise no_plan(out_of_time=status != ScipStatus.INFEASIBLE)
            if self.choices.constraints.hold(designs):
                return designs, status != ScipStatus.TIME_LIMIT
            # SCIP's tolerance can let a solution pass a budget by a dollar in millions.
            self.model.freeTransform()
            self._rule_out(designs)

    def _rule_out(self, designs: Ints) -> None:
        """Add a cover inequality: of the projects at least as dear as these, one fewer must be taken."""
        constraints = self.choices.constraints
        allowed = self.choices.allowed
        extra = constraints.usage - constraints.least_usage(allowed)
        broken = np.flatnonzero(constraints.used(designs) > constraints.upper + ROUNDING * constraints.scale)
        extra = extra[broken[0]]
        chosen = extra[np.arange(len(designs)), designs]
        as_dear_at_its_site = (chosen > 0)[:, None] & (extra >= chosen[:, None])
        counted = as_dear_at_its_site | (extra >= chosen.max())
        self.model.addCons(self.choices.weighted(counted.astype(float)) <= np.count_nonzero(chosen) - 1)


def _covering_model() -> Model:
    model = new_model()
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    model.setSeparating(SCIP_PARAMSETTING.FAST)
    model.setParams({"misc/usesymmetry": 0, "presolving/maxrestarts": 0, "separating/maxroundsroot": 5})
    model.setParam("lp/pricing", "s")  # steepest edge: the first relaxation is most of the work
    return model


def cheapest_cover(cover: Cover, allowed: Bools, cost: Floats, weight: float, seconds: float) -> tuple[Ints, float]:
    """The cheapest designs that cover this weight, and a lower bound on their cost."""
    shortfalls = find_shortfalls(cover, allowed)
    if shortfalls.already >= weight:
        cheapest = np.where(allowed, cost, np.inf).argmin(axis=1)
        return cheapest, float(cost[np.arange(len(cheapest)), cheapest].sum())
    any_cost = Constraints(cost[None], cost.max(axis=1).sum(keepdims=True))
    if shortfalls.take_all_to_reach(weight, cover):
        cover, shortfalls, allowed = _set_cover_core(cover, shortfalls, allowed, any_cost)
        weight = float(cover.weight.sum())
    answer = Covering(cover, shortfalls, allowed, any_cost).minimise_cost(cost, weight, COST_GAP, seconds)
    return answer.designs, answer.bound


def _undominated(cover: Cover, shortfalls: Shortfalls, allowed: Bools, constraints: Constraints) -> Bools:
    best_at_each = best_of_each_site(cover, allowed, constraints)
    return best_among_sites(cover, shortfalls.table(len(cover.site)), best_at_each, constraints)


def _set_cover_core(
    cover: Cover, shortfalls: Shortfalls, allowed: Bools, constraints: Constraints
) -> tuple[Cover, Shortfalls, Bools]:
    """A smaller problem for closing every shortfall: fewer needs let designs go, and fewer designs let needs go."""
    while True:
        needs = not_implied(shortfalls.table(len(cover.site)))
        count = needs.shape[0]
        cover = replace(cover, weight=np.ones(count), lacks=np.ones((1, count), bool), reach=(needs,))
        fewer = _undominated(cover, find_shortfalls(cover, allowed), allowed, constraints)
        shortfalls = find_shortfalls(cover, fewer)
        if np.array_equal(fewer, allowed):
            return cover, shortfalls, allowed
        allowed = fewer
