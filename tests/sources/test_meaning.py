"""What the map's tags mean for a plan, on made-up towns where the answer is known."""

import pytest

from tests.maps import plain_town
from tests.sources.conftest import build_in
from ugs_core import Scenario, plan, why
from ugs_core.city.layers.amenities import Presence, amenities_of
from ugs_core.present.tables.plan import ranked_rows
from ugs_core.present.view import PlanView


def rich_plan(city, **settings):
    """With money for everything that is on offer."""
    return plan(city, Scenario.preset("practical", allocations=["baseline"], per_capita=5000, **settings), workers=0)


def test_what_people_use_counts_at_no_cost(build):
    drawn = plain_town()
    drawn.area(320, 320, 200, 200, natural="wood", name="Walked Wood")
    drawn.way([(300, 400), (600, 400)], highway="path")
    drawn.area(920, 320, 200, 200, natural="wood", name="Pathless Wood")
    drawn.area(320, 920, 200, 200, natural="wood")
    drawn.way([(300, 1000), (600, 1000)], highway="path")
    drawn.area(3100, 1000, 100, 100, leisure="park", name="Over the Line")
    drawn.area(4500, 1000, 100, 100, leisure="park", name="Too Far")
    for y in (340, 640, 940):
        drawn.node(2150, y, leisure="playground")
    drawn.node(2450, 340, leisure="playground", access="private")
    drawn.area(2420, 920, 200, 200, amenity="school")
    drawn.node(2500, 1000, leisure="playground")
    city = build(drawn)
    context = city.layer("context").set_index("name")
    playgrounds = [f"Playground, Street {number}" for number in (1, 2, 3)]
    assert sorted(context.index) == ["Over the Line", *playgrounds, "Walked Wood"]
    assert amenities_of(city)["playground"] == set(context["id"][playgrounds])
    assert list(city.parks["name"]) == ["Town Park"]


def test_no_work_goes_to_a_verge_a_median_scrub_a_memorial_or_a_campus(build):
    drawn = plain_town()
    drawn.area(305, 320, 12, 250, landuse="village_green")
    drawn.area(604, 620, 22, 250, leisure="park", name="The Strip")
    drawn.way([(630, 600), (630, 900)], highway="secondary")
    drawn.area(950, 950, 80, 80, leisure="park", name="The Rough", natural="scrub")
    drawn.area(1250, 350, 50, 50, leisure="park", name="War Memorial Garden")
    drawn.area(1850, 350, 150, 150, leisure="park", name="Memorial South Park")
    drawn.area(2120, 2120, 250, 250, amenity="university")
    drawn.area(2150, 2150, 80, 80, leisure="park", name="The Quad")
    drawn.area(2450, 940, 70, 70, leisure="park")
    city = build(drawn)
    assert dict(zip(city.parks["name"], city.parks["type"], strict=True)) == {
        "The Strip": "Median",
        "The Rough": "Scrub",
        "War Memorial Garden": "Memorial",
        "The Quad": "Campus",
        **dict.fromkeys(["Town Park", "Memorial South Park", "Park, Street 3"], "Park"),
    }
    improved = rich_plan(city).priorities.query("project == 'renewal'")
    assert set(improved["name"]) == {"Town Park", "Memorial South Park", "Park, Street 3"}


def test_no_new_park_goes_on_a_car_park_that_is_someones(build):
    drawn = plain_town()
    drawn.area(350, 350, 50, 50, amenity="parking", name="Market", operator="Town council")
    drawn.area(650, 340, 50, 50, amenity="parking")
    drawn.area(950, 350, 50, 50, amenity="parking", access="private")
    drawn.area(1250, 350, 50, 50, amenity="parking", access="customers")
    for x, tags in ((320, {"amenity": "school"}), (620, {"amenity": "hospital"}), (920, {"landuse": "retail"})):
        drawn.area(x, 920, 200, 200, **tags)
        drawn.area(x + 20, 950, 50, 50, amenity="parking")
    drawn.area(1850, 950, 50, 50, building="yes", shop="supermarket")
    drawn.area(1905, 950, 50, 50, amenity="parking")
    drawn.area(2150, 950, 50, 50, landuse="brownfield", name="Old Gasworks")
    names = ["Brownfield, Old Gasworks", "Car park, Market (Town council)", "Car park, Street 1"]
    assert sorted(build(drawn).layer("lots")["name"]) == names


@pytest.fixture(scope="module")
def unevenly_mapped(tmp_path_factory):
    drawn = plain_town()
    for x in (320, 620, 920):
        drawn.area(x, 320, 100, 100, leisure="park", name=f"Equipped {x}")
        drawn.node(x + 50, 370, leisure="playground")
    drawn.area(320, 2120, 100, 100, leisure="park", name="Blank")
    drawn.area(2120, 2120, 100, 100, leisure="park", name="Surveyed")
    drawn.node(2150, 2150, amenity="bench")
    return build_in(tmp_path_factory.mktemp("uneven"), drawn)


def test_a_large_park_with_nothing_mapped_is_unknown_and_the_rest_are_to_be_checked(unevenly_mapped):
    city = unevenly_mapped
    [blank] = city.parks["id"][city.parks["name"] == "Blank"]
    assert amenities_of(city, Presence.UNKNOWN)["playground"] == {blank}
    result = rich_plan(city)
    projects = result.priorities
    playgrounds = projects[(projects["project"] == "playground") & ~projects["site_id"].str.startswith("new")]
    assert set(playgrounds["name"]) >= {"Surveyed", "Town Park"}
    assert "Blank" not in set(playgrounds["name"])
    in_parks = projects[projects["site_id"].isin(city.parks["id"])]
    assert (in_parks["check_on_site"] == (in_parks["project"] == "playground")).all()
    listed = [row[5] for row in ranked_rows(PlanView.of(result, ""), None, False) if row[4] == "Surveyed"]
    assert sorted(listed) == ["Playground (check on site)", "Renewal"]
    assert "does not say whether" in why(result, f"{blank}:playground").obstacle


def test_the_planners_word_overrides_an_unknown(unevenly_mapped):
    [blank] = unevenly_mapped.parks["id"][unevenly_mapped.parks["name"] == "Blank"]
    projects = rich_plan(unevenly_mapped, require=[f"{blank}:playground"]).priorities
    assert projects.query("site_id == @blank and project == 'playground'")["check_on_site"].tolist() == [True]


def test_small_districts_are_joined_until_each_can_pay_for_a_park(tmp_path, build):
    drawn = plain_town()
    for number in range(6):
        west, east = 500 * number, 500 * (number + 1)
        drawn.boundary(f"Ward {number}", 9, [(west, 0), (east, 0), (east, 3000), (west, 3000), (west, 0)])
    city = build(drawn.saved(tmp_path / "saved", people_per_cell=60.0))  # 9,000 in each ward
    assert len(city.boroughs) in (2, 3)
    assert (city.boroughs.geom_type == "Polygon").all()
    least_park = 500_000 + 1000 * (600 + 800)
    assert (city.demand.groupby("borough")["people"].sum() * 25 * 5 > least_park).all()
    assert city.demand["people"].sum() == pytest.approx(54_000)


def test_a_name_that_maps_cannot_draw_gives_way_to_english(build):
    drawn = plain_town()
    drawn.area(350, 350, 60, 60, leisure="park", name="ސުލްޠާން ޕާކު", name__en="Sultan Park")
    drawn.area(650, 350, 60, 60, leisure="park", name="Парк Победы", name__en="Victory Park")
    assert set(build(drawn).parks["name"]) == {"Sultan Park", "Парк Победы", "Town Park"}
