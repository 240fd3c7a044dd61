"""Both allocations on two workers, with no plan cached. Warm figures are the median of 5 runs in one process. The cold
run is `ugs solve` with every export, the median of 9; its memory is the peak of all its processes. Random settings
draw each slider uniformly: δ 0 to 60 %, 10 to 90 per resident, β 0.5 to 2.5, θ half to twice its default, no-choice
scale 0.5 to 2.
"""

import compileall
import sys
import tempfile
import time
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import numpy as np

from benchmarks.common import READY, ROOT, Row, montreal, watched
from ugs_core import City, Progress, Result, Scenario, plan
from ugs_core.runtime.runtime import process_runtime
from ugs_core.solve.siting import solve


class Run(NamedTuple):
    first_seconds: float
    seconds: float
    loss: float  # of the worst first plan against the proven bound
    certified: float  # the worst first plan's own gap
    proven: bool


def replan(city: City, scenario: Scenario) -> Run:
    process_runtime().cache.clear(solve)
    began, firsts = time.perf_counter(), list[tuple[Result, float]]()

    def keep_first(progress: Progress) -> None:
        if not firsts:
            (first := progress.result()).summary  # noqa: B018
            firsts.append((first, time.perf_counter() - began))

    final = plan(city, scenario, workers=2, progress=keep_first).boroughs
    seconds, first = time.perf_counter() - began, firsts[0][0].boroughs
    proven = bool((final["gap"] <= scenario.gap).all())
    return Run(firsts[0][1], seconds, (final["bound"] / first["objective"]).max() - 1, first["gap"].max(), proven)


def random_scenario(seed: int) -> Scenario:
    draw = np.random.default_rng(seed).uniform
    return Scenario(
        delta=draw(0, 0.6),
        per_capita=draw(10, 90),
        no_choice_scale=draw(0.5, 2),
        beta_children=draw(0.5, 2.5),
        beta_adults=draw(0.5, 2.5),
        beta_seniors=draw(0.5, 2.5),
        existing={"theta": sorted(draw(0.5, 2, 3) * [0, 0.5, 1])},
        new={"theta": sorted(draw(0.5, 2, 3) * [0.75, 1.5, 3])},
    )


def _first_answers(title: str, runs: list[Run]) -> Row:
    seconds, loss, certified = (
        median(r.first_seconds for r in runs),
        max(r.loss for r in runs),
        max(r.certified for r in runs),
    )
    measured = (
        f"{seconds:.2f} s (slowest {max(r.first_seconds for r in runs):.2f} s); worst plan within {loss:.3%}, "
        f"certified within {certified:.2%}"
    )
    return Row(title, "1 s; 0.1%; 1%", measured, seconds <= 1 and loss <= 1e-3 and certified <= 1e-2)


def rows() -> Iterator[Row]:
    compileall.compile_dir(ROOT / "ugs_core", quiet=1)  # as an installed package is
    with tempfile.TemporaryDirectory() as out:
        command = sys.executable, "-m", "ugs_core.cli", "solve", READY, "--preset=paper", "--out", out
        cold = np.array([watched(*command)[:2] for _ in range(9)])
    memory = cold[:, 1].max()
    yield Row("Cold `ugs solve`", "2 GB", f"{np.median(cold[:, 0]):.1f} s, {memory:.2f} GB", bool(memory < 2))

    runs = [replan(montreal(), Scenario()) for _ in range(6)][1:]
    yield _first_answers("First answer", runs)
    seconds = median(run.seconds for run in runs)
    yield Row(
        "Proven to 0.01%, warm, first answer included", "5 s", f"{seconds:.1f} s", seconds <= 5 and runs[0].proven
    )

    runs = [replan(montreal(), random_scenario(seed)) for seed in range(50)]
    times, quick = [run.seconds for run in runs], sum(run.proven and run.seconds <= 15 for run in runs)
    measured = f"{quick} of 50 within 15 s; median {median(times):.1f} s, slowest {max(times):.1f} s"
    yield Row("50 random settings, proven", "95% in 15 s, all in 60 s", measured, quick >= 48 and max(times) <= 60)
    yield _first_answers("50 random settings, first answer", runs)
