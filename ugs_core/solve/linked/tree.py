"""Branch-and-cut in SCIP on a programme's options and amounts, with the tangents of `cuts.py` for its visits.

SCIP keeps no solution of its own. Each that it comes to is handed to the caller, who works out its amounts and its true
value, and answers with the value to beat. So what SCIP cuts off is worth no more than the last such answer.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, quicksum
from scipy.sparse import hstack

from ugs_core.solve.cuts import ATTEMPTS, SCALE, TOLERANCE, TangentCuts, bare_model
from ugs_core.solve.linked.programme import Options, Programme
from ugs_core.solve.many_designs.screening import restrict
from ugs_core.solve.presolve import Reduced, reduce
from ugs_core.solve.scip import DesignVariables, run
from ugs_core.utils.arrays import Bools, Floats

Offer = Callable[[Bools], float]  # takes the options of a solution, and returns the value to beat


def branch_and_cut(
    programme: Programme,
    options: Options,
    *,
    point: Floats,
    offer: Offer,
    cutoff: float,
    margin: float,
    nodes: int,
    seconds: float,
) -> float:
    """Return a bound on the plans that take only these options. `point` is a [site, design] mix near the best."""
    keep = np.zeros(programme.visits.allowed.shape, bool)
    keep[options.site, options.design] = True
    keep[np.arange(len(keep)), programme.today] = options.is_optional
    restricted = restrict(programme.visits, keep)
    reduced = reduce(restricted.problem)
    number = np.cumsum(keep, axis=1) - 1
    choice = options.site * reduced.allowed.shape[1] + number[options.site, options.design]
    for parameters in ATTEMPTS:
        model = bare_model(parameters | {"limits/totalnodes": nodes})
        choices = DesignVariables(model, reduced.allowed, reduced.constraints)
        handler = _Offering(reduced, choices, offer, cutoff, margin, restricted.renumber_mix(point))
        handler.add(programme, options, choice.tolist())
        try:
            run(model, 0, seconds)
            return float(max(model.getDualbound() / handler.scale, handler.cutoff))
        except Exception as error:  # PySCIPOpt has no narrower class
            if "LP solver" not in str(error):
                raise
            cutoff = handler.cutoff
        finally:
            model.free()
    return np.inf


class _Offering(TangentCuts):
    """The cuts, with every whole solution handed to the caller."""

    def __init__(
        self, reduced: Reduced, choices: DesignVariables, offer: Offer, cutoff: float, margin: float, point: Floats
    ) -> None:
        super().__init__(reduced, choices, SCALE / max(abs(cutoff), reduced.constant, 1e-12), 0.3 * margin)
        self.offer = offer
        self.cutoff = cutoff
        self.first_point = point
        self._taking: list[Any] = []  # a variable for each option

    def add(self, programme: Programme, options: Options, choice: list[int]) -> None:
        """Add the years, the amounts, the rows and the objective. `choice` is the design variable of each option."""
        model = self.choices.model
        for first, end in pairwise([*np.flatnonzero(np.diff(choice, prepend=-1)).tolist(), len(choice)]):
            design = self.choices.variable[choice[first]]
            if end - first == 1:
                self._taking.append(design)
                continue
            self._taking += [model.addVar(vtype="B") for _ in range(first, end)]
            model.addCons(quicksum(self._taking[first:end]) == design)
        for design in self.choices.variable.values():  # years are alike, so the works are settled first
            model.chgVarBranchPriority(design, 1)
        unit = np.where(programme.most > 0, programme.most, 1)
        bounds = zip(programme.least / unit, programme.most / unit, strict=True)
        variables = self._taking + [model.addVar(lb=least, ub=most) for least, most in bounds]

        rows = hstack([options.usage, programme.paying.multiply(unit)], format="csr")
        for row, (first, end) in enumerate(pairwise(rows.indptr.tolist())):
            size = programme.scale[row] / 100
            terms = zip((rows.data[first:end] / size).tolist(), rows.indices[first:end].tolist(), strict=True)
            model.addCons(quicksum(value * variables[column] for value, column in terms) <= programme.limit[row] / size)
        gains = (np.append(options.gain, programme.amount_gains * unit) * self.scale).tolist()
        self.include(quicksum(gain * variable for gain, variable in zip(gains, variables, strict=True) if gain))
        model.setObjlimit(self.cutoff * self.scale)

    def consinitlp(self, constraints: Any) -> dict[str, Any]:
        if self.model.getDepth() <= 0:  # SCIP calls this at every node
            self.cut(self.first_point, np.full(len(self.gain), np.inf), 0)
        return {}

    def conssepalp(self, constraints: Any, nusefulconss: int) -> dict[str, Any]:
        added = self.cut(self.choices.point(), self.claimed_gains(), self.least_violation)
        return {"result": SCIP_RESULT.SEPARATED if added else SCIP_RESULT.DIDNOTFIND}

    def consenfolp(self, constraints: Any, nusefulconss: int, solinfeasible: bool) -> dict[str, Any]:
        taken = np.array([self.model.getSolVal(None, variable) > 0.5 for variable in self._taking], bool)
        designs = self.choices.point().argmax(axis=1)
        claimed = self.claimed_gains()
        cutoff = self.offer(taken)
        if cutoff > self.cutoff:
            self.cutoff = cutoff
            self.model.setObjlimit(cutoff * self.scale)
        if self.model.getSolObjVal(None) <= self.cutoff * self.scale + TOLERANCE:
            return {"result": SCIP_RESULT.CUTOFF}
        if designs.tobytes() not in self.already_cut and not self.claims_hold(designs, claimed):
            self.already_cut.add(designs.tobytes())
            self.cut(self.reduced.as_point(designs), claimed, TOLERANCE)
            return {"result": SCIP_RESULT.SEPARATED}
        # Only SCIP's tolerances let this solution through. Its true worth is known, so rule it out.
        differing = (1 - variable if own else variable for variable, own in zip(self._taking, taken, strict=True))
        self.model.addCons(quicksum(differing) >= 1)
        return {"result": SCIP_RESULT.CONSADDED}

    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE}
