"""The Montreal of `capital`, with 500 of its amenities given a year drawn evenly from 1995 to 2024, and five funds: 3
million for the most deprived fifth, 8 for replacing playgrounds in years 1 to 3, 12 for new parks in four boroughs, 4
for walking loops and exercise areas from year 3, and 6 for anything in years 1 and 2. Times are as in `capital`.
"""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.capital import CAPITAL, run, run_once
from benchmarks.common import Row, fetched, timed
from ugs_core import City, fund_worth, load_city

DATED = 500
GROWING = ["Ville-Marie", "Le Sud-Ouest", "Saint-Laurent", "LaSalle"]
FUNDS = [
    {"name": "Equity grant", "amount": 3e6, "most_deprived": 0.2},
    {"name": "Play renewal", "amount": 8e6, "kinds": ["replace_playground"], "last_year": 3},
    {"name": "Development charges", "amount": 12e6, "kinds": ["new_park"], "boroughs": GROWING},
    {"name": "Active living", "amount": 4e6, "kinds": ["walking_loop", "exercise"], "first_year": 3},
    {"name": "Reserve", "amount": 6e6, "last_year": 2},
]
WITHOUT_FUNDS = CAPITAL.change(first_year=2027)
WITH_FUNDS = WITHOUT_FUNDS.change(funds=FUNDS)


def with_dates(montreal: Path, folder: Path) -> City:
    shutil.copytree(montreal, folder, dirs_exist_ok=True)
    amenities = pd.read_csv(folder / "amenities.csv", dtype=str)
    random = np.random.default_rng(0)
    planned = amenities.index[amenities["kind"].isin(CAPITAL.catalogue)]
    amenities.loc[random.choice(planned, DATED, replace=False), "installed"] = random.integers(
        1995, 2025, DATED
    ).astype(str)
    amenities.to_csv(folder / "amenities.csv", index=False)
    return load_city(folder)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        city = with_dates(fetched(), Path(folder))
    run_once(city, WITH_FUNDS)
    yield Row("With 500 dated amenities", "", str(run(city, WITHOUT_FUNDS)))
    funded = run(city, WITH_FUNDS)
    yield Row(
        "And five funds, proven to 1% of the gain", "15 s", str(funded), funded.seconds <= 15 and funded.is_proven
    )
    yield Row("Its first answer", "", f"{funded.first_seconds:.1f} s")
    seconds, _ = timed(lambda: fund_worth(funded.result, "Equity grant", workers=2))
    yield Row("What one fund is worth", "", f"{seconds:.1f} s")
