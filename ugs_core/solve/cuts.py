"""Branch-and-cut in SCIP: one variable per group of people, held down by lifted tangents."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Model, quicksum

from ugs_core.basics.arrays import Floats, Ints, sum_by
from ugs_core.solve.first import Start
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.reduced import Reduced
from ugs_core.solve.scip import DesignVariables, new_model, run
from ugs_core.solve.tangents import tangents

SCALE = 1e4  # the objective's size inside SCIP, well above its tolerances
TOLERANCE = 2e-6
ROUNDS_BETWEEN_SEARCHES = 8
THOROUGH_AFTER_PIVOTS = 4000  # counted in work, not time, so that every run takes the same path
LARGE_COST = 0.1  # of the money left to spend
MOST_UNITS = 1000  # beyond this, one project more or less hardly matters

SETTINGS = {
    # SCIP cannot see the cuts to come, so it must not argue from the model it has.
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
    "conflict/enable": False,
    "presolving/maxrestarts": 0,
    "lp/presolving": False,
    "separating/maxcuts": 1000,
    "separating/maxcutsroot": 5000,
    "separating/maxrounds": 1,
    "separating/maxstallroundsroot": 5,
    "branching/pscost/priority": 100000,
}
# Now and then SCIP gives up on a linear programme for its rounding errors. Another path gets round it.
ATTEMPTS: tuple[dict[str, Any], ...] = (
    {},
    {"lp/scaling": 2, "lp/minmarkowitz": 0.999, "randomization/randomseedshift": 1},
    {"lp/scaling": 0, "lp/minmarkowitz": 0.999, "randomization/randomseedshift": 2},
)


def branch_and_cut(
    reduced: Reduced, start: Start, gap: float, seconds: float, to_beat: tuple[float, float] | None = None
) -> tuple[Ints | None, float, str]:
    """The best designs found, the bound, and SCIP's status.

    With `to_beat`, a worth and a margin, only plans that pass both it and the best so far by that margin are sought.
    """
    deadline = time.perf_counter() + seconds
    for care in ATTEMPTS:
        model = _bare_model(care)
        choices = DesignVariables(model, reduced.allowed, reduced.limits)
        if to_beat:
            _count_projects(choices, reduced)
        handler = _Tangents(reduced, choices, start, gap, deadline, to_beat)
        priorities = {"sepapriority": 1, "enfopriority": -1, "chckpriority": -1}
        model.includeConshdlr(handler, "tangents", "people's visits", sepafreq=1, needscons=False, **priorities)
        handler.seed()
        try:
            run(model, gap, deadline - time.perf_counter())
            return handler.best, max(model.getDualbound() / handler.scale, handler.cutoff), str(model.getStatus())
        except Exception as error:  # PySCIPOpt has no narrower class
            if "LP solver" not in str(error):
                raise
            start = replace(start, designs=handler.best, value=handler.best_value)
        finally:
            model.free()
    return start.designs, np.inf, "timelimit"  # the plan holds, but nothing is proven here


def _bare_model(care: dict[str, Any]) -> Model:
    model = new_model()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams(SETTINGS | care)
    return model


def _count_projects(choices: DesignVariables, reduced: Reduced) -> None:
    """Where many projects have one price, ruling out part of one only moves that part to the next. So count them."""
    purse = Knapsack(reduced.limits, reduced.allowed)
    prices, how_many = np.unique(purse.cost[purse.cost >= 1].round(), return_counts=True)
    if how_many.max(initial=0) < 2:
        return
    usual_price = prices[how_many.argmax()]
    choices.count(1.0 * (purse.cost > LARGE_COST * purse.room), priority=2)
    if purse.room < MOST_UNITS * usual_price:
        choices.count(np.round(purse.cost / usual_price), priority=1)


class _Tangents(Conshdlr):  # type: ignore[misc]
    def __init__(
        self,
        reduced: Reduced,
        choices: DesignVariables,
        start: Start,
        gap: float,
        deadline: float,
        to_beat: tuple[float, float] | None,
    ) -> None:
        self.reduced, self.choices, self.start, self.deadline = reduced, choices, start, deadline
        self.best, self.best_value = start.designs, start.value
        self.cutoff: float = sum(to_beat) if to_beat else -np.inf
        self.margin = to_beat[1] if to_beat else None
        self.seen: set[bytes] = set()
        self.scale = SCALE / max(start.bound, reduced.constant, 1e-12)
        self.rounds = self.searches = self.fruitless = 0
        self.next_search = ROUNDS_BETWEEN_SEARCHES
        self.random = np.random.default_rng(0)
        self.group = _groups(reduced)
        groups = int(self.group.max(initial=-1)) + 1
        # Cuts violated by less than this cannot, all together, keep the gap open.
        self.slack = max(
            (gap * SCALE * 0.6 if self.margin is None else self.margin * self.scale * 0.3) / max(groups, 1), TOLERANCE
        )
        size = reduced.linear.size
        slots, self.slot = np.unique(self.group[reduced.row] * size + reduced.option, return_inverse=True)
        self.slot_group, self.slot_option = np.divmod(slots, size)
        self.ends = np.searchsorted(self.slot_group, np.arange(groups + 1)).tolist()
        self.slot_variable = [choices.variable[option] for option in self.slot_option.tolist()]

        model = choices.model
        tops = sum_by(self.group, reduced.row_ceiling, groups) * self.scale
        self.gain = [model.addVar(f"g{n}", ub=top + TOLERANCE) for n, top in enumerate(tops)]
        linear = choices.weighted(reduced.linear * self.scale)
        model.setObjective(quicksum(self.gain) + linear + reduced.constant * self.scale, "maximize")

    def seed(self) -> None:
        if self.margin is not None:
            self.model.setObjlimit(self.cutoff * self.scale)
        elif self.best is not None:
            self.model.addSol(self._solution(self.best))

    def consinitlp(self, constraints: Any) -> dict[str, Any]:
        if self.model.getDepth() > 0:  # SCIP calls this at every node
            return {}
        everything = np.full(len(self.gain), np.inf)
        self._cut(self.start.point, everything, 0)
        if self.best is not None:
            self._cut(self.reduced.as_point(self.best), everything, 0)
        return {}

    def conssepalp(self, constraints: Any, nusefulconss: int) -> dict[str, Any]:
        point = self.choices.point()
        self.rounds += 1
        if self.rounds == self.next_search:
            self._round(point)
        added = self._cut(point, self._gains(), self.slack)
        return {"result": SCIP_RESULT.SEPARATED if added else SCIP_RESULT.DIDNOTFIND}

    def consenfolp(self, constraints: Any, nusefulconss: int, solinfeasible: bool) -> dict[str, Any]:
        designs, claimed = self.choices.point().argmax(axis=1), self._gains()
        if self.reduced.limits.hold(designs):
            self._offer(designs)
            if self._honest(designs, claimed):
                return {"result": SCIP_RESULT.FEASIBLE}
            if designs.tobytes() not in self.seen:
                self.seen.add(designs.tobytes())
                self._cut(self.reduced.as_point(designs), claimed, TOLERANCE)
                return {"result": SCIP_RESULT.SEPARATED}
        # Only SCIP's tolerances let this plan through. Its true worth is known, so rule it out.
        self.model.addCons(self.choices.weighted(self.reduced.as_point(designs)) <= len(designs) - 1)
        return {"result": SCIP_RESULT.CONSADDED}

    def consenfops(
        self, constraints: Any, nusefulconss: int, solinfeasible: bool, objinfeasible: bool
    ) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}

    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> dict[str, Any]:
        designs = self.choices.point(solution).argmax(axis=1)
        sound = self.reduced.limits.hold(designs) and self._honest(designs, self._gains(solution))
        if sound and self.reduced.allowed[np.arange(len(designs)), designs].all():
            self._remember(designs)
        return {"result": SCIP_RESULT.FEASIBLE if sound else SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        both = nlockspos + nlocksneg
        for variable in [*self.choices.variable.values(), *self.gain]:
            self.model.addVarLocksType(self.model.getTransformedVar(variable), locktype, both, both)

    def _gains(self, solution: Any = None) -> Floats:
        return np.array([self.model.getSolVal(solution, gain) for gain in self.gain])

    def _true_gains(self, designs: Ints) -> Floats:
        by_row = self.reduced.row_gain(self.reduced.added(designs))
        return sum_by(self.group, by_row, len(self.gain)) * self.scale

    def _honest(self, designs: Ints, claimed: Floats) -> bool:
        true = self._true_gains(designs)
        return bool((claimed <= true + 2 * TOLERANCE * np.maximum(true, 1)).all())

    def _cut(self, point: Floats, claimed: Floats, slack: float) -> int:
        """Add a cut for each group that claims more than its tangent at `point` allows."""
        constants, slopes = tangents(self.reduced, point)
        groups = len(self.gain)
        constant = sum_by(self.group, constants, groups) * self.scale
        slope = sum_by(self.slot, slopes, len(self.slot_option)) * self.scale
        # Dropping a tiny slope is safe only if the constant pays for it.
        tiny = slope < 1e-8
        constant += sum_by(self.slot_group, np.maximum(slope, 0) * tiny, groups)
        slope[tiny] = 0
        height = constant + sum_by(self.slot_group, slope * point.ravel()[self.slot_option], groups)
        violated = np.flatnonzero(claimed > height + np.maximum(slack, TOLERANCE * height)).tolist()
        model, coefficients = self.model, (-slope).tolist()
        for group in violated:
            row = model.createEmptyRowUnspec(lhs=None, rhs=constant[group], local=False)
            model.cacheRowExtensions(row)
            model.addVarToRow(row, self.gain[group], 1.0)
            for slot in range(self.ends[group], self.ends[group + 1]):
                model.addVarToRow(row, self.slot_variable[slot], coefficients[slot])
            model.flushRowExtensions(row)
            model.addCut(row, forcecut=True)
            model.addPoolCut(row)
            model.releaseRow(row)
        return len(violated)

    def _round(self, point: Floats) -> None:
        """Search from a rounding of the relaxation: briefly while the proof is cheap, thoroughly once it is not."""
        search, price, known = self.start.search, self.start.price, self.best_value
        thorough = self.model.getNLPIterations() > THOROUGH_AFTER_PIVOTS
        drawn = (point.cumsum(axis=1) > self.random.uniform(0.05, 0.95, (len(point), 1))).argmax(axis=1)
        if trial := search.completed(drawn if self.searches % 2 else point.argmax(axis=1)):
            self._offer(
                (search.relocate(trial, price, self.deadline) if thorough else search.exchange(trial, price, 5)).designs
            )
        self.searches += thorough
        self.fruitless = 0 if self.best_value > known else self.fruitless + (thorough or self.margin is not None)
        self.next_search += ROUNDS_BETWEEN_SEARCHES * (1 + self.fruitless) ** 2

    def _remember(self, designs: Ints) -> bool:
        value = self.reduced.value(designs)
        if better := value > self.best_value:
            self.best, self.best_value = designs, value
        return better

    def _offer(self, designs: Ints) -> None:
        if self._remember(designs):
            self.model.trySol(self._solution(designs), printreason=False)
        if self.margin is not None and self.best_value + self.margin > self.cutoff:
            self.cutoff = self.best_value + self.margin
            self.model.setObjlimit(self.cutoff * self.scale)

    def _solution(self, designs: Ints) -> Any:
        solution = self.model.createOrigSol()
        self.choices.fill(solution, designs)
        for gain, value in zip(self.gain, self._true_gains(designs), strict=True):
            self.model.setSolVal(solution, gain, max(value, 0))
        return solution


def _groups(reduced: Reduced) -> Ints:
    """Group the rows by the site that can do most for them, which keeps each cut short."""
    if not len(reduced.weight):
        return reduced.row
    starts = np.flatnonzero(np.diff(reduced.pair_row, prepend=-1))
    most = reduced.pair_utility.max(axis=1)
    order = np.lexsort((-most, reduced.pair_row))
    key = reduced.pair_site[order[starts]]
    return np.unique(key, return_inverse=True)[1]
