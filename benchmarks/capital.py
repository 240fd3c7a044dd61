"""The Montreal that `ugs fetch` builds, under the preset capital, both allocations on two workers, with no plan cached.
Each time is the median of 3 warm runs, up to the capital plan with its years. Memory is the peak of all the processes
of a cold `ugs solve`. The 50 decisions, drawn from the parks that can take works, require 25 (10 of them in a year),
forbid 15 and correct an amenity in 10. The 16 kinds are the preset's and nine drawn at 60,000 to 600,000 each; alike
kinds cost about 100,000 and add 0.1 for adults. The city of 8 million is that of `metropolis`.
"""

import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.common import Row, fetched
from benchmarks.metropolis import planned
from benchmarks.practical import PRACTICAL, cold
from ugs_core import City, Progress, Result, Scenario, load_city, plan
from ugs_core.planning.designs.obstacles import UNKNOWN
from ugs_core.questions.uncertainty.firmness import times_funded
from ugs_core.runtime.runtime import process_runtime
from ugs_core.solve.siting import solve
from ugs_core.solve.together import solve_together

CAPITAL = Scenario.preset("capital")


class Run(NamedTuple):
    seconds: float
    first_seconds: float
    result: Result

    @property
    def is_proven(self) -> bool:
        return bool((self.result.summary["status"] == "optimal").all())

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, gap {self.result.summary['gap_of_gain'].max():.2%}"


def run_once(city: City, scenario: Scenario) -> Run:
    process_runtime().cache.clear(solve)
    process_runtime().cache.clear(solve_together)
    began = time.perf_counter()
    firsts: list[float] = []

    def keep_first(progress: Progress) -> None:
        if not firsts:
            _ = progress.result().summary
            firsts.append(time.perf_counter() - began)

    result = plan(city, scenario, workers=2, progress=keep_first)
    _ = result.capital_plan if scenario.by_contract else result.priorities
    return Run(time.perf_counter() - began, firsts[0], result)


def run(city: City, scenario: Scenario) -> Run:
    return sorted((run_once(city, scenario) for _ in range(3)), key=lambda own: own.seconds)[1]


def parks_with_room(result: Result) -> pd.Index:
    """Return the ids of the parks that could take an exercise area, were they known to lack one."""
    space = result.setup.design_space
    return space.ids[np.isin(space.obstacles["exercise"], ("", UNKNOWN)) & ~space.sites.new]


def fifty_decisions(result: Result) -> list[dict[str, Any]]:
    random = np.random.default_rng(0)
    parks = random.choice(parks_with_room(result), 50, replace=False)
    rows: list[dict[str, Any]] = [{"decision": "require", "year": 1 + number % 5} for number in range(10)]
    rows += [{"decision": "require", "project": "exercise"}] * 15
    rows += [{"decision": "forbid"}] * 15
    rows += [{"decision": "has", "project": "exercise"}] * 10
    return [{"park": park, **row} for park, row in zip(parks, rows, strict=True)]


def with_kinds(scenario: Scenario, kinds: list[dict[str, Any]]) -> Scenario:
    more = {f"kind_{number}": kind for number, kind in enumerate(kinds)}
    return scenario.change(catalogue={**scenario.model_dump()["catalogue"], **more})


def drawn_kinds(count: int) -> list[dict[str, Any]]:
    random = np.random.default_rng(1)
    return [
        {
            "cost": round(random.uniform(6e4, 6e5), -4),
            "upkeep": 3000,
            "least_park_m2": 1000,
            "room_m2": int(random.choice([50, 200, 600, 2000])),
            "children": round(random.uniform(0, 0.3), 2),
            "adults": round(random.uniform(0.02, 0.15), 2),
            "seniors": round(random.uniform(0, 0.2), 2),
        }
        for _ in range(count)
    ]


def rows() -> Iterator[Row]:
    cold_seconds, memory = cold("--preset", "capital")
    city = load_city(fetched())
    run_once(city, CAPITAL)
    plain = run(city, CAPITAL)
    yield Row("First answer", "1 s", f"{plain.first_seconds:.2f} s", plain.first_seconds <= 1)
    is_met = plain.seconds <= 4 and memory <= 1.2 and plain.is_proven
    yield Row("Proven to 1% of the gain, with its years", "4 s, 1.2 GB", f"{plain}, {memory:.2f} GB", is_met)
    yield Row("Cold `ugs solve`, with every export", "", f"{cold_seconds:.1f} s")

    outcome = plain.result.outcome("baseline")
    began = time.perf_counter()
    times = times_funded(outcome, process_runtime(workers=2))
    assert times is not None
    own = times[outcome.contracts["site"]]
    measured = f"{(own >= 9).sum()} of {len(own)}, in {time.perf_counter() - began:.1f} s"
    yield Row("Parks funded in 9 of 10 plans under other guesses, baseline", "", measured)

    capped = run(city, CAPITAL.change(parks_per_year=15, decisions=fifty_decisions(plain.result)))
    yield Row("With 15 parks a year and 50 decisions", "12 s", str(capped), capped.seconds <= 12 and capped.is_proven)
    alike = [{"cost": 100_000 + 2000 * number, "adults": 0.1} for number in range(4)]
    for name, start, kinds in (
        ("With 16 kinds", CAPITAL, drawn_kinds(9)),
        ("With 16 kinds, under practical", PRACTICAL, drawn_kinds(9)),
        ("With four alike kinds", CAPITAL, alike),
        ("With four alike kinds, under practical", PRACTICAL, alike),
    ):
        few = run(city, start)
        many = run(city, with_kinds(start, kinds))
        ratio = many.seconds / few.seconds
        yield Row(name, "3×", f"{ratio:.1f}× the time ({many})", ratio <= 3 and many.is_proven)

    _, seconds, gap, memory = planned(preset="capital")
    measured = f"{gap:.2%} in {seconds:.0f} s, {memory:.1f} GB"
    yield Row("The city of 8 million", "120 s, 6 GB", measured, gap <= 0.01 and seconds <= 120 and memory <= 6)
