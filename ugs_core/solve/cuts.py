"""Branch-and-cut in SCIP, with one variable for the gain of each group of rows.

SCIP starts from a model that lets each group claim all that it could ever gain. Wherever the relaxation claims more
than the lifted tangent of `tangents.py` allows, that tangent is added as a cut. Each lies above the true gain at every
solution, so no solution is cut off below its true value, and SCIP's bound holds for the true objective. A solution is
accepted only if no group claims more than it really gains.
"""

import time
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Model, quicksum

from ugs_core.solve.initial_solution import InitialSolution
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.presolve import Reduced
from ugs_core.solve.scip import DesignVariables, ScipAnswer, ScipStatus, new_model, run
from ugs_core.solve.tangents import tangents
from ugs_core.utils.arrays import Floats, Ints, sum_by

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


class Target(NamedTuple):
    """Only solutions that pass both `value` and the best so far by `margin` are sought."""

    value: float
    margin: float


def branch_and_cut(
    reduced: Reduced, start: InitialSolution, gap: float, seconds: float, target: Target | None = None
) -> ScipAnswer:
    deadline = time.perf_counter() + seconds
    for parameters in ATTEMPTS:
        model = bare_model(parameters)
        choices = DesignVariables(model, reduced.allowed, reduced.constraints)
        if target is not None:
            _count_projects(choices, reduced)
        handler = _Searching(reduced, choices, start, gap, deadline, target)
        handler.seed()
        try:
            status = run(model, gap, deadline - time.perf_counter())
            # What the cutoff ruled out is worth no more than the cutoff.
            bound = max(model.getDualbound() / handler.scale, handler.cutoff)
            return ScipAnswer(handler.best, bound, status)
        except Exception as error:  # PySCIPOpt has no narrower class
            if "LP solver" not in str(error):
                raise
            start = replace(start, designs=handler.best, value=handler.best_value)
        finally:
            model.free()
    return ScipAnswer(start.designs, np.inf, ScipStatus.TIME_LIMIT)  # the solution holds, but nothing is proven here


def bare_model(parameters: dict[str, Any]) -> Model:
    model = new_model()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams(SETTINGS | parameters)
    return model


def _count_projects(choices: DesignVariables, reduced: Reduced) -> None:
    """Where many projects have one price, ruling out part of one only moves that part to the next. So count them."""
    knapsack = Knapsack(reduced.constraints, reduced.allowed)
    prices, how_many = np.unique(knapsack.cost[knapsack.cost >= 1].round(), return_counts=True)
    if how_many.max(initial=0) < 2:
        return
    usual_price = prices[how_many.argmax()]
    choices.count(1.0 * (knapsack.cost > LARGE_COST * knapsack.capacity), priority=2)
    if knapsack.capacity < MOST_UNITS * usual_price:
        choices.count(np.round(knapsack.cost / usual_price), priority=1)


class TangentCuts(Conshdlr):  # type: ignore[misc]
    """SCIP's constraint handler for "no group claims more than it gains". Methods named `cons...` are its callbacks."""

    def __init__(self, reduced: Reduced, choices: DesignVariables, scale: float, overclaim: float) -> None:
        """The groups together may claim `overclaim` too much before any cut is added at a fractional point."""
        self.reduced = reduced
        self.choices = choices
        self.scale = scale
        self.already_cut: set[bytes] = set()
        self.group = _groups(reduced)
        groups = int(self.group.max(initial=-1)) + 1
        self.least_violation = max(overclaim * scale / max(groups, 1), TOLERANCE)
        self._lay_out_cuts(groups)
        uppers = sum_by(self.group, reduced.row_upper_bound, groups) * scale
        self.gain = [choices.model.addVar(f"g{group}", ub=upper + TOLERANCE) for group, upper in enumerate(uppers)]

    def include(self, further_gain: Any = 0) -> None:
        """Make the visits the model's objective, with any further gain, and join the model."""
        model = self.choices.model
        linear = self.choices.weighted(self.reduced.linear * self.scale)
        model.setObjective(quicksum(self.gain) + linear + further_gain + self.reduced.constant * self.scale, "maximize")
        priorities = {"sepapriority": 1, "enfopriority": -1, "chckpriority": -1}
        model.includeConshdlr(self, "tangents", "people's visits", sepafreq=1, needscons=False, **priorities)

    def _lay_out_cuts(self, groups: int) -> None:
        """A term is one option in one group's cut. Each entry of the problem adds to one."""
        reduced = self.reduced
        options = reduced.linear.size
        terms, self.term = np.unique(self.group[reduced.row] * options + reduced.option, return_inverse=True)
        self.term_group, self.term_option = np.divmod(terms, options)
        self.term_ends = np.searchsorted(self.term_group, np.arange(groups + 1)).tolist()
        self.term_variable = [self.choices.variable[option] for option in self.term_option.tolist()]

    def consenfops(
        self, constraints: Any, nusefulconss: int, solinfeasible: bool, objinfeasible: bool
    ) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        both = nlockspos + nlocksneg
        for variable in [*self.choices.variable.values(), *self.gain]:
            self.model.addVarLocksType(self.model.getTransformedVar(variable), locktype, both, both)

    def claimed_gains(self, solution: Any = None) -> Floats:
        return np.array([self.model.getSolVal(solution, gain) for gain in self.gain])

    def _true_gains(self, designs: Ints) -> Floats:
        by_row = self.reduced.row_gain(self.reduced.added(designs))
        return sum_by(self.group, by_row, len(self.gain)) * self.scale

    def claims_hold(self, designs: Ints, claimed: Floats) -> bool:
        true = self._true_gains(designs)
        return bool((claimed <= true + 2 * TOLERANCE * np.maximum(true, 1)).all())

    def cut(self, point: Floats, claimed: Floats, least_violation: float) -> int:
        """Add a cut for each group that claims more than its tangent at `point` allows, and return how many."""
        constant, slope = self._tangent_by_group(point)
        height = constant + sum_by(self.term_group, slope * point.ravel()[self.term_option], len(self.gain))
        violated = np.flatnonzero(claimed > height + np.maximum(least_violation, TOLERANCE * height)).tolist()
        coefficients = (-slope).tolist()
        for group in violated:
            self._add_row(group, constant[group], coefficients)
        return len(violated)

    def _tangent_by_group(self, point: Floats) -> tuple[Floats, Floats]:
        """A constant for each group and a slope for each term, at SCIP's scale."""
        constants, slopes = tangents(self.reduced, point)
        constant = sum_by(self.group, constants, len(self.gain)) * self.scale
        slope = sum_by(self.term, slopes, len(self.term_option)) * self.scale
        # Dropping a tiny slope is safe only if the constant pays for it.
        tiny = slope < 1e-8
        constant += sum_by(self.term_group, np.maximum(slope, 0) * tiny, len(self.gain))
        slope[tiny] = 0
        return constant, slope

    def _add_row(self, group: int, constant: float, coefficients: list[float]) -> None:
        model = self.model
        row = model.createEmptyRowUnspec(lhs=None, rhs=constant, local=False)
        model.cacheRowExtensions(row)
        model.addVarToRow(row, self.gain[group], 1.0)
        for term in range(self.term_ends[group], self.term_ends[group + 1]):
            model.addVarToRow(row, self.term_variable[term], coefficients[term])
        model.flushRowExtensions(row)
        model.addCut(row, forcecut=True)
        model.addPoolCut(row)
        model.releaseRow(row)


class _Searching(TangentCuts):
    """The cuts for one problem, with a local search from the points that SCIP comes to."""

    def __init__(
        self,
        reduced: Reduced,
        choices: DesignVariables,
        start: InitialSolution,
        gap: float,
        deadline: float,
        target: Target | None,
    ) -> None:
        scale = SCALE / max(start.bound, reduced.constant, 1e-12)
        super().__init__(reduced, choices, scale, 0.6 * gap * SCALE / scale if target is None else 0.3 * target.margin)
        self.start = start
        self.deadline = deadline
        self.best = start.designs
        self.best_value = start.value
        self.cutoff = -np.inf if target is None else target.value + target.margin
        self.margin = None if target is None else target.margin

        self.rounds = 0
        self.thorough_searches = 0
        self.fruitless_searches = 0
        self.next_search = ROUNDS_BETWEEN_SEARCHES
        self.random = np.random.default_rng(0)
        self.include()

    def seed(self) -> None:
        """Tell SCIP what it has to beat."""
        if self.margin is not None:
            self.model.setObjlimit(self.cutoff * self.scale)
        elif self.best is not None:
            self.model.addSol(self._solution(self.best))

    def consinitlp(self, constraints: Any) -> dict[str, Any]:
        if self.model.getDepth() > 0:  # SCIP calls this at every node
            return {}
        everything = np.full(len(self.gain), np.inf)
        self.cut(self.start.point, everything, 0)
        if self.best is not None:
            self.cut(self.reduced.as_point(self.best), everything, 0)
        return {}

    def conssepalp(self, constraints: Any, nusefulconss: int) -> dict[str, Any]:
        point = self.choices.point()
        self.rounds += 1
        if self.rounds == self.next_search:
            self._search_from(point)
        added = self.cut(point, self.claimed_gains(), self.least_violation)
        return {"result": SCIP_RESULT.SEPARATED if added else SCIP_RESULT.DIDNOTFIND}

    def consenfolp(self, constraints: Any, nusefulconss: int, solinfeasible: bool) -> dict[str, Any]:
        designs = self.choices.point().argmax(axis=1)
        claimed = self.claimed_gains()
        if self.reduced.constraints.hold(designs):
            self._submit(designs)
            if self.claims_hold(designs, claimed):
                return {"result": SCIP_RESULT.FEASIBLE}
            if designs.tobytes() not in self.already_cut:
                self.already_cut.add(designs.tobytes())
                self.cut(self.reduced.as_point(designs), claimed, TOLERANCE)
                return {"result": SCIP_RESULT.SEPARATED}
        # Only SCIP's tolerances let this solution through. Its true worth is known, so rule it out.
        self.model.addCons(self.choices.weighted(self.reduced.as_point(designs)) <= len(designs) - 1)
        return {"result": SCIP_RESULT.CONSADDED}

    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> dict[str, Any]:
        designs = self.choices.point(solution).argmax(axis=1)
        sound = self.reduced.constraints.hold(designs) and self.claims_hold(designs, self.claimed_gains(solution))
        if sound and self.reduced.allowed[np.arange(len(designs)), designs].all():
            self._keep_if_best(designs)
        return {"result": SCIP_RESULT.FEASIBLE if sound else SCIP_RESULT.INFEASIBLE}

    def _search_from(self, point: Floats) -> None:
        """Search from a rounding of the relaxation: briefly while the proof is cheap, thoroughly once it is not."""
        search = self.start.search
        value_before = self.best_value
        thorough = self.model.getNLPIterations() > THOROUGH_AFTER_PIVOTS
        trial = search.completed(self._rounded(point))
        if trial is not None and thorough:
            self._submit(search.relocate(trial, self.start.price, self.deadline).designs)
        elif trial is not None:
            self._submit(search.exchange(trial, self.start.price, rounds=5).designs)

        if thorough:
            self.thorough_searches += 1
        if self.best_value > value_before:
            self.fruitless_searches = 0
        elif thorough or self.margin is not None:
            self.fruitless_searches += 1
        self.next_search += ROUNDS_BETWEEN_SEARCHES * (1 + self.fruitless_searches) ** 2

    def _rounded(self, point: Floats) -> Ints:
        """Each site's largest part; for every other thorough search, a design drawn by the parts."""
        threshold = self.random.uniform(0.05, 0.95, (len(point), 1))
        if self.thorough_searches % 2:
            return np.asarray((point.cumsum(axis=1) > threshold).argmax(axis=1))
        return np.asarray(point.argmax(axis=1))

    def _keep_if_best(self, designs: Ints) -> bool:
        value = self.reduced.value(designs)
        if value <= self.best_value:
            return False
        self.best = designs
        self.best_value = value
        return True

    def _submit(self, designs: Ints) -> None:
        """Hand SCIP a solution within the constraints, and raise the cutoff by it."""
        if self._keep_if_best(designs):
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
