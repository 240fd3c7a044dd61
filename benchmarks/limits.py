"""The Montreal of `capital` under 50 seeded mixes of limits, both allocations, each run once with no plan cached. A mix
has each of these with an even chance: one to five funds of 1 to 12 million, limited by years, boroughs, kinds or
deprivation; a cap of 15 to 45 parks a year; 5 to 30 promises, a third of them for a year; uneven yearly money; no
carry-over; inflation of 1 to 5 %; and the 500 dated amenities of `funds`. Each solve may take 30 s. The solver
was tuned on other seeds.
"""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.capital import CAPITAL, parks_with_room, run, run_once
from benchmarks.common import Row, fetched
from benchmarks.funds import with_dates
from ugs_core import City, Result, Scenario, load_city

SEEDS = range(50)
KINDS = (["renewal"], ["playground", "replace_playground"], ["walking_loop", "exercise"], ["new_park"], ["splash_pad"])


def drawn_fund(number: int, boroughs: list[str], random: np.random.Generator) -> dict[str, Any]:
    first_year, last_year = np.sort(random.integers(1, 6, 2)).tolist()
    limits: list[dict[str, Any]] = [
        {"first_year": first_year, "last_year": last_year},
        {"boroughs": random.choice(boroughs, 4, replace=False).tolist()},
        {"kinds": KINDS[random.integers(len(KINDS))]},
        {"most_deprived": 0.2},
    ]
    fund = {"name": f"Fund {number}", "amount": 1e6 * int(random.integers(1, 13))}
    return fund | {key: value for limit in limits if random.random() < 0.4 for key, value in limit.items()}


def drawn_mix(seed: int, plain: Result) -> tuple[Scenario, bool]:
    """Return a scenario, and whether the amenities have dates. `plain` is the city's plan with no limits."""
    random = np.random.default_rng(seed)
    promised = random.choice(parks_with_room(plain), random.integers(5, 31), replace=False)
    parts = random.uniform(0.6, 1.4, CAPITAL.years)
    limits: dict[str, Any] = {
        "funds": [drawn_fund(own, plain.setup.scope.names, random) for own in range(random.integers(1, 6))],
        "parks_per_year": int(random.integers(15, 46)),
        "decisions": [
            {"park": park, "decision": "require", "year": int(random.integers(1, 6)) if number % 3 == 0 else None}
            for number, park in enumerate(promised)
        ],
        "yearly_budgets": (parts / parts.sum() * plain.budgets["baseline"].sum()).round().tolist(),
        "carry_over": False,
        "inflation": round(random.uniform(0.01, 0.05), 3),
    }
    chosen = {key: value for key, value in limits.items() if random.random() < 0.5}
    return CAPITAL.change(first_year=2027, time_limit=30, **chosen), bool(random.random() < 0.5)


def rows() -> Iterator[Row]:
    montreal = fetched()
    with tempfile.TemporaryDirectory() as folder:
        cities: dict[bool, City] = {False: load_city(montreal), True: with_dates(montreal, Path(folder))}
    run_once(cities[True], CAPITAL)
    plain = run_once(cities[False], CAPITAL).result
    runs = []
    for seed in SEEDS:
        scenario, has_dates = drawn_mix(seed, plain)
        runs.append(run_once(cities[has_dates], scenario))
    seconds = [own.seconds for own in runs]
    firsts = [own.first_seconds for own in runs]
    proven = sum(own.is_proven for own in runs)
    yield Row("Mixes proven to 1% of the gain", f"{len(runs)}", f"{proven} of {len(runs)}", proven == len(runs))
    median = statistics.median(seconds)
    yield Row(
        "Their median and slowest time",
        "6 s, 20 s",
        f"{median:.1f} s, {max(seconds):.1f} s",
        median <= 6 and max(seconds) <= 20,
    )
    yield Row(
        "Their median and slowest first answer",
        "1 s",
        f"{statistics.median(firsts):.1f} s, {max(firsts):.1f} s",
        max(firsts) <= 1,
    )
    for allocation, most in (("citywide", 4), ("equity", 15)):
        own = run(cities[False], CAPITAL.change(allocations=[allocation]))
        yield Row(f"`{allocation}`, with no limits", f"{most} s", str(own), own.seconds <= most and own.is_proven)
