"""Against spopt with CBC, on Rosemont's homes and 500 candidates beside random ones, within 300 m. Both start from the
same table of distances; times include building the model, not the imports. Planning is on the Montreal that `ugs fetch`
builds, under the preset practical, both allocations, with the city loaded and nothing else known. The changing years
have growth, wear, inflation and a development; their time is the plan's and one phasing's together.
"""

from collections.abc import Iterator
from functools import partial
from importlib import import_module

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.common import Row, fetched, montreal, timed
from tests.covering import our_fewest, our_most, spopt_fewest, spopt_most
from ugs_core import Scenario, load_city, phase, plan

RADIUS, SITES = 300, 25


def rows() -> Iterator[Row]:
    homes = montreal().demand.query("borough == 'Rosemont-La Petite-Patrie'")
    xy, people, random = homes[["x", "y"]].to_numpy(), homes["people"].to_numpy(), np.random.default_rng(0)
    apart = cdist(xy, random.choice(xy, 500, replace=False) + random.normal(0, 50, (500, 2)))
    import_module("spopt.locate")
    for name, ours, theirs, given in (
        (f"Maximal covering with {SITES} sites", our_most, spopt_most, (apart, people, RADIUS, SITES)),
        ("Set covering", our_fewest, spopt_fewest, (apart[apart.min(axis=1) <= RADIUS], RADIUS)),
    ):
        (fast, found), (slow, expected) = timed(partial(ours, *given)), timed(partial(theirs, *given))
        same = bool(np.isclose(found, expected))
        measured = f"{slow / fast:.1f}× ({fast:.1f} s against {slow:.1f} s); {found:,.0f} against {expected:,.0f}"
        yield Row(f"{name}, against spopt", "10×, the same optimum", measured, same and slow >= 10 * fast)

    who = Scenario.preset("practical", objective="standard", standard="who")
    seconds, result = timed(partial(plan, load_city(fetched()), who))
    total = result.summary.iloc[0]
    measured = f"{seconds:.1f} s; from {total['meets_standard_today']:.1%} to {total['meets_standard']:.1%}"
    yield Row("Planning to the WHO standard", "10 s", measured, seconds <= 10 and total["status"] == "optimal")

    towers = {"lon": -73.62, "lat": 45.545, "year": 4, "residents": 12_000}
    changing = {"growth": {"all": 0.01, "seniors": 0.03}, "wear": 0.03, "inflation": 0.03, "developments": [towers]}
    city = load_city(fetched())
    seconds, programme = timed(lambda: phase(plan(city, Scenario.preset("practical", **changing))))
    measured = f"{seconds:.1f} s; choosing and timing together could add at most {programme.joint_gap:.1%} of the gain"
    yield Row("Five changing years", "30 s", measured, seconds <= 30)
