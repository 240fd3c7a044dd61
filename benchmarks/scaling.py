"""Each city is planned in a new process, timed after loading; memory is the peak of all its processes. Ten times the
points splits each home in ten, 30 m apart. Ten times the boroughs is ten copies of Montreal, no two identical. The
candidates lie beside random homes of Rosemont, under its baseline budget.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.cities import many_boroughs, many_candidates, many_points
from benchmarks.common import READY, Row, timed, watched
from ugs_core import Scenario, load_city, plan

ROSEMONT = "Rosemont-La Petite-Patrie"
PLAN = """
import sys, time
from ugs_core import load_city, plan
from ugs_core.runtime.runtime import process_runtime
process_runtime().pool.warm_up(2); city = load_city(sys.argv[1]); time.sleep(1); began = time.time()
assert plan(city, workers=2).boroughs["gap"].max() <= 1e-4
print(time.time() - began)
"""


def rows() -> Iterator[Row]:
    once = float(watched(sys.executable, "-c", PLAN, READY)[2])
    for what, make in (("demand points", many_points), ("boroughs", many_boroughs)):
        with tempfile.TemporaryDirectory() as folder:
            _, memory, printed = watched(sys.executable, "-c", PLAN, make(Path(folder)))
        ratio = float(printed) / once
        measured = f"{ratio:.1f}× ({float(printed):.1f} s against {once:.1f} s), {memory:.2f} GB"
        yield Row(f"Ten times the {what}", "12×, 3 GB", measured, ratio <= 12 and memory < 3)
    settings = Scenario(only_boroughs=[ROSEMONT], allocations=["baseline"], gap=1e-3, time_limit=60)
    for hectares in (5, 1):
        with tempfile.TemporaryDirectory() as folder:
            city = load_city(many_candidates(Path(folder), ROSEMONT, 1000, hectares * 1e4))
        seconds, result = timed(lambda city=city: plan(city, settings))  # type: ignore[misc]
        gap = result.boroughs["gap"][0]
        yield Row(
            f"One borough, 1,000 candidates of {hectares} ha",
            "0.1% in 60 s",
            f"{gap:.3%} in {seconds:.1f} s",
            gap <= 1e-3,
        )
