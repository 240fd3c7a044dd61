"""The samples are a cold `ugs sweep --samples 100` under the baseline. Coverage is of visits simulated from known
parameters in a made-up town of 42 parks, 200 times each, counting the intervals of the parameters that were identified.
"""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import READY, Row, fetched, watched
from tests.towns import write_city
from tests.visits import busy_town, counts, covered, survey, true_chances
from ugs_core import calibrate, load_city

ROBUST = """
import sys, time
from ugs_core import Scenario, load_city, plan, robust_plan
from ugs_core.questions.uncertainty.samples import draw
from ugs_core.questions.uncertainty.stress import Robustness
from ugs_core.settings.assignments import assign
scenario = Scenario.preset(sys.argv[2], allocations=["baseline"], **({"gap": 0.001} if sys.argv[2] == "paper" else {}))
result = plan(load_city(sys.argv[1]), scenario)
samples = tuple(assign(scenario, values) for values in draw(scenario, 100, from_fit=False))
began = time.time()
total = robust_plan(Robustness(result, "baseline", None, None, samples, False, ())).summary.iloc[1]
print(time.time() - began, total["gap"], total["gap_of_gain"])
"""


def robust_rows() -> Iterator[Row]:
    for preset, city in (("paper", READY), ("practical", fetched())):
        _, memory, printed = watched(sys.executable, "-c", ROBUST, city, preset)
        seconds, gap, of_gain = map(float, printed.split())
        measured = f"{seconds:.0f} s, {memory:.1f} GB; gap {gap:.3%}, or {of_gain:.2%} of the gain"
        yield Row(f"The robust plan over 100 samples, {preset}", "60 s, 2 GB", measured, seconds <= 60 and memory <= 2)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as out:
        command = (
            sys.executable,
            "-m",
            "ugs_core.cli",
            "sweep",
            READY,
            "--preset=paper",
            "--samples",
            "100",
            "--set",
            "gap=0.001",
            "--out",
            out,
        )
        seconds, memory, _ = watched(*command)
        yield Row(
            "100 sampled scenarios at a gap of 0.1%", "180 s", f"{seconds:.0f} s, {memory:.2f} GB", seconds <= 180
        )
        yield from robust_rows()
        city, chances = load_city(write_city(Path(out) / "town", busy_town())), true_chances(busy_town())
    kinds = {
        "2,000 respondents with their homes": partial(survey, chances, 2000),
        "3,000 respondents with their zones": partial(survey, chances, 3000, home=["zone"]),
        "counts at 42 parks": partial(counts, chances, 2000),
    }
    for kind, simulate in kinds.items():
        hits = [hit for seed in range(200) for hit in covered(calibrate(city, simulate(seed)))]
        yield Row(
            f"Coverage of 95% intervals, {kind}",
            "about 95%",
            f"{np.mean(hits):.1%} of {len(hits):,}",
            bool(0.93 <= np.mean(hits) <= 0.97),
        )
