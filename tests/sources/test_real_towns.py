"""Real extracts, each with a trap of its own."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from tests.cities import said
from ugs_core import InputError, Scenario, plan
from ugs_core.present.maps.fonts import OWN, families_for

BASELINE = Scenario.preset("practical", allocations=["baseline"])


def test_vancouver_counts_its_woods_and_seldom_proposes_a_playground_that_is_there(data, build):
    city = build(data / "world" / "vancouver", "Vancouver", "CA")
    assert {"Stanley Park", "Pacific Spirit Regional Park"} <= set(city.layer("context")["name"])
    assert city.sources[0].date == "as mapped on 2015-05-02"

    listed = pd.read_csv(data / "vancouver" / "parks.csv")
    facilities = pd.read_csv(data / "vancouver" / "parks-facilities.csv", sep=";")
    listed = listed[listed["ParkID"].isin(facilities["ParkID"][facilities["FacilityType"] == "Playgrounds"])]
    lat, lon = listed["GoogleMapDest"].str.split(",", expand=True).astype(float).to_numpy().T
    spots = gpd.GeoDataFrame(geometry=gpd.points_from_xy(lon, lat, crs=4326)).to_crs(city.crs)
    has_one = spots.sjoin_nearest(city.parks, max_distance=30)["id"]
    proposed = plan(city, BASELINE).priorities.query("project == 'playground'")
    wrong = proposed[proposed["site_id"].isin(has_one)]
    assert len(wrong) < len(proposed) / 3
    assert wrong["check_on_site"].all()


def test_newport_has_no_street_in_the_sea_and_counts_its_lone_playgrounds(data, build):
    city = build(data / "world" / "newport", "Newport", "GB")
    junctions = shapely.points(city.layer("streets").xy)
    assert shapely.contains(city.layer("water").union_all(), junctions).mean() < 0.01
    assert city.layer("context")["name"].str.startswith("Playground").sum() >= 15


def test_laufs_verges_are_no_parks(data, build):
    city = build(data / "world" / "lauf", "Lauf an der Pegnitz", "DE")
    workable = city.parks[city.parks["type"] == "Park"]
    assert len(workable) < 30
    assert "Barth-Park" in set(workable["name"])


def test_duitama_keeps_its_name_and_can_spend_its_money(data, build):
    city = build(data / "world" / "duitama", "Duitama", "CO")
    result = plan(city, BASELINE)
    assert (city.name, city.currency, result.currency) == ("Duitama", "COP", "CAD")
    assert result.summary["spent"][0] > 0.75 * result.summary["budget"][0]


def test_males_names_can_be_drawn(data, build):
    city = build(data / "world" / "male", "Malé", "MV")
    assert city.name == "Malé"
    assert all(families_for(name) == [OWN] for name in city.boroughs["name"])


def test_yumas_broken_boundary_is_not_taken_for_the_town(data, build):
    city = build(data / "world" / "yuma", "Yuma", "US")
    assert len(city.parks) > 40
    assert "boundary of Yuma is cut off or broken" in said(city, "doubt")


def test_milan_is_refused_with_its_broken_parks_counted(data, build):
    with pytest.raises(InputError, match=r"\d{3} of the town's \d{3} park outlines are cut off or broken"):
        build(data / "world" / "milan", "Milan", "IT")


def test_moronis_worldpop_grid_is_read(data, build):
    import rasterio.mask

    city = build(data / "world" / "moroni", "Moroni", "KM")
    with rasterio.open(data / "world" / "moroni" / "com_ppp_2020_UNadj.tif") as grid:
        # Cells on the edge, and those at sea whose people go to the shore, lie between the two.
        least, most = (
            rasterio.mask.mask(grid, city.boroughs.buffer(metres).to_crs(grid.crs), filled=False)[0].sum()
            for metres in (0, 300)
        )
    assert least <= city.demand["people"].sum() <= most < 1.1 * least
