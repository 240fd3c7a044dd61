"""Five boroughs from the smallest to the largest by demand points, at their baseline budgets and a gap of 0.01%, on one
core each. The other solvers have their default settings and 300 s, not counting the building of their models; a
time-out counts as 300 s, so those ratios are lower bounds. Our time is the median of 3 just before, all steps included.
For the nonlinear model, Ipopt is given another matrix ordering, as its default crashed on a large borough.
"""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean, median

import highspy
import numpy as np
from pyscipopt import Model, quicksum

from benchmarks.common import Row, montreal, timed
from ugs_core import Scenario
from ugs_core.model.problem import Problem
from ugs_core.planning.budgets import split_budget
from ugs_core.planning.pipeline import prepare
from ugs_core.planning.problems import pose
from ugs_core.runtime.runtime import process_runtime
from ugs_core.solve.milp import build_milp
from ugs_core.solve.scip import DesignVariables, new_model, run
from ugs_core.solve.siting import solve

GAP, LIMIT = 1e-4, 300.0


def _milp(problem: Problem) -> Model:
    built = build_milp(problem)
    assert built is not None
    return built[0]


def _in_scip(model: Model, gap: float, limit: float) -> tuple[float, float]:
    seconds, _ = timed(lambda: run(model, gap, limit))
    return seconds, model.getGap()


def milp_in_scip(problem: Problem, gap: float = GAP, limit: float = LIMIT) -> tuple[float, float]:
    return _in_scip(_milp(problem), gap, limit)


def milp_in_highs(problem: Problem) -> tuple[float, float]:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": GAP, "time_limit": LIMIT}.items():
        highs.setOptionValue(option, value)
    with tempfile.TemporaryDirectory() as folder:
        _milp(problem).writeProblem(path := str(Path(folder) / "model.mps"), verbose=False)
        highs.readModel(path)
    return timed(highs.run)[0], highs.getInfo().mip_gap


def nonlinear_in_scip(problem: Problem, gap: float = GAP, limit: float = LIMIT) -> tuple[float, float]:
    """Each group's share is at most 1 − 1 / (1 + U), with U a variable, so that SCIP sees it is concave."""
    model = new_model()
    choices, width = DesignVariables(model, problem.allowed, problem.constraints), problem.allowed.shape[1]
    terms, (rows, sites, utility) = [], problem.pairs()
    for row in np.unique(rows):
        pull, share = model.addVar(lb=1), model.addVar(ub=1)
        utilities = (
            float(utility[pair, design]) * choices.variable[sites[pair] * width + design]
            for pair in np.flatnonzero(rows == row)
            for design in np.flatnonzero(problem.allowed[sites[pair]])
        )
        model.addCons(pull == 1 + problem.base[row] + quicksum(utilities))
        model.addCons(share + pull**-1 <= 1)
        terms.append(100 * float(problem.weight[row]) * share)
    model.setObjective(quicksum(terms), "maximize")
    with tempfile.TemporaryDirectory() as folder:
        # On the larger boroughs, the ordering that SCIP's Ipopt picks by default corrupts memory.
        (options := Path(folder) / "ipopt.opt").write_text("mumps_pivot_order 0\n")
        model.setParam("nlpi/ipopt/optfile", str(options))
        return _in_scip(model, gap, limit)


def rows() -> Iterator[Row]:
    setup = prepare(montreal(), Scenario(), process_runtime())
    budgets, points = split_budget(setup)[0]["baseline"], np.bincount(setup.static.people.borough)
    chosen = np.argsort(points)[np.linspace(0, len(points) - 1, 5).round().astype(int)]
    rivals: dict[str, tuple[Callable[[Problem], tuple[float, float]], int | None]] = {
        "the paper's MILP in SCIP": (milp_in_scip, 1000),
        "the paper's MILP in HiGHS": (milp_in_highs, None),
        "the nonlinear model in SCIP": (nonlinear_in_scip, 100),
    }
    ratios: dict[str, list[float]] = {name: [] for name in rivals}
    for borough in chosen:
        problem, others = pose(setup, borough, budgets[borough]), []
        ours = median(solve(problem, gap=GAP).seconds for _ in range(3))
        for name, (rival, _) in rivals.items():
            seconds, gap = rival(problem)
            ratios[name].append(min(seconds, LIMIT) / ours)
            left = f"gap {gap:.2%}" if gap < 100 else "no plan or no bound"
            others.append(f"{name.removeprefix('the ')} {f'{seconds:.1f} s' if gap <= GAP else f'time-out, {left}'}")
        yield Row(
            f"{setup.scope.names[borough]}, {points[borough]:,} points", "", f"ours {ours:.3f} s; {'; '.join(others)}"
        )
    for name, (_, target) in rivals.items():
        mean = geometric_mean(ratios[name])
        yield Row(
            f"Against {name}, geometric mean",
            f"{target:,}×" if target else "",
            f"{mean:,.0f}×",
            mean >= target if target else None,
        )
