"""New parks on land that nobody has yet: their part of the money, their names, and their place in the lists."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

from tests.planning.test_contracts import promise
from tests.towns import metres, shapes, town
from ugs_core import Scenario, plan
from ugs_core.present.tables.plan import ranked_rows, search_sentence
from ugs_core.present.view import PlanView
from ugs_core.utils.language import Locale, using_locale

NEW_PARK = 1.3 * (500_000 + 1400 * 4000) + 150_000 + 5 * 3.1 * 4000


@pytest.fixture
def layers():
    return town(parks=2, homes=40) | {"candidates": None}


def solved(city, **settings):
    plain = {"total_budget": 6e7, "allocations": ["baseline"], "currency": "CAD", "new_park_spacing": 0}
    return plan(city, Scenario.preset("capital", **plain | settings), workers=0)


def to_find(result):
    return result.capital_plan.query("site_to_find")


@pytest.mark.parametrize(
    ("settings", "most"),
    [
        ({}, 1.2e7),
        ({"allocations": ["citywide"]}, 1.2e7),
        ({"new_park_reserve": 0.45}, 2.7e7),
        ({"funds": [{"name": "Land", "amount": 5e6, "kinds": ["new_park"]}]}, 1.7e7),
    ],
)
def test_they_take_at_most_their_part_of_the_money(make_city, layers, settings, most):
    city = make_city(layers)
    assert len(to_find(solved(city, **settings))) == most // NEW_PARK
    assert len(to_find(solved(city, **settings, search_area_share=1))) > most // NEW_PARK


def test_promises_may_take_more_and_then_leave_none_for_others(make_city, layers):
    result = solved(make_city(layers), decisions=[promise("Z0"), promise("Z3")])
    assert set(to_find(result)["site_id"]) == {"Z0", "Z3"}


def test_real_land_is_not_capped(make_city, layers):
    result = solved(make_city(layers | {"lots": town()["candidates"].assign(area_m2=4000)}))
    assert to_find(result).empty and result.summary["new_parks"][0] > 1


def test_each_is_named_after_the_nearest_park_or_a_street_beside_it(make_city, layers):
    result = solved(make_city(layers))
    [site] = to_find(result).itertuples()
    [spot] = metres(to_find(result))
    nearest = layers["parks"]["name"][((metres(layers["parks"]) - spot) ** 2).sum(axis=1).argmin()]
    assert site.name == f"New park near {nearest} (site to be found)"
    with using_locale(Locale("fr")):
        assert f"Nouveau parc près de {nearest} (terrain à trouver)" in set(PlanView(result, "baseline").sites["title"])

    street = shapely.LineString([spot + np.array([-50, 90]), spot + np.array([50, 90])])
    streets = gpd.GeoDataFrame({"name": ["Rue {Haute}"]}, geometry=shapes([street]))
    named = solved(make_city(layers | {"streets": streets}), distance="straight")
    assert to_find(named)["name"].tolist() == ["New park near Rue {Haute} (site to be found)"]


def test_they_are_listed_after_the_real_sites(make_city, layers):
    view = PlanView(solved(make_city(layers), land_cost=0), "baseline")
    groups = [row[2] for row in ranked_rows(view, None, False)]
    assert not view.projects["site_to_find"].is_monotonic_increasing
    assert groups == sorted(groups) and set(groups) == {"", "Sites still to be found"}
    assert f"for {view.projects['site_to_find'].sum()} new parks on land" in search_sentence(view)


def test_a_park_with_no_name_is_called_by_where_it_lies(make_city, layers):
    layers["parks"]["name"] = ["Alder", "", "", "", "", ""]
    titles = PlanView(solved(make_city(layers)), "baseline").sites.set_index("site_id")["title"]
    assert (titles["P01"], titles["P05"]) == ("Unnamed park near Alder", "Unnamed park in West End (2)")
