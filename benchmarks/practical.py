"""The Montreal that `ugs fetch` builds, under the preset practical, both allocations on two workers, with no plan
cached. Warm figures are the median of 5 runs in one process. Cold runs are `ugs solve` with every export, the median of
3; memory is the peak of all its processes. Random settings draw δ 0 to 60 %, 10 to 60 per resident, β 0.8 to 2.5, and
both θ multipliers and the no-choice scale from 0.5 to 2. Greedy takes the project of most gain per dollar until none
fits.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from functools import cache
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.common import Row, fetched, watched
from ugs_core import City, Progress, Scenario, load_city, plan
from ugs_core.model.problem import Problem
from ugs_core.planning.designs.options import DesignOptions
from ugs_core.planning.problems import pose
from ugs_core.runtime.runtime import process_runtime
from ugs_core.settings.fields import AGES
from ugs_core.solve.evaluation import ExactEvaluator
from ugs_core.solve.presolve import reduce
from ugs_core.solve.siting import solve
from ugs_core.utils.arrays import Ints

PRACTICAL = Scenario.preset("practical")


def replan(city: City, scenario: Scenario) -> tuple[float, float, float, bool]:
    """Seconds to the first answer and to the proof, the part of the best gain that the first lacks, and success."""
    process_runtime().cache.clear(solve)
    began, firsts = time.perf_counter(), list[tuple[pd.DataFrame, float]]()

    def keep_first(progress: Progress) -> None:
        if not firsts:
            firsts.append((progress.result().summary, time.perf_counter() - began))

    final = plan(city, scenario, workers=2, progress=keep_first).summary
    seconds, (first, first_seconds) = time.perf_counter() - began, firsts[0]
    loss = (final["bound"] - first["objective"]) / (final["bound"] - final["share_today"])
    return first_seconds, seconds, loss.max(), bool((final["status"] == "optimal").all())


def random_scenario(seed: int) -> Scenario:
    draw = np.random.default_rng(seed).uniform
    factors = {key: draw(0.5, 2) for key in ("no_choice_scale", "existing_theta_scale", "new_theta_scale")}
    return PRACTICAL.change(
        delta=draw(0, 0.6), per_capita=draw(10, 60), **factors, **{f"beta_{age}": draw(0.8, 2.5) for age in AGES}
    )


def greedy(problem: Problem, site_options: list[DesignOptions]) -> Ints:
    """One project at a time, each judged by its true gain."""
    assert problem.today is not None
    evaluator, cost, sites = ExactEvaluator(reduce(problem)), problem.constraints.usage[0], np.arange(len(site_options))
    trial = evaluator.trial(problem.today)

    @cache
    def one_more(design_options: DesignOptions, design: int) -> list[bool]:
        done = set(design_options.projects[design])
        return [len(own) == len(done) + 1 and done < set(own) for own in design_options.projects]

    while True:
        extra = cost - cost[sites, trial.designs][:, None]
        fits = np.array(list(map(one_more, site_options, trial.designs.tolist()))) & evaluator.allowed
        fits &= extra <= problem.constraints.upper[0] - cost[sites, trial.designs].sum()
        if not fits.any():
            return trial.designs
        value = np.where(fits, trial.gains / np.maximum(extra, 1), -np.inf)
        trial = evaluator.moved(trial, *divmod(int(value.argmax()), value.shape[1]))


def cold(*options: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as out:
        runs = [
            watched(sys.executable, "-m", "ugs_core.cli", "solve", fetched(), "--out", out, *options) for _ in range(3)
        ]
    return median(run[0] for run in runs), max(run[1] for run in runs)


def rows() -> Iterator[Row]:
    (paper, _), (seconds, memory) = cold("--preset", "paper"), cold("--preset", "practical")
    measured = f"{seconds / paper:.2f}× ({seconds:.1f} s against {paper:.1f} s)"
    yield Row("Cold `ugs solve`, against the paper preset", "1.3×", measured, seconds <= 1.3 * paper)
    far = cold("--preset", "practical", *(f"--set={key}=2000" for key in ("reach", "reach_children", "reach_large")))[1]
    yield Row(
        "Memory, and at a 2 km reach", "1.2 GB, 2 GB", f"{memory:.2f} GB, {far:.2f} GB", memory <= 1.2 and far <= 2
    )

    city = load_city(fetched())
    first, seconds, loss, _ = np.median([replan(city, PRACTICAL) for _ in range(6)][1:], axis=0).tolist()
    yield Row(
        "First answer, and the part of the gain that it lacks",
        "1 s, 2% of the gain",
        f"{first:.2f} s, {loss:.2%}",
        first <= 1 and loss <= 0.02,
    )
    yield Row("Proven to 0.5% of the gain, warm", "4 s", f"{seconds:.1f} s", seconds <= 4)
    _, seconds, _, proven = replan(city, PRACTICAL.change(gap_of_gain=0.001))
    yield Row("Proven to 0.1% of the gain", "30 s", f"{seconds:.1f} s", seconds <= 30 and proven)
    for name in ("citywide", "equity"):
        _, seconds, _, proven = replan(city, PRACTICAL.change(allocations=[name]))
        yield Row(f"The {name} allocation, to 0.5% of the gain", "20 s", f"{seconds:.1f} s", seconds <= 20 and proven)

    result = plan(city, PRACTICAL)
    setup, outcome, lost = result.setup, result.outcome("baseline"), []
    for borough, ours in outcome.solutions.items():
        problem = pose(setup, borough, outcome.budgets[borough])
        theirs = problem.value(greedy(problem, setup.design_space.site_options[setup.sites.of(borough)]))
        lost.append(setup.scope.population[borough] * np.array([ours.objective - theirs, ours.objective - ours.today]))
    behind, gained = np.transpose(lost)
    measured = f"{behind.sum() / gained.sum():.1%} in the city, {(behind / gained).max():.1%} in the worst borough"
    yield Row("The gain that plain greedy loses", "", measured)

    runs = [replan(city, random_scenario(seed)) for seed in range(50)]
    times = [run[1] for run in runs]
    measured = f"median {median(times):.1f} s, slowest {max(times):.1f} s; {sum(run[3] for run in runs)} proven"
    yield Row("50 random settings", "slowest 15 s", measured, max(times) <= 15 and all(run[3] for run in runs))
