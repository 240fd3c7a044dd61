"""Maximal covering and set covering in SCIP, once all that no decision changes is taken out."""

import time
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Bools, Floats, Ints, any_in_row
from ugs_core.basics.errors import NoPlanError
from ugs_core.basics.language import tr
from ugs_core.model.cover import Cover
from ugs_core.model.problem import ROUNDING, Limits
from ugs_core.solve.dominance import best_among_sites, best_of_each_site, not_implied
from ugs_core.solve.scip import DesignVariables, new_model, run

SCALE = 1e5
SAME = 1e-9  # of all the weight: coverings this near are tied
TIE_NODES = 100


@dataclass(frozen=True, eq=False)
class Gaps:
    """The rows that projects could bring up to the standard, those with the same needs as one."""

    already: float  # the weight that meets it under any plan
    weight: Floats  # [gap]
    needs: list[tuple[tuple[int, ...], ...]]  # by gap, sets of assets, of each of which one must be there

    def table(self, assets: int) -> csr_array:
        """[need, asset], each need once."""
        needs = list(dict.fromkeys(chain.from_iterable(self.needs)))
        ends, columns = np.cumsum([0, *map(len, needs)]), np.fromiter(chain.from_iterable(needs), int)
        return csr_array((np.ones(len(columns)), columns, ends), shape=(len(needs), assets))


def find_gaps(cover: Cover, allowed: Bools) -> Gaps:
    usable = allowed[cover.site]
    possible, certain = any_in_row(cover.gives & usable), ~any_in_row(~cover.gives & usable)
    sure = cover.met_with(certain)
    rows, assets = np.flatnonzero(cover.met_with(possible) & ~sure & (cover.weight > 0)), np.flatnonzero(possible)
    by_requirement = []
    for lacks, reach in zip(cover.lacks, cover.reach, strict=True):
        near = reach[rows][:, assets].sorted_indices()
        lacking, ends = (lacks[rows] & (near @ certain[assets].astype(float) == 0)).tolist(), near.indptr.tolist()
        found = assets[near.indices].tolist()
        by_requirement.append([tuple(found[a:b]) * lack for (a, b), lack in zip(pairwise(ends), lacking, strict=True)])
    merged: dict[tuple[tuple[int, ...], ...], float] = {}
    for weight, *sets in zip(cover.weight[rows].tolist(), *by_requirement, strict=True):
        needs = tuple(filter(None, sets))
        merged[needs] = merged.get(needs, 0) + weight
    return Gaps(float(cover.weight @ sure), np.array(list(merged.values())), list(merged))


class Covering:
    """A model with a variable for each gap, which is 1 only if the designs close it."""

    def __init__(self, cover: Cover, gaps: Gaps, allowed: Bools, limits: Limits) -> None:
        allowed = _worth_trying(cover, gaps, allowed, limits)
        gaps = find_gaps(cover, allowed)  # with fewer designs, more rows are alike
        self.cover, self.gaps, self.model = cover, gaps, new_model()
        self.model.setPresolve(SCIP_PARAMSETTING.FAST)
        self.model.setHeuristics(SCIP_PARAMSETTING.FAST)
        self.model.setSeparating(SCIP_PARAMSETTING.FAST)
        self.model.setParams({"misc/usesymmetry": 0, "presolving/maxrestarts": 0, "separating/maxroundsroot": 5})
        self.model.setParam("lp/pricing", "s")  # steepest edge: the first relaxation is most of the work
        self.choices, width = DesignVariables(self.model, allowed, limits), allowed.shape[1]
        asset, design = np.nonzero(cover.gives & allowed[cover.site])
        givers: dict[int, list[int]] = {}
        for number, option in zip(asset.tolist(), (cover.site[asset] * width + design).tolist(), strict=True):
            givers.setdefault(number, []).append(option)
        self.closed, variable = [self.model.addVar(ub=1) for _ in gaps.needs], self.choices.variable
        for closed, needs in zip(self.closed, gaps.needs, strict=True):
            for assets in needs:
                options = {option for number in assets for option in givers[number]}
                self.model.addCons(quicksum(variable[option] for option in sorted(options)) >= closed)
        self.unit = SCALE / (gaps.weight.sum() or 1)
        self.gained = quicksum(
            w * closed for w, closed in zip((gaps.weight * self.unit).tolist(), self.closed, strict=True)
        )

    def most(self, gap: float, seconds: float) -> tuple[Ints, float, bool]:
        """The designs that cover most, a bound on the weight covered, and whether it is proven."""
        self.model.setObjective(self.gained, "maximize")
        designs, proven = self._run(gap, seconds)
        return designs, self.gaps.already + min(self.model.getDualbound() / self.unit, self.gaps.weight.sum()), proven

    def cheapest(self, cost: Floats, weight: float, gap: float, seconds: float) -> tuple[Ints, float, bool]:
        """The cheapest designs that cover this weight, a bound on their cost, and whether it is proven."""
        wanted, unit = weight - self.gaps.already, float(cost.max(initial=0)) / 1000 or 1.0
        if wanted >= self.gaps.weight.sum() - SAME * self.cover.weight.sum():
            for closed in self.closed:
                self.model.chgVarLb(closed, 1)
        else:
            self.model.addCons(self.gained >= wanted * self.unit)
        self.model.setObjective(self.choices.weighted(cost / unit), "minimize")
        designs, proven = self._run(gap, seconds)
        return designs, max(self.model.getDualbound(), 0) * unit, proven

    def tied(self, designs: Ints, seconds: float) -> Ints | None:
        """Designs that cover as much as these, and close a gap that these and those asked about before leave open."""
        closed = closed_by(self.cover, self.gaps, designs)
        if closed.all() or not closed.any() or seconds <= 0:
            return None
        self.model.freeTransform()
        self.model.setObjlimit(float(self.gaps.weight @ closed) * self.unit - SAME * SCALE - 1e-4)
        self.model.addCons(quicksum(self.closed[gap] for gap in np.flatnonzero(~closed)) >= 1)
        self.model.setParam("limits/nodes", TIE_NODES)
        run(self.model, 0, seconds)
        if not self.model.getNSols():
            return None
        other = self.choices.point(self.model.getBestSol()).argmax(axis=1)
        if not self.choices.limits.hold(other):
            return None
        return other if self.cover.value(other) >= self.cover.value(designs) - SAME * self.cover.weight.sum() else None

    def _run(self, gap: float, seconds: float) -> tuple[Ints, bool]:
        """SCIP's tolerance can let a plan pass a limit by a dollar in millions. It is then ruled out."""
        deadline = time.perf_counter() + seconds
        while True:
            run(self.model, gap, max(deadline - time.perf_counter(), 1))
            if not self.model.getNSols():
                raise NoPlanError(
                    tr("No plan meets all the limits. Loosen one of them.")
                    if self.model.getStatus() == "infeasible"
                    else tr("No plan was found in the time allowed. Raise time_limit.")
                )
            designs = self.choices.point(self.model.getBestSol()).argmax(axis=1)
            if self.choices.limits.hold(designs):
                return designs, self.model.getStatus() != "timelimit"
            self.model.freeTransform()
            self._rule_out(designs)

    def _rule_out(self, designs: Ints) -> None:
        """With it go all plans that only add to it. Where the projects are alike, so do as many of any others."""
        limits, allowed = self.choices.limits, self.choices.allowed
        sites = np.arange(len(designs))
        extra = limits.usage - np.where(allowed, limits.usage, np.inf).min(axis=2, keepdims=True)
        used = limits.used(designs)
        over = np.flatnonzero(used > limits.most + ROUNDING * np.maximum(np.abs(limits.most), 1))
        extra = extra[over[0]] if len(over) else extra.sum(axis=0)
        own = extra[sites, designs]
        if len(over):
            as_dear = (extra >= own.max()) | ((extra >= own[:, None]) & (own > 0)[:, None])
        else:  # the shared purse
            as_dear = (np.arange(allowed.shape[1]) == designs[:, None]) & (own > 0)[:, None]
        self.model.addCons(self.choices.weighted(1.0 * as_dear) <= np.count_nonzero(own) - 1)


def closed_by(cover: Cover, gaps: Gaps, designs: Ints) -> Bools:
    there = set(np.flatnonzero(cover.gives[np.arange(len(cover.site)), designs[cover.site]]).tolist())
    return np.array([not any(map(there.isdisjoint, needs)) for needs in gaps.needs], bool)


def cheapest_cover(cover: Cover, allowed: Bools, cost: Floats, weight: float, seconds: float) -> tuple[Ints, float]:
    """The cheapest designs that cover this weight, and a bound on their cost."""
    gaps, nothing = find_gaps(cover, allowed), np.where(allowed, cost, np.inf).argmin(axis=1)
    if gaps.already >= weight:
        return nothing, float(cost[np.arange(len(nothing)), nothing].sum())
    any_price = Limits(cost[None], cost.max(axis=1).sum(keepdims=True))
    if weight - gaps.already >= gaps.weight.sum() - SAME * cover.weight.sum():
        cover, gaps, allowed = _core(cover, gaps, allowed, any_price)
        weight = float(cover.weight.sum())
    return Covering(cover, gaps, allowed, any_price).cheapest(cost, weight, 1e-4, seconds)[:2]


def _worth_trying(cover: Cover, gaps: Gaps, allowed: Bools, limits: Limits) -> Bools:
    return best_among_sites(cover, gaps.table(len(cover.site)), best_of_each_site(cover, allowed, limits), limits)


def _core(cover: Cover, gaps: Gaps, allowed: Bools, limits: Limits) -> tuple[Cover, Gaps, Bools]:
    """A smaller problem for closing every gap: fewer needs let designs go, and fewer designs let needs go."""
    while True:
        needs = not_implied(gaps.table(len(cover.site)))
        cover = replace(cover, weight=np.ones(needs.shape[0]), lacks=np.ones((1, needs.shape[0]), bool), reach=(needs,))
        fewer = _worth_trying(cover, find_gaps(cover, allowed), allowed, limits)
        gaps = find_gaps(cover, fewer)
        if np.array_equal(fewer, allowed):
            return cover, gaps, allowed
        allowed = fewer
