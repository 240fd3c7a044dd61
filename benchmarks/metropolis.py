"""A generated city of 8 million on 780 km²: 200,000 homes, 5,000 parks, 20,000 lots and five boroughs, under the preset
practical with both allocations, to 1 % of the gain. Each is planned in a new process and timed after loading; memory is
the peak of all its processes. For scaling, a tenth of that city has its homes, its parks or its lots multiplied by ten
on the same ground.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.cities import metropolis
from benchmarks.common import Row, watched

PLAN = """
import sys, time
from ugs_core import Scenario, load_city, plan
from ugs_core.runtime.runtime import process_runtime
process_runtime().pool.warm_up(2); city = load_city(sys.argv[1]); time.sleep(1); began = time.time(); firsts = []
def first(progress):
    if not firsts: firsts.append((progress.result().summary, time.time() - began))
result = plan(city, Scenario.preset(sys.argv[2], gap_of_gain=0.01, time_limit=60), workers=2, progress=first)
gaps = result.boroughs["gap_of_gain"].fillna(result.summary["gap_of_gain"].max())
print(firsts[0][1], time.time() - began, gaps.max())
"""
TENTH = {"homes": 20_000, "parks": 500, "lots": 2000}


def planned(km2: float = 780, preset: str = "practical", **counts: int) -> tuple[float, ...]:
    """Seconds to the first answer and to the end, the largest gap of the gain, and GB."""
    with tempfile.TemporaryDirectory() as folder:
        _, memory, printed = watched(sys.executable, "-c", PLAN, metropolis(Path(folder), km2=km2, **counts), preset)
    return *map(float, printed.split()), memory


def rows() -> Iterator[Row]:
    first, seconds, gap, memory = planned()
    yield Row("First answer", "10 s", f"{first:.1f} s", first <= 10)
    measured = f"{gap:.2%} in {seconds:.0f} s, {memory:.1f} GB"
    yield Row(
        "Proven, with its gap of the gain",
        "1% of the gain in 120 s, 6 GB",
        measured,
        gap <= 0.01 and seconds <= 120 and memory <= 6,
    )
    _, once, _, least = planned(78, "practical", **TENTH)
    for name, count in TENTH.items():
        _, seconds, gap, memory = planned(78, "practical", **TENTH | {name: 10 * count})
        measured = f"{seconds / once:.1f}× the time ({seconds:.0f} s), {memory / least:.1f}× the memory; gap {gap:.2%}"
        yield Row(f"Ten times the {name}", "12×", measured, max(seconds / once, memory / least) <= 12 and gap <= 0.01)
