"""Criteria on the columns of each layer, as cities have them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from tests.towns import CORNER, CRS, boroughs, points, shapes, write_city
from ugs_core import InputError, Scenario, load_city, score
from ugs_core.city.schema import OWN_COLUMNS
from ugs_core.model.points import points_for, threshold
from ugs_core.planning.criteria import city_columns, scores_of
from ugs_core.settings.topics.criteria import Criterion
from ugs_core.utils.cache import StepCache
from ugs_core.utils.findings import Findings
from ugs_core.workspace.store.cities import city_archive

HOMES = [(100, 100), (300, 100), (500, 100), (700, 100), (900, 100)]
INDEX = "Indice-equite-milieux-vie_20230731.csv"
MONTREAL = [{"column": f"ACP_{name}"} for name in ("sociale", "econo", "environn", "securité")]
MONTREAL += [{"column": f"ACP_{name}", "worse": "low"} for name in ("proximité", "CultSportLoisir")]


def street(**columns):
    return {
        "boroughs": boroughs(["Town"]),
        "parks": points([(200, 200), (800, 200)], id=["A", "B"], area_m2=5000),
        "demand": points(HOMES, id=list("abcde"), population=100, **columns),
    }


def areas(boxes, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapes(shapely.box(*box) for box in boxes)).to_crs(4326)


def points_by(city, column, **rule):
    [found], _ = scores_of(city, Scenario(criteria=[{"column": column, **rule}]), StepCache())
    return [None if np.isnan(value) else value for value in found.points]


def raster(path, values, corner=(-400, 400), crs=CRS, **about):
    grid = rasterio.Affine(200, 0, CORNER[0] + corner[0], 0, -200, CORNER[1] + corner[1])
    path.parent.mkdir(exist_ok=True)
    with rasterio.open(path, "w", "GTiff", *values.shape[::-1], 1, crs, grid, values.dtype, nodata=-32768) as file:
        file.write(values, 1)
        for name, value in about.items():
            setattr(file, name, (value,))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"worst_part": 0.25}, [0, 0, 0, 0, 1]),  # the quantile is 40 itself, which is not above it
        ({"worst_part": 0.4, "points": 2}, [0, 0, 0, 2, 2]),
        ({"worst_part": 0.25, "worse": "low"}, [1, 1, 0, 0, 0]),  # and here 20, which counts
        ({"bands": [{"at": 45, "points": 3}, {"at": 20, "points": 1}]}, [0, 1, 1, 1, 3]),
        ({"bands": [{"at": 30, "points": 1}, {"at": 10, "points": 2}], "worse": "low"}, [2, 1, 1, 0, 0]),
    ],
)
def test_a_column_of_the_homes_by_quantile_or_bands(make_city, rule, expected):
    assert points_by(make_city(street(Heat=[10, 20, 30, 40, 50])), "heat", **rule) == expected


def test_cells_as_people_write_them_and_blanks_that_are_named(make_city):
    city = make_city(street(income=["1 200,5", "x", "-9999", "high", "900,25"], floods=["yes", "No", "", "n", "Oui"]))
    assert points_by(city, "income", worse="low") == [0, None, None, None, 1]
    assert points_by(city, "floods", bands=[{"at": 1, "points": 1}]) == [1, 0, None, 0, 1]
    result = score(city, {}, Scenario(criteria=[{"column": "income"}]))
    assert "300 residents of 500 have no figure, and so no points, for income." in result.warnings
    assert [note for note in result.notes if "row 5 ('high')" in note]
    assert [note for note in result.notes if "row 4 ('-9999') looks like a code for no data" in note]


def test_an_area_of_homes_is_one_row_however_many_points_it_becomes(make_city):
    homes = areas([(0, 0, 100, 100), (100, 0, 200, 100), (200, 0, 1200, 1200)], id=list("abc"), population=90)
    city = make_city(street() | {"demand": homes.assign(heat=[2, 3, 1])})
    got = pd.Series(points_by(city, "heat", worst_part=0.5)).groupby(city.demand["id"]).agg(set)
    assert len(city.demand) > 100 and got.tolist() == [{0}, {1}, {0}]


def test_a_column_of_the_parks_follows_them_when_rows_are_merged_and_sorted(make_city):
    parks = points([(800, 200), (200, 200), (210, 200), (500, 500)], id=list("CAAB"), area_m2=[900, 50, 4000, 900])
    city = make_city(street() | {"parks": parks.assign(spent=[0, 1, 70, 30], condition=["poor", "good", "good", ""])})
    assert city.parks["id"].tolist() == ["A", "B", "C"] and "label" not in city.parks
    assert points_by(city, "spent", worse="low", worst_part=0.5) == [0, 1, 1]
    assert points_by(city, "condition", worse="low") == [0, None, 1]


def test_a_home_takes_its_smallest_area_or_one_close_by_and_every_row_is_in_the_quantile(make_city):
    boxes = [(0, 0, 450, 200), (250, 50, 350, 150), (600, 0, 750, 200), (5000, 0, 5100, 90), (5200, 0, 5300, 90)]
    city = make_city(street() | {"indicators": areas(boxes, heat=[30, 20, 25, 1, 2], label="x")})
    assert points_by(city, "heat") == [1, 0, 1, 1, None]
    assert [own.name for own in city_columns(city) if own.table.layer == "indicators"] == ["heat"]


def test_an_area_that_is_listed_twice_counts_once_but_two_areas_may_have_one_value(make_city):
    boxes = [(0, 0, 200, 200), (200, 0, 400, 200), (400, 0, 600, 200)]
    twice = make_city(street() | {"indicators": areas(boxes + boxes[2:] * 2, heat=[1, 2, 3, 3, 3])})
    assert points_by(twice, "heat")[:3] == [0, 0, 1]
    alike = areas([*boxes, (600, 0, 800, 200), (800, 0, 999, 200)], heat=[1, 2, 3, 3, 3])
    assert points_by(make_city(street() | {"indicators": alike}), "heat") == [0] * 5


def test_a_raster_has_its_scale_and_any_sign_and_only_its_cells_in_the_city_count(tmp_path):
    values = np.full((4, 10), 900, "int16")  # the city has the northern two rows, less two columns at each end
    values[:2, 2:8] = [[-90] * 6, [-50, 0, 20, -32768, 40, -90]]
    raster(tmp_path / "indicators.tif", values, scales=0.1, offsets=10, descriptions="heat")
    city = load_city(write_city(tmp_path, street()))
    assert points_by(city, "heat", worst_part=0.25) == [0, 1, 1, None, 1]
    assert points_by(city, "heat", bands=[{"at": 11.9, "points": 1}]) == [0, 0, 1, None, 1]


def test_several_files_each_keep_their_own_rows_and_travel_with_the_city(tmp_path):
    raster(tmp_path / "city" / "canopy.tif", np.arange(20, dtype="int16").reshape(2, 10))
    layers = street() | {"wards": areas([(0, 0, 400, 1200), (400, 0, 1200, 1200)], code=["01", "02"])}
    layers["health.csv"] = "code;asthma\n01;9,5\n02;4,25\n"
    config = (
        '[indicators]\nfiles = ["canopy.tif", { file = "wards.geojson", join = { file = "health.csv", on = "code" } }]'
    )
    (tmp_path / "city.zip").write_bytes(city_archive(write_city(tmp_path / "city", layers, config)))
    city = load_city(tmp_path / "city.zip")
    assert points_by(city, "asthma") == [1, 1, 0, 0, 0]
    assert points_by(city, "canopy", worst_part=0.25) == [0, 0, 0, 1, 1]


def test_a_criterion_that_names_no_column_or_two_is_refused_with_the_fix(make_city):
    city = make_city(street(heat=[1, 2, 3, 4, 5], blank="") | {"indicators": areas([(0, 0, 999, 999)], heat=[1])})
    wrong = [
        {"column": "haet"},
        {"column": "heat"},
        {"column": "blank"},
        {"column": "heat", "layer": "parks", "name": "P"},
    ]
    with pytest.raises(InputError) as refusal:
        score(city, {}, Scenario(criteria=wrong))
    lines = str(refusal.value).splitlines()
    assert "Criterion 1, 'haet': the city has no column 'haet'." in lines[0] and "'heat'?" in lines[0]
    assert "Give its `layer`" in lines[1] and "no number anywhere" in lines[2] and "Criterion 4, 'P'" in lines[3]
    assert points_by(city, "heat", layer="demand") == [0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"bands": [{"at": 1, "points": 2}, {"at": 2, "points": 1}]}, "a worse one cannot have fewer points"),
        ({"worst_part": 40}, "worst_part"),
        ({"name": "rank"}, "a name of its own"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_refused(rule, message):
    with pytest.raises(InputError, match=message):
        Scenario(criteria=[{"column": "heat", **rule}])


@pytest.mark.parametrize(
    ("box", "cause"),
    [((90_000, 0, 91_000, 900), "does not overlap"), ((0, 900, 200, 1100), "where anyone in the city")],
)
def test_a_layer_that_misses_the_city_is_named_by_the_criterion_that_needs_it(make_city, box, cause):
    layers = street() | {"indicators": areas([box], heat=[1])}
    with pytest.raises(InputError, match=f"no column 'heat'.*Indicators: The layer is not used.*{cause}"):
        points_by(make_city(layers), "heat")
    with pytest.raises(InputError, match=cause):
        make_city(layers, '[indicators]\nfile = "indicators.geojson"')


def test_a_raster_that_misses_the_city_or_has_no_crs_says_so(tmp_path):
    write_city(tmp_path, street(), '[indicators]\nfile = "heat.tif"')
    for options, cause in (({"corner": (90_000, 0)}, "does not cover the city"), ({"crs": None}, "has no CRS")):
        raster(tmp_path / "heat.tif", np.ones((4, 10), "int16"), **options)
        with pytest.raises(InputError, match=cause):
            load_city(tmp_path)


def test_montreals_index_comes_out_as_the_city_published_it(data, make_city):
    folder = data / "montreal"
    files = {path.name: path.read_bytes() for name in ("ready", "equity") for path in (folder / name).iterdir()}
    city = make_city(files, f'[indicators]\nfile = "areas_2021.gpkg"\njoin = {{ file = "{INDEX}", on = "adidu" }}')
    published = pd.read_csv(folder / "equity" / INDEX).set_index("adidu")["Indice_emv"].dropna()

    [table] = (own for own in city.layer(OWN_COLUMNS) if own.layer == "indicators")
    totals = 0
    for criterion in (Criterion(**rule) for rule in MONTREAL):
        rows = table.values(criterion.column, Findings(""))
        totals = totals + points_for(criterion, rows, threshold(criterion, rows))
    ours = pd.Series(totals, table.cells["ADIDU"].astype(float).astype(int)).dropna()
    assert len(published) == 2822 and ours.to_dict() == published.to_dict()

    found = score(city, {}, Scenario(criteria=MONTREAL)).setup.points
    outlines = gpd.read_file(folder / "equity" / "areas_2021.gpkg").to_crs(city.crs)
    theirs = city.demand.sjoin(outlines)["ADIDU"].astype(int).map(published).dropna()
    assert len(theirs) > 35_000 and (found.at_homes[theirs.index] == theirs).all()
    assert found.least_for_priority == 4
