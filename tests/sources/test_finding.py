"""The right town and the right extract; and a doubt or a refusal where the extract is cut or broken."""

import pytest
import shapely

from tests.cities import said
from tests.maps import Map, box, degrees, plain_town
from tests.portal import Portal
from tests.towns import town as made_up_town
from tests.towns import write_city
from tests.world_services import serve_lists
from ugs_core import InputError, Scenario, plan
from ugs_core.sources.world.extract import read_boundaries
from ugs_core.sources.world.fetch import default_folder
from ugs_core.sources.world.outline import find_outlines
from ugs_core.sources.world.regions import regions_around
from ugs_core.sources.world.town import Town
from ugs_core.utils.progress import silent


def likeliest(drawn, tmp_path, name, people=None, *other_names):
    """By the gazetteer if `people` are given, else by the map alone."""
    town = people and Town(name, "XX", "", people, *degrees(1500, 1500), other_names)
    return find_outlines(read_boundaries(drawn.write(tmp_path / "map.osm.pbf"), silent), name, town, "map")[0]


def test_new_york_city_is_the_maps_new_york_and_neither_the_state_nor_manhattan(tmp_path):
    drawn = Map()
    drawn.boundary("New York", 4, box(-90_000, -9000, 400_000, 400_000))
    drawn.boundary("New York", 5, box(-9000, -9000, 30_000, 30_000))
    drawn.boundary("New York County", 6, box(0, 0, 4000, 15_000))
    drawn.boundary("Manhattan", 7, box(0, 0, 4000, 15_000))
    assert likeliest(drawn, tmp_path, "New York City", 8_800_000, "NYC", "New York").level == 5


def test_tokyo_leaves_its_far_islands(tmp_path):
    drawn = Map()
    parts = box(0, 0, 40_000, 30_000), box(42_000, 0, 2000, 2000), box(1_500_000, -1_000_000, 9000, 9000)
    drawn.boundary("東京都", 4, *parts, name__en="Tokyo")
    drawn.boundary("新宿区", 7, box(0, 0, 4000, 4000), name__en="Shinjuku")
    found = likeliest(drawn, tmp_path, "Tokyo", 9_700_000)
    assert (found.title, found.far_parts, len(found.shape.geoms)) == ("Tokyo", 1, 2)


@pytest.mark.parametrize("by_gazetteer", [False, True])
def test_las_palmas_is_the_town_and_not_the_province_of_that_name(tmp_path, by_gazetteer):
    drawn = Map()
    drawn.boundary("Las Palmas", 6, box(-30_000, -30_000, 60_000, 60_000))
    drawn.boundary("Las Palmas de Gran Canaria", 8, box(0, 0, 10_000, 10_000))
    drawn.node(1500, 1500, place="city", name="Las Palmas de Gran Canaria", population=380_000)
    drawn.node(-9000, -9000, place="village", name="Las Palmas")
    asked = ("Las Palmas de Gran Canaria", 380_000, "Las Palmas") if by_gazetteer else ("Las Palmas",)
    assert likeliest(drawn, tmp_path, *asked).level == 8


def test_a_namesake_with_far_too_few_people_is_passed_over(tmp_path):
    drawn = Map()
    drawn.boundary("Bigton", 8, box(0, 0, 2000, 2000), population=9000)
    drawn.boundary("Bigton", 5, box(-9000, -9000, 30_000, 30_000), population="2 100 000")
    assert likeliest(drawn, tmp_path, "Bigton", 2_000_000).level == 5


@pytest.mark.parametrize(
    ("town", "region"),
    [
        (Town("Ludwigshafen", "DE", "", 163_000, 8.4464, 49.4812), "rheinland-pfalz"),
        (Town("Posadas", "AR", "", 306_000, -55.896, -27.367), "argentina"),
        (Town("Dandong", "CN", "", 632_000, 124.3947, 40.1292), "liaoning"),
        (Town("Vaduz", "LI", "", 5700, 9.52, 47.14), "liechtenstein"),
        (Town("Las Palmas", "ES", "", 380_000, -15.42, 28.1), "canary-islands"),
        (Town("Saint-Denis", "RE", "", 150_000, 55.45, -20.88), "reunion"),
        (Town("Berlin", "DE", "", 3_400_000, 13.41, 52.52), "berlin"),
        (Town("Atlanta", "US", "", 500_000, -84.39, 33.75), "georgia"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_town_on_a_border_gets_the_extract_of_its_own_side(data, monkeypatch, town, region):
    with Portal() as portal:
        monkeypatch.setenv("UGS_MIRROR", portal.url)
        serve_lists(portal, data)
        assert regions_around(town, silent)[0].url.endswith(f"/{region}-latest.osm.pbf")


def test_a_sound_town_has_no_doubt_and_an_undated_map_says_so(build):
    city = build(plain_town())
    assert (city.doubts, city.sources[0].date) == ((), "the extract gives no date")


def test_broken_parks_are_counted_in_a_doubt_that_follows_the_plan(build):
    drawn = plain_town()
    drawn.area(350, 350, 60, 60, leisure="park", cut=True)
    drawn.area(650, 350, 60, 60, leisure="park")
    drawn.area(3500, 350, 60, 60, leisure="park", cut=True)  # the neighbour's
    result = plan(build(drawn), Scenario.preset("practical"), workers=0)
    assert "1 of 3 park outlines are cut off or broken" in result.city.notice


def test_a_population_far_from_the_known_one_is_a_doubt(build, tmp_path):
    city = build(plain_town().saved(tmp_path / "saved", people_per_cell=10.0))
    assert "9,000 residents, -50.0% against the 18,000" in said(city, "doubt")


def test_a_boundary_that_is_cut_gives_a_circle_and_a_doubt(build):
    drawn = plain_town(boundary=False)
    drawn.boundary("Plainton", 8, [(0, 0), (3000, 0), (3000, 3000)], cut=True)
    drawn.boundary("Plainton", 4, box(-50_000, -50_000, 100_000, 100_000))
    city = build(drawn)
    assert "cut off or broken in the extract, so the plan is for a circle" in said(city, "doubt")
    assert city.demand["people"].sum() == pytest.approx(18_000, rel=0.1)


@pytest.mark.parametrize("damage", ["no streets", "nothing", "all sea", "nobody", "cut file", "garbled"])
def test_a_useless_extract_is_refused_in_plain_words(build, tmp_path, damage):
    drawn = Map() if damage in ("no streets", "nothing") else plain_town()
    if damage == "no streets":
        drawn.node(1500, 1500, place="town", name="Plainton", population=9000)
    if damage == "all sea":
        drawn.way([(-9000, 3500), (-100, 3500), (3100, 3500), (9000, 3500)], natural="coastline")
    saved = drawn.saved(tmp_path / "saved", people_per_cell=0.0 if damage == "nobody" else 20.0)
    extract = saved / "map.osm.pbf"
    whole = extract.read_bytes()
    extract.write_bytes({"cut file": whole[:-40], "garbled": whole[:300] + bytes(60) + whole[360:]}.get(damage, whole))
    expected = "no street in Plainton|no town called|nobody|Nobody|damaged or cut off"
    with pytest.raises(InputError, match=expected) as refusal:
        build(saved)
    assert "nan" not in str(refusal.value)
    assert not (tmp_path / "city").exists()


def without_a_whole_boundary(*, cut):
    drawn = Map()
    drawn.node(1500, 1500, place="town", name="Plainton")
    if cut:
        drawn.boundary("Shire", 6, box(0, 0, 9000, 9000)[:3], cut=True)
    return drawn


@pytest.mark.parametrize(
    ("cut", "name", "message"),
    [
        (False, "Plaimton", "no town called 'Plaimton'. Did you mean 'Plainton'"),
        (True, "Nowhere", "no town called 'Nowhere'"),
        (True, "Shire", "boundary of Shire is cut off or broken"),
    ],
)
def test_a_name_that_fits_nothing_is_refused_where_no_boundary_is_whole(tmp_path, cut, name, message):
    with pytest.raises(InputError, match=message):
        likeliest(without_a_whole_boundary(cut=cut), tmp_path, name)


def test_a_country_or_an_extract_with_no_whole_boundary_is_all_its_land(tmp_path):
    drawn = without_a_whole_boundary(cut=True)
    drawn.node(100, 100, place="country", name="Plainland")
    for name in ("Plainland", "map"):
        assert likeliest(drawn, tmp_path, name).kind == "all the land of the extract"


@pytest.mark.parametrize("town", ["lauf", "milan"])
def test_a_real_extract_with_no_whole_boundary_refuses_an_unknown_name(build, data, town):
    with pytest.raises(InputError, match="no town called 'Nowhere'"):
        build(data / "world" / town, "Nowhere")


def test_a_town_does_not_take_the_folder_of_its_namesake():
    here = made_up_town()["boroughs"].geometry[0].representative_point()
    far_away = shapely.Point(-89.6, 39.8)
    first = write_city(default_folder("Springfield", "US", here), made_up_town())
    assert default_folder("Springfield", "US", here) == first
    assert default_folder("Springfield", "US", far_away) == first.with_name("springfield-us-2")
