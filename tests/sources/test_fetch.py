import shutil

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from tests.portal import Portal, shapefile
from ugs_core import InputError, load_city, score
from ugs_core.sources.montreal.fetch import fetch_montreal
from ugs_core.utils.paths import ROOT, data_folder


@pytest.fixture
def raw(data):
    return data / "montreal" / "raw"


@pytest.fixture
def portal(raw, monkeypatch):
    with Portal(raw) as server:
        monkeypatch.setenv("UGS_MIRROR", server.url)
        yield server


def fetch(saved=None, out=None, **options):
    return fetch_montreal(out, saved, report=lambda fraction, doing: None, **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_raw_files_give_the_papers_parks_and_minimums(fetched_montreal, data):
    city = load_city(fetched_montreal)
    published = pd.read_csv(ROOT / "data" / "paper" / "rosemont_plans.csv")["site_id"]
    assert (len(city.boroughs), len(city.parks)) == (19, 1284)
    assert set(city.parks.query("borough == 'Rosemont-La Petite-Patrie'")["id"]) == set(
        published[published.str.contains("-")]
    )
    expected = pd.read_csv(data / "montreal" / "expected.csv").query("allocation == 'fair'").set_index("borough")
    ours = score(city, {}).boroughs.set_index("borough").loc[expected.index]
    for column, tolerance in (("min_budget", 0.01), ("population", 0.02), ("share_today", 0.03)):
        assert ours[column].tolist() == pytest.approx(expected[column].tolist(), rel=tolerance)
    assert all(source.licence and source.date for source in city.sources if "Leboeuf" not in source.publisher)


def test_parks_and_boroughs_are_enough_and_no_failure_harms_the_earlier_city(portal, raw, tmp_path):
    folder = fetch()
    city, before = load_city(folder), contents(folder)
    assert city.demand["people"].sum() == pytest.approx(load_city().demand["people"].sum(), rel=0.001)
    assert (len(city.parks), city.notice) == (1284, "")
    assert "Without it, one age mix is assumed" in " ".join(map(str, city.findings))
    assert all(
        headers["User-Agent"].startswith("Mozilla/5.0 (compatible; ugs-planner/") for _, headers in portal.requests
    )

    gpd.read_file(raw / "Espace_Vert.shp", rows=50).rename(columns={"GESTION": "GERANT"}).to_file(
        tmp_path / "changed.shp"
    )
    for served, message in (
        (403, r"refused the request \(403"),
        (b"\n<!DOCTYPE html><title>Sign in</title>", "web page"),
        (portal.files["parks"][:5000], "damaged, cut off"),
        (shapefile(tmp_path, "changed"), "there is no column GESTION"),
    ):
        portal.files["parks"] = served
        with pytest.raises(InputError, match=f"Parks: .*{message}.*Save the file from https://donnees.montreal.ca"):
            fetch(refresh=True)
        assert contents(folder) == before

    portal.requests.clear()
    assert len(load_city(fetch()).parks) == 1284
    assert not {"parks", "boroughs"} & {key for key, _ in portal.requests}  # both came from the cache
    # Earlier releases kept them under these names too.
    assert set(contents(data_folder() / "downloads" / "montreal")) == {"boroughs.zip", "parks.zip"}


def test_a_busy_portal_is_asked_again_and_a_cut_off_download_goes_on_where_it_stopped(portal):
    parks, portal.files["parks"] = portal.files["parks"], 503
    with pytest.raises(InputError, match=r"Parks: .*503.* Its address is https://\S+/shapefile.zip\. Save"):
        fetch()
    portal.files["parks"] = parks
    portal.cut.add("parks")
    with pytest.raises(InputError, match="cut off after"):
        fetch()
    portal.cut.clear()
    portal.files["parks"] = [503, 429, parks]
    assert len(load_city(fetch()).parks) == 1284
    assert int([headers for key, headers in portal.requests if key == "parks"][-1]["Range"][6:-1]) > 500_000


def test_the_official_layouts_that_we_have_no_copy_of(portal, raw, tmp_path):
    """Made up from their published column names: each borough is one area."""
    areas = gpd.read_file(raw / "LIMADMIN.shp").query("TYPE == 'Arrondissement'").reset_index(drop=True)
    ids, spots = [f"2466{n:04}" for n in areas.index], areas.representative_point()
    columns = {"ADIDU": ids, "SDRIDU": "2466023", "ADPOP2021": 4000, "QuintMat": areas.index % 5 + 1, "QuintSoc": 3}
    gpd.GeoDataFrame(columns, geometry=areas.geometry).to_file(tmp_path / "Ad_2021_IndDef.shp")
    codes = pd.concat(
        pd.DataFrame(
            {
                "CP": [f"H1A{n:02}{name}" for n in areas.index],
                "LAT": spots.y,
                "LONG": spots.x,
                "R": homes,
                "RET_DATE": retired,
            }
        )
        for name, homes, retired in (("A", 30, ""), ("B", 10, ""), ("C", 500, "2019-01-01"))
    )
    ages = "GEO_NAME,CHARACTERISTIC_ID,CHARACTERISTIC_NAME,C1_COUNT_TOTAL\n"
    ages += "H1A,9,é,20\nH1A,13,é,70\nH1A,24,é,10\nG1A,9,é,x\n"
    road = spots[:2].union_all().convex_hull
    gpd.GeoDataFrame({"CLASSE": [0, 8]}, geometry=[road, road.offset_curve(0.01)], crs=4326).to_file(
        tmp_path / "geobase.shp"
    )
    portal.files |= {
        "streets": shapefile(tmp_path, "geobase"),
        "areas": shapefile(tmp_path, "Ad_2021_IndDef"),
        "postal_codes": codes.to_csv(index=False).encode("utf-8-sig"),
        "ages": ages.encode("latin-1"),
        "walkability": pd.DataFrame({"dauid": ids, "ale_index": [".", *[2.5] * 18]}).to_csv(index=False).encode(),
    }
    city = load_city(fetch())
    assert city.demand.set_index("id").loc[
        ["H1A00A", "H1A00B"], ["children", "adults", "seniors"]
    ].to_numpy().tolist() == [[600, 2100, 300], [200, 700, 100]]
    assert set(city.parks["attractiveness"]) == {2.5}
    assert len(city.layer("streets").ends) == 1  # not the motorway
    assert "Mont-Royal" in set(city.layer("context")["name"])
    assert city.boroughs["rho"].isna().all()
    assert set(score(city, {}).budgets["rho_material"].round(2)) >= {0.95, 1.05}

    portal.files["ages"] = 500  # the city had this source, so it is not rebuilt without it
    with pytest.raises(InputError, match=r"(?s)Ages by FSA.*unchanged"):
        fetch(refresh=True)


def test_a_folder_with_other_files_is_never_replaced_and_missing_files_are_named(raw, tmp_path):
    for file in raw.glob("LIMADMIN.*"):
        shutil.copyfile(file, tmp_path / file.name)
    with pytest.raises(InputError, match="already holds other files"):
        fetch(raw, tmp_path)
    with pytest.raises(InputError, match="Parks: No such file"):
        fetch(tmp_path)


def test_vacant_lots_are_kept_and_an_earlier_montreal_is_told_what_it_lacks(raw, tmp_path):
    saved = tmp_path / "saved"
    saved.mkdir()
    for path in (*raw.glob("Espace_Vert.*"), *raw.glob("LIMADMIN.*")):
        shutil.copyfile(path, saved / path.name)
    x, y = gpd.GeoSeries.from_xy([-73.625], [45.595], crs=4326).to_crs(32188).get_coordinates().iloc[0]
    units = [shapely.box(x + 60 * n, y, x + 60 * n + width, y + 50) for n, width in enumerate((40, 40, 5))]
    roll = {"ID_UEV": ["1", "2", "3"], "CODE_UTILISATION": ["9100", "1000", "9100"], "NOM_RUE": "rue Haute (MTN)"}
    gpd.GeoDataFrame(roll, geometry=units, crs=32188).to_file(saved / "uniteevaluationfonciere.geojson")
    folder = fetch(saved)
    [lot] = load_city(folder).layer("lots").itertuples()
    assert (lot.id, lot.name, lot.area_m2) == ("1", "Vacant lot, rue Haute", pytest.approx(2000, rel=0.01))

    gpd.read_file(folder / "parks.gpkg").drop(columns="type").to_file(folder / "parks.gpkg")
    assert "Run `ugs fetch montreal` again" in " ".join(map(str, load_city(folder).findings))
