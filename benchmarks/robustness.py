"""The samples are a cold `ugs sweep --samples 100` under the baseline. Coverage is of visits simulated from known
parameters in a made-up town of 42 parks, 200 times each, counting the intervals of the parameters that were identified.
"""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import READY, Row, watched
from tests.towns import write_city
from tests.visits import busy_town, counts, covered, survey, true_chances
from ugs_core import calibrate, load_city


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as out:
        command = (
            sys.executable,
            "-m",
            "ugs_core.cli",
            "sweep",
            READY,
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
        seconds, memory, _ = watched(*command, "--robust")
        yield Row("Then the robust plan over those 100", "", f"{seconds:.0f} s, {memory:.1f} GB")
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
