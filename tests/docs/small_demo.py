"""The city and the files that the manual's examples take for granted.

The city is a small part of the demo, so that the demo's ids and borough names fit it and a plan takes a moment.
"""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio

from tests.docs.manual import blocks
from ugs_core.utils.paths import DEMO

OF_THE_COMMANDS = ["Ahuntsic-Cartierville", "Verdun"]  # the boroughs that they name, or name a park in
OF_THE_FILES = [*OF_THE_COMMANDS, "Anjou", "Lachine", "Montréal-Nord"]
NAMED_PARKS = ["G0007", "G0008", "G0009", "G0012"]
PARKS_IN_A_BOROUGH = 3
ONE_HOME_IN = 40


def write_small_demo(folder, names):
    shutil.copy(DEMO / "city.toml", folder)
    boroughs = gpd.read_file(DEMO / "boroughs.geojson")
    boroughs = boroughs[boroughs["name"].isin(names)]
    boroughs.to_file(folder / "boroughs.geojson")

    def inside(name):
        table = pd.read_csv(DEMO / name)
        return table[gpd.points_from_xy(table["lon"], table["lat"]).within(boroughs.union_all())]

    homes = inside("demand.csv").iloc[::ONE_HOME_IN]
    homes.assign(population=homes["population"] * ONE_HOME_IN).to_csv(folder / "demand.csv", index=False)
    inside("lots.csv").iloc[::3].to_csv(folder / "lots.csv", index=False)
    parks = inside("parks.csv")
    parks = parks[parks["id"].isin(NAMED_PARKS) | (parks.groupby("borough").cumcount() < PARKS_IN_A_BOROUGH)]
    parks.to_csv(folder / "parks.csv", index=False)
    amenities = pd.read_csv(DEMO / "amenities.csv", dtype=str)
    amenities[amenities["site_id"].isin(parks["id"])].to_csv(folder / "amenities.csv", index=False)
    return folder


def write_inputs(folder):
    """Write the files that the commands name. Those whose content the manual shows are taken from it."""
    (folder / "promises.csv").write_text(blocks("csv", "capital.md")[0].text, "utf-8")
    pd.read_csv(folder / "promises.csv", dtype=str).to_excel(folder / "promises.xlsx", index=False)
    (folder / "priorities.toml").write_text(blocks("toml", "priorities.md")[0].text, "utf-8")
    pd.DataFrame({"park": ["Generated park 9", "G0007"]}).to_excel(folder / "council.xlsx", index=False)


def add_own_files(city, config):
    """Add the files, columns and values that an example of `city.toml` names."""
    amenities = pd.read_csv(city / "amenities.csv", dtype=str)
    grades = {"good": "1", "fair": "3", "poor": "4"} if "condition_scale" in config else {}
    own_words = {"poor": "End of life"} if "End of life" in config else {}
    amenities.loc[0, "condition"] = "poor"
    amenities.replace({"condition": grades | own_words}).to_csv(city / "amenities.csv", index=False)

    parks = pd.read_csv(city / "parks.csv")
    parks["PARK_STATUS"] = ["Closed", "Open_Fee", *["Open"] * (len(parks) - 2)]
    parks.to_csv(city / "parks.csv", index=False)

    areas = gpd.read_file(city / "boroughs.geojson")[["geometry"]]
    codes = [f"2466{number:04}" for number in range(len(areas))]
    scores = np.arange(len(areas)) + 0.5
    areas.assign(county="66", tract=codes).to_file(city / "tracts.geojson")
    pd.DataFrame({"county": "66", "tract": codes, "population": 50_000}).to_csv(city / "census.csv", index=False)
    areas.assign(adidu=codes).to_file(city / "areas_2021.gpkg")
    pd.DataFrame({"adidu": codes, "equity": scores}).to_csv(
        city / "Indice-equite-milieux-vie_20230731.csv", index=False
    )
    areas.assign(code=codes).to_file(city / "wards.geojson")
    pd.DataFrame({"code": codes, "asthma": scores}).to_csv(city / "health.csv", index=False)

    west, south, east, north = areas.total_bounds
    grid = rasterio.Affine((east - west) / 10, 0, west, 0, (south - north) / 10, north)
    with rasterio.open(city / "heat.tif", "w", "GTiff", 10, 10, 1, "EPSG:4326", grid, "float32") as file:
        file.write(np.linspace(20, 35, 100, dtype="float32").reshape(1, 10, 10))
