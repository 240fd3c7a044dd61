"""What every SCIP model of a siting problem shares: its settings, its design variables and its constraints.

Each allowed design is a binary variable, and each site takes one. A constraint is written on what a design uses above
its site's least, and scaled to about 100, so that SCIP's tolerances mean the same at any size of budget. That changes
no solution, so a bound from SCIP is one on the problem as it was given.
"""

import logging
import tempfile
import time
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Model, Variable, quicksum

from ugs_core.model.constraints import Constraints
from ugs_core.model.solution import Status
from ugs_core.runtime.worker import SCIP_LOG
from ugs_core.utils.arrays import Bools, Floats, Ints
from ugs_core.utils.errors import NoPlanError
from ugs_core.utils.language import tr

NEARLY_ALL = 0.95  # of the time limit: SCIP's clock is not ours


class ScipStatus(StrEnum):
    """Why SCIP stopped."""

    OPTIMAL = "optimal"
    GAP_LIMIT = "gaplimit"
    TIME_LIMIT = "timelimit"
    INFEASIBLE = "infeasible"
    MEMORY_LIMIT = "memlimit"
    UNKNOWN = "unknown"

    @classmethod
    def _missing_(cls, value: object) -> "ScipStatus":
        return cls.UNKNOWN

    @property
    def closed_the_gap(self) -> bool:
        return self in (ScipStatus.OPTIMAL, ScipStatus.GAP_LIMIT)


class ScipAnswer(NamedTuple):
    """How a run of SCIP ended, before it is checked."""

    designs: Ints | None  # the best found, if any
    bound: float
    status: ScipStatus


def new_model() -> Model:
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    return model


class DesignVariables:
    """A binary variable for each allowed design, one design per site, within the constraints.

    An option is a (site, design), numbered site × designs + design.
    """

    def __init__(self, model: Model, allowed: Bools, constraints: Constraints) -> None:
        self.model = model
        self.allowed = allowed
        self.constraints = constraints
        self.options = np.flatnonzero(allowed)
        self.variable: dict[int, Variable] = {
            option: model.addVar(f"x{option}", vtype="B") for option in self.options.tolist()
        }
        self._counts: list[tuple[Variable, Floats]] = []
        self._choose_one_design_each()
        for row in range(len(constraints.upper)):
            self._add_constraint(row)

    def _choose_one_design_each(self) -> None:
        width = self.allowed.shape[1]
        for site, designs in enumerate(self.allowed):
            options = (site * width + np.flatnonzero(designs)).tolist()
            self.model.addCons(quicksum(self.variable[option] for option in options) == 1)

    def _add_constraint(self, row: int) -> None:
        usage = self.constraints.usage[row]
        upper = self.constraints.upper[row]
        least = np.where(self.allowed, usage, np.inf).min(axis=1, keepdims=True)
        extra = np.where(self.allowed, usage - least, 0)
        fixed = float(least.sum())
        unit = float(extra.max(initial=0)) / 100 or max(abs(upper), 1.0)
        self.model.addCons(self.weighted(extra / unit) <= (upper - fixed) / unit)

    def weighted(self, coefficients: Floats) -> Any:
        """The sum of the variables, each times its [site, design] coefficient."""
        flat = coefficients.ravel()
        used = self.options[flat[self.options] != 0].tolist()
        return quicksum(float(flat[option]) * self.variable[option] for option in used)

    def count(self, units: Floats, priority: int) -> None:
        """Let SCIP branch on a sum of whole `units`, before any single design. It rules out no solution."""
        total = self.model.addVar(vtype="I")
        self.model.addCons(self.weighted(units) == total)
        self.model.chgVarBranchPriority(total, priority)
        self._counts.append((total, units))

    def point(self, solution: object = None) -> Floats:
        """[site, design] the variables' values in a solution, or in the current relaxation."""
        point = np.zeros(self.allowed.shape)
        value = self.model.getSolVal
        point.flat[self.options] = [value(solution, variable) for variable in self.variable.values()]
        return point

    def best_designs(self) -> Ints | None:
        """The designs of SCIP's best solution, if it has one."""
        if not self.model.getNSols():
            return None
        return np.asarray(self.point(self.model.getBestSol()).argmax(axis=1))

    def fill(self, solution: object, designs: Ints) -> None:
        """Set these designs, and all that follows from them, in one of SCIP's solutions."""
        sites = np.arange(len(designs))
        for option in (sites * self.allowed.shape[1] + designs).tolist():
            self.model.setSolVal(solution, self.variable[option], 1)
        for total, units in self._counts:
            self.model.setSolVal(solution, total, units[sites, designs].sum())


def run(model: Model, gap: float, seconds: float) -> ScipStatus:
    """Solve a model to a gap or for so long."""
    # A little inside the gap asked for, so that it still holds once rechecked outside SCIP.
    model.setParam("limits/gap", gap * 0.99)
    model.setParam("limits/time", max(seconds, 0))
    if logging.getLogger(SCIP_LOG).isEnabledFor(logging.DEBUG):
        _optimize_with_log(model)
    else:
        model.optimizeNogil()
    return ScipStatus(model.getStatus())


def _optimize_with_log(model: Model) -> None:
    """Through a file, so that the logs of solves that run side by side do not mix."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scip.log"
        model.setLogfile(str(path))
        try:
            model.optimizeNogil()
        finally:
            model.setLogfile(None)
            logging.getLogger(SCIP_LOG).debug("SCIP's log:\n%s", path.read_text("utf-8", "replace"))


def why_unproven(began: float, time_limit: float) -> Status:
    """The status of a solution whose proof was not finished: for lack of time, or for rounding errors or its size."""
    return Status.TIME_LIMIT if time.perf_counter() - began >= NEARLY_ALL * time_limit else Status.UNPROVEN


def no_plan(*, out_of_time: bool) -> NoPlanError:
    """The error for a problem of which no solution was found."""
    if out_of_time:
        return NoPlanError(tr("No plan was found in the time allowed. Raise time_limit."))
    return NoPlanError(tr("No plan meets all the limits. Loosen one of them."))
