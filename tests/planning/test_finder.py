"""Where the site finder looks."""

import numpy as np
import pytest

from tests.towns import boroughs, metres, points
from ugs_core import Scenario, plan


@pytest.fixture
def deserts():
    homes = points([(250, 250), (950, 950), (950, 250)], population=[5000, 3000, 1000])
    return {
        "boroughs": boroughs(["A"]),
        "parks": points([(250, 250)], area_m2=[20_000]),
        "demand": homes,
        "candidates.csv": "lon,lat",
    }


def test_the_finder_goes_to_the_unserved_first_and_keeps_its_distance(make_city, deserts):
    city = make_city(deserts)

    def proposed(**settings):
        return plan(city, Scenario(allocations=["fair"], **settings), workers=0).sites.query("source == 'proposed'")

    assert metres(proposed(propose_sites=1)) == pytest.approx(np.array([[950, 950]]), abs=0.01)
    assert sorted(metres(proposed(propose_sites=2)).round().tolist()) == [[950, 250], [950, 950]]
    many = proposed(propose_sites=50, propose_spacing=140, propose_area_m2=5000)
    spots = metres(many)
    assert (set(many["area_m2"]), len(spots) > 5) == ({5000}, True)
    assert np.sort(np.linalg.norm(spots[:, None] - spots, axis=2))[:, 1].min() >= 140
    assert np.hypot(*(spots - 250).T).min() > np.sqrt(20_000 / np.pi) + np.sqrt(5000 / np.pi)
    assert np.linalg.norm(spots[:, None] - metres(deserts["demand"]), axis=2).min(axis=1).max() <= 150
    last = many["site_id"].iloc[-1]  # a lock keeps its site, whatever the finder then proposes
    assert proposed(require=[last], propose_area_m2=5000)["site_id"].tolist() == [last]


def test_the_finder_takes_only_lots_that_are_large_enough(make_city, deserts):
    lots = points([(950, 940), (900, 900), (100, 1100)], id=["tiny", "good", "remote"], area_m2=[50, 12_000, 12_000])
    result = plan(make_city(deserts | {"lots": lots}), Scenario(propose_sites=5, propose_from="lots"), workers=0)
    assert set(result.sites.query("source == 'proposed'")["site_id"]) == {"good"}


def test_proposed_sites_transform_montreal_without_moving_today(montreal, montreal_plan):
    result = plan(montreal, Scenario(propose_sites=30, gap=1e-3, allocations=["baseline"]))
    after, before = result.summary.iloc[0], montreal_plan.summary.iloc[0]
    assert after["share_today"] == before["share_today"]
    assert min(after["share"], result.boroughs.set_index("borough")["share"]["Montréal-Nord"]) > 0.88
    assert after["unserved"] < before["unserved"] / 2
