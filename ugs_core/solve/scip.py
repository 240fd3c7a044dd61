"""What every SCIP model of a siting problem has: design variables, limits and settings."""

import time
from typing import Any

import numpy as np
from pyscipopt import Model, Variable, quicksum

from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.model.problem import Limits

NEARLY_ALL = 0.95  # SCIP's clock is not ours


def new_model() -> Model:
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    return model


class DesignVariables:
    """A binary variable for each allowed design, one design per site, within the limits."""

    def __init__(self, model: Model, allowed: Bools, limits: Limits) -> None:
        self.model, self.shape, self.limits = model, allowed.shape, limits
        self.allowed = allowed
        self.options = np.flatnonzero(allowed)
        self.variable: dict[int, Variable] = {
            option: model.addVar(f"x{option}", vtype="B") for option in self.options.tolist()
        }
        width = allowed.shape[1]
        for site, designs in enumerate(allowed):
            options = (site * width + np.flatnonzero(designs)).tolist()
            model.addCons(quicksum(self.variable[option] for option in options) == 1)
        self._drawn: list[Variable] = []
        self._counts: list[tuple[Variable, Floats]] = []
        for number, (usage, most) in enumerate(zip(limits.usage, limits.most, strict=True)):
            least = np.where(allowed, usage, np.inf).min(axis=1, keepdims=True)
            extra, fixed = np.where(allowed, usage - least, 0), float(least.sum())
            if limits.floor is not None and number < limits.drawing:
                unit = self._purse_unit
                if number < len(limits.floor):
                    self._drawn.append(model.addVar(lb=limits.floor[number] / unit, ub=most / unit))
                model.addCons(self.weighted(extra / unit) - self._drawn[number % len(limits.floor)] <= -fixed / unit)
            else:
                unit = float(extra.max(initial=0)) / 100 or max(abs(most), 1.0)
                model.addCons(self.weighted(extra / unit) <= (most - fixed) / unit)
        if self._drawn:
            model.addCons(quicksum(self._drawn) <= limits.total / self._purse_unit)

    @property
    def _purse_unit(self) -> float:
        return max(self.limits.total, 1.0) / 1000

    def weighted(self, coefficients: Floats) -> Any:
        flat = coefficients.ravel()
        used = self.options[flat[self.options] != 0].tolist()
        return quicksum(float(flat[option]) * self.variable[option] for option in used)

    def count(self, units: Floats, priority: int) -> None:
        """Let SCIP branch on a sum of whole `units`, before any single design. It rules out no plan."""
        total = self.model.addVar(vtype="I")
        self.model.addCons(self.weighted(units) == total)
        self.model.chgVarBranchPriority(total, priority)
        self._counts.append((total, units))

    def point(self, solution: object = None) -> Floats:
        """The variables' values in a solution, or in the current relaxation."""
        point = np.zeros(self.shape)
        value = self.model.getSolVal
        point.flat[self.options] = [value(solution, x) for x in self.variable.values()]
        return point

    def fill(self, solution: object, designs: Ints) -> None:
        for option in (np.arange(len(designs)) * self.shape[1] + designs).tolist():
            self.model.setSolVal(solution, self.variable[option], 1)
        for total, units in self._counts:
            self.model.setSolVal(solution, total, units[np.arange(len(designs)), designs].sum())
        if self.limits.floor is not None:
            for drawn, amount in zip(self._drawn, self.limits.drawn(self.limits.used(designs)), strict=True):
                self.model.setSolVal(solution, drawn, amount / self._purse_unit)


def run(model: Model, gap: float, seconds: float) -> None:
    # A little inside the gap asked for, so that it still holds once rechecked outside SCIP.
    model.setParam("limits/gap", gap * 0.99)
    model.setParam("limits/time", max(seconds, 0))
    model.optimizeNogil()


def why_unproven(began: float, time_limit: float) -> str:
    """The status of a plan whose proof was not finished: for lack of time, or for rounding errors or its size."""
    return "time_limit" if time.perf_counter() - began >= NEARLY_ALL * time_limit else "unproven"
