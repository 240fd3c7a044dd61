"""A linear programme as a sparse table: relaxed by HiGHS, which gives its prices, or solved whole by SCIP."""

from typing import NamedTuple

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum
from scipy.sparse import coo_array, csr_array

from ugs_core.solve.scip import new_model
from ugs_core.utils.arrays import Floats, Ints

KEPT = 3  # solutions
FEASIBILITY = 1e-7  # SCIP retries at a thousandth of it, and below 1e-10 its LP solver prints a complaint


class Relaxation(NamedTuple):
    values: Floats  # [column]
    prices: Floats  # [row]


class Solved(NamedTuple):
    solutions: list[Floats]  # [column] the best first; none if none was found
    bound: float


class LinearProgramme:
    """Maximises the gain of columns that are 0 or more, while each row stays at or below its bound."""

    def __init__(self) -> None:
        self._gains = np.zeros(0)
        self._is_binary = np.zeros(0, bool)
        self._upper = np.zeros(0)
        self._is_equality = np.zeros(0, bool)
        self._entries: list[tuple[np.ndarray, ...]] = []

    def columns(self, gains: Floats, *, binary: bool = False) -> Ints:
        """Add one for each gain, and return their numbers. Rows must keep a binary one at 1 or less."""
        first = len(self._gains)
        self._gains = np.append(self._gains, gains)
        self._is_binary = np.append(self._is_binary, np.full(len(gains), binary))
        return np.arange(first, len(self._gains))

    def rows(self, upper: Floats, *, equal: bool = False) -> Ints:
        """Add one for each bound, and return their numbers in the same shape."""
        first = len(self._upper)
        self._upper = np.append(self._upper, upper)
        self._is_equality = np.append(self._is_equality, np.full(upper.size, equal))
        return np.arange(first, len(self._upper)).reshape(upper.shape)

    def enter(self, rows: Ints, columns: Ints, values: Floats | float) -> None:
        """Add to the table. The three are broadcast together."""
        row, column, value = (own.ravel() for own in np.broadcast_arrays(rows, columns, values))
        self._entries.append((row[value != 0], column[value != 0], value[value != 0]))

    def _table(self) -> csr_array:
        row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
        return coo_array((value.astype(float), (row, column)), (len(self._upper), len(self._gains))).tocsr()

    def relaxed(self) -> Relaxation | None:
        """With every column continuous. None if it has no solution."""
        from scipy.optimize import linprog  # slow to import, and only plans with funds need it

        table = self._table()
        equal = self._is_equality
        found = linprog(
            -self._gains, table[~equal], self._upper[~equal], table[equal], self._upper[equal], method="highs-ds"
        )
        if not found.success:
            return None
        prices = np.zeros(len(self._upper))
        prices[~equal] = np.maximum(-found.ineqlin.marginals, 0)
        prices[equal] = -found.eqlin.marginals
        return Relaxation(np.maximum(found.x, 0), prices)

    def solved(self, enough: float, nodes: int, cutoff: float = -np.inf, seconds: float = np.inf) -> Solved:
        """By SCIP, until a solution is within `enough` of the best gain, or no gain can pass `cutoff`.

        A limit on nodes, unlike one on time, gives the same answer on every machine.
        """
        model = new_model()
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setSeparating(SCIP_PARAMSETTING.FAST)
        if np.isfinite(cutoff):  # then the bound is what is wanted
            model.setHeuristics(SCIP_PARAMSETTING.FAST)
        model.setParam("branching/pscost/priority", 1_000_000)  # strong branching costs more than it saves here
        model.setParams({"limits/absgap": enough, "limits/totalnodes": nodes, "numerics/feastol": FEASIBILITY})
        kinds = np.where(self._is_binary, "B", "C").tolist()
        variables = [model.addVar(vtype=kind, obj=gain) for kind, gain in zip(kinds, self._gains.tolist(), strict=True)]
        table = self._table()
        for row, upper in enumerate(self._upper.tolist()):
            own = slice(table.indptr[row], table.indptr[row + 1])
            terms = zip(table.data[own].tolist(), table.indices[own].tolist(), strict=True)
            total = quicksum(value * variables[column] for value, column in terms)
            model.addCons(total == upper if self._is_equality[row] else total <= upper)
        model.setMaximize()
        if np.isfinite(cutoff):
            model.setObjlimit(cutoff)
        if np.isfinite(seconds):
            model.setParam("limits/time", max(seconds, 0))
        try:
            model.optimizeNogil()
        except Exception as error:  # PySCIPOpt has no narrower class
            if "LP solver" not in str(error):
                raise
            return Solved([], np.inf)
        solutions = [np.array([solution[variable] for variable in variables]) for solution in model.getSols()[:KEPT]]
        return Solved(solutions, max(model.getDualbound(), cutoff))
