"""The maximum-capture problems of Haase and Müller, against the values in Legault and Frejinger's archive,
on one core, to a gap of 0.0001%.
One case: `python benchmarks/hm14.py FILE BETA ALPHA R` prints its objective and bound.
"""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.problem import Problem
from ugs_core.solve.siting import solve

if TYPE_CHECKING:
    from benchmarks.common import Row

GAP = 1e-6  # so that a best-known value is truly matched, not merely approached


def read_problem(path: Path, beta: float, alpha: float, open_sites: int) -> Problem:
    """Read a case as a siting problem with one design, unit costs and a budget of `open_sites`."""
    words = path.read_text().split()
    people, sites, rivals = map(int, words[:3])
    table = np.array(words[3 : 3 + people * (1 + rivals + sites)], float).reshape(-1, people)
    weight, rival, own = table[0], table[1 : 1 + rivals], table[1 + rivals :]
    # A pull of e^300 is a sure visit to the last digit, and keeps its square finite.
    exponent = np.minimum(beta * own - np.logaddexp.reduce(alpha * beta * rival, axis=0), 300).T
    row, site = np.indices(exponent.shape).reshape(2, -1)
    utility = np.column_stack([np.zeros(len(row)), np.exp(exponent).ravel()])
    limits = Constraints(np.tile([0.0, 1.0], (1, sites, 1)), np.array([float(open_sites)]))
    return Problem.from_pairs(weight, np.zeros(people), row, site, utility, np.ones((sites, 2), bool), limits)


def cases(folder: Path, every: int = 1) -> Iterator[tuple[Problem, float, bool]]:
    """Yield each problem, its known value, and whether that value is proven."""
    for case in list(csv.DictReader((folder / "optima.csv").read_text().splitlines()))[::every]:
        problem = read_problem(folder / case["instance"], float(case["beta"]), float(case["alpha"]), int(case["r"]))
        yield problem, float(case["objective"]), case["status"] != "best_known"


def rows() -> Iterator["Row"]:
    from benchmarks.common import DATA, Row

    runs = [(solve(problem, gap=GAP), known, proven) for problem, known, proven in cases(DATA / "hm14")]
    matched = [abs(plan.objective / known - 1) <= GAP for plan, known, proven in runs if proven]
    yield Row("Proven values matched within 0.01%", "all", f"{sum(matched)} of {len(matched)}", all(matched))
    ratios = np.array([plan.objective / known for plan, known, proven in runs if not proven])
    reached = int((ratios >= 1 - 1e-9).sum())
    measured = f"{reached} of {len(ratios)}; {(ratios > 1 + 1e-9).sum()} beaten"
    yield Row("Best-known values matched or beaten", "all", measured, reached == len(ratios))
    below = sum(plan.bound < known * (1 - 1e-9) for plan, known, _ in runs)
    yield Row("Bounds below a known solution", "none", f"{below} of {len(runs)}", not below)
    times, closed = [plan.seconds for plan, _, _ in runs], sum(plan.status == "optimal" for plan, _, _ in runs)
    measured = f"median {median(times):.2f} s, slowest {max(times):.1f} s; {closed} proven"
    yield Row("Time per case", "median 2 s", measured, median(times) < 2)


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit("Usage: python benchmarks/hm14.py FILE BETA ALPHA R")
    found = solve(read_problem(Path(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4])), gap=GAP)
    print(f"{found.status} in {found.seconds:.2f} s; objective and bound:\n{found.objective!r} {found.bound!r}")
