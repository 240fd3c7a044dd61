"""The Montreal of `capital`, with the city's equity index of 2023 as its indicators and its six parts as criteria. The
time that they add is that of a first plan of a city just loaded, up to its points, as the median of 5 differences
taken in turn. The plans are on the baseline budgets, and priority residents are the 19 % with 4 points or more.
"""

import shutil
import statistics
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.capital import CAPITAL, run_once
from benchmarks.common import DATA, Row, fetched, timed
from ugs_core import Scenario, follow_ranking, load_city, plan
from ugs_core.present.tables.ranking import AgainstRanking
from ugs_core.questions.money.worth import visit_cost

LAYER = """
[indicators]
file = "areas_2021.gpkg"
join = { file = "Indice-equite-milieux-vie_20230731.csv", on = "adidu" }
"""
CRITERIA = [{"column": f"ACP_{name}"} for name in ("sociale", "econo", "environn", "securité")]
CRITERIA += [{"column": f"ACP_{name}", "worse": "low"} for name in ("proximité", "CultSportLoisir")]
WITH_CRITERIA = CAPITAL.change(criteria=CRITERIA)


def with_the_index(folder: Path) -> Path:
    shutil.copytree(fetched(), folder)
    for file in (DATA / "montreal" / "equity").iterdir():
        shutil.copyfile(file, folder / file.name)
    with (folder / "city.toml").open("a", encoding="utf-8") as config:
        config.write(LAYER)
    return folder


def first_plan(folder: Path, scenario: Scenario) -> tuple[float, float]:
    """The seconds to load the city, and to plan it."""
    loading, city = timed(lambda: load_city(folder))
    planning, _ = timed(lambda: run_once(city, scenario).result.points)
    return loading, planning


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = with_the_index(Path(scratch) / "city")
        first_plan(folder, WITH_CRITERIA)
        pairs = [(first_plan(fetched(), CAPITAL), first_plan(folder, WITH_CRITERIA)) for _ in range(5)]
        city = load_city(folder)
    loading, planning = (statistics.median(scored[n] - plain[n] for plain, scored in pairs) for n in range(2))
    usual = statistics.median(plain[1] for plain, _ in pairs)
    yield Row("Time that six criteria add to a plan", "1 s", f"{planning:+.2f} s on {usual:.1f} s", planning <= 1)
    yield Row("Time that the layer adds to loading", "", f"{loading:+.2f} s")

    for weight in (0, 2):
        result = plan(city, WITH_CRITERIA.change(points_weight=weight, allocations=["baseline"]))
        seconds, ranked = timed(partial(follow_ranking, result))
        measures = AgainstRanking.of(ranked).measures
        everyone, priority = measures["gained"], measures["priority"]
        yield Row(
            f"People gained at a weight of {weight}", "", f"{everyone.plan:,.0f}; {priority.plan:,.0f} with priority"
        )
    measured = f"{everyone.ranking:,.0f}; {priority.ranking:,.0f} with priority; in {seconds:.1f} s"
    yield Row("People gained down the ranking", "", measured)
    cost = visit_cost(result.outcome(None), None)
    assert cost is not None
    yield Row(
        "Cost per new visit, at a weight of 2", "", f"CAD {cost.middle:.0f}, from {cost.low:.2f} to {cost.high:.0f}"
    )
