"""`ugs solve --allocation citywide`, cold and with every export. It also writes the table in allocations.md."""

import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

import pandas as pd

from benchmarks.common import READY, ROOT, Row, montreal, watched
from ugs_core import Scenario, plan
from ugs_core.present.tables.equity import allocation_table
from ugs_core.settings.topics.run import Allocation


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as out:
        seconds, _, _ = watched(
            sys.executable,
            "-m",
            "ugs_core.cli",
            "solve",
            READY,
            "--preset=paper",
            "--allocation",
            "citywide",
            "--out",
            out,
        )
        city = pd.read_csv(Path(out) / "summary.csv").iloc[0]
    measured = f"{city['share']:.2%}, gap {city['gap']:.3%}, {seconds:.1f} s"
    yield Row(
        "The citywide allocation",
        "82.68%, 0.1%, 30 s",
        measured,
        bool(city["share"] >= 0.8268 and city["gap"] <= 1e-3 and seconds <= 30),
    )

    result = plan(montreal(), Scenario(allocations=get_args(Allocation)))
    table, north = allocation_table(result), result.boroughs.query("borough == 'Montréal-Nord'")
    header = [*(column.heading for column in table.columns), "Montréal-Nord's budget"]
    budgets = ["–", *(f"{budget / 1e6:.1f} M" for budget in north["budget"])]
    lines = [
        header,
        ["---"] * len(header),
        *([*row, budget] for row, budget in zip(table.rows(), budgets, strict=True)),
    ]
    page, text = ROOT / "docs" / "allocations.md", "\n".join(f"| {' | '.join(line)} |" for line in lines)
    page.write_text(
        re.sub("(?s)(<!-- measured -->\n).*(\n<!-- end -->)", rf"\1{text}\2", page.read_text("utf-8")), "utf-8"
    )
