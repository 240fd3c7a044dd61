"""Larger cities made from real Montreal, written to a scratch folder."""

import itertools
import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from benchmarks.common import READY
from ugs_core.settings.fields import AGES


def _tables() -> dict[str, pd.DataFrame]:
    return {layer: pd.read_csv(READY / f"{layer}.csv") for layer in ("parks", "candidates", "demand")}


def many_boroughs(folder: Path, copies: int = 10) -> Path:
    """Copies side by side. Each lies a little farther north, so that no two problems are identical."""
    boroughs = gpd.read_file(READY / "boroughs.geojson")
    shifts = [(0.5 * (copy % 4), 0.32 * (copy // 4) + 0.002 * copy) for copy in range(copies)]
    outlines = [
        boroughs.assign(name=boroughs["name"] + f" {copy}").set_geometry(boroughs.translate(*shift))
        for copy, shift in enumerate(shifts)
    ]
    pd.concat(outlines).to_file(folder / "boroughs.geojson")
    for layer, table in _tables().items():
        moved = [
            table.assign(
                id=table["id"] + f" {copy}",
                borough=table["borough"] + f" {copy}",
                lon=table["lon"] + east,
                lat=table["lat"] + north,
            )
            for copy, (east, north) in enumerate(shifts)
        ]
        pd.concat(moved).round(6).to_csv(folder / f"{layer}.csv", index=False)
    return folder


def _write(folder: Path, tables: dict[str, pd.DataFrame]) -> Path:
    shutil.copyfile(READY / "boroughs.geojson", folder / "boroughs.geojson")
    for layer, table in tables.items():
        table.round(6).to_csv(folder / f"{layer}.csv", index=False)
    return folder


def _scattered(table: pd.DataFrame, metres: float) -> pd.DataFrame:
    east, north = np.random.default_rng(0).normal(0, metres / 111_000, (2, len(table)))
    return table.assign(id=np.arange(len(table)), lon=table["lon"] + east / 0.7, lat=table["lat"] + north)


def many_points(folder: Path, copies: int = 10) -> Path:
    """Each home split into several, about 30 m from it."""
    tables = _tables()
    demand = _scattered(pd.concat([tables["demand"]] * copies), 30)
    demand[["children", "adults", "seniors"]] /= copies
    return _write(folder, tables | {"demand": demand})


def many_candidates(folder: Path, borough: str, count: int, area_m2: float) -> Path:
    """Candidates beside randomly drawn homes of one borough."""
    tables = _tables()
    homes, parks = (tables[layer][tables[layer]["borough"] == borough] for layer in ("demand", "parks"))
    sites = _scattered(homes.sample(count, random_state=0)[["borough", "lon", "lat"]], 30)
    sites = sites.assign(area_m2=area_m2, attractiveness=parks["attractiveness"].mean())
    return _write(folder, tables | {"candidates": sites})


def metropolis(folder: Path, homes: int = 200_000, parks: int = 5000, lots: int = 20_000, km2: float = 780) -> Path:
    """A square city of five boroughs, at 10,000 people a km², denser in some districts than in others."""
    random, side = np.random.default_rng(0), 1000 * np.sqrt(km2)

    def placed(count: int, prefix: str) -> pd.DataFrame:
        x, y = random.uniform(0, side, (2, count))
        return pd.DataFrame({"id": [f"{prefix}{n}" for n in range(count)], "x": 570_000 + x, "y": 4_490_000 + y})

    edges = 570_000 + np.linspace(0, side, 6)
    strips = shapely.box(edges[:-1], 4_490_000, edges[1:], 4_490_000 + side)
    gpd.GeoDataFrame({"name": list("ABCDE"), "rho": np.linspace(0.9, 1.1, 5)}, geometry=strips, crs=32618).to_file(
        folder / "boroughs.gpkg"
    )
    demand, green = (
        placed(homes, "H"),
        placed(parks, "P").assign(area_m2=np.clip(random.lognormal(8.5, 1.3, parks), 200, 5e5)),
    )
    crowding = np.exp(np.sin(demand["x"] / 1700) * np.cos(demand["y"] / 2300) + random.normal(0, 0.4, homes))
    demand.assign(population=crowding / crowding.sum() * km2 * 10_260).round(2).to_csv(
        folder / "demand.csv", index=False
    )
    for kind, half in {
        "playground": 4e3,
        "splash_pad": 4e4,
        "court": 2e4,
        "exercise": 1e5,
        "walking_loop": 8e4,
    }.items():
        green[kind] = 1 * (random.random(parks) < green["area_m2"] / (green["area_m2"] + half))
    green.round(1).to_csv(folder / "parks.csv", index=False)
    sizes, prices = np.clip(random.lognormal(7.6, 0.6, lots), 1000, 3e4), random.lognormal(6.9, 0.5, lots)
    placed(lots, "L").assign(area_m2=sizes, land_cost=prices).round(1).to_csv(folder / "lots.csv", index=False)
    (folder / "city.toml").write_text('crs = "EPSG:32618"')
    return folder


def with_large_profile(folder: Path, gigabytes: float = 6) -> tuple[Path, list[int]]:
    """Montreal's homes in 3,000 areas of a made-up profile in Statistics Canada's layout; and their people by age."""
    tables, areas, random = _tables(), 3000, np.random.default_rng(0)
    homes = tables["demand"][["id", "borough", "lon", "lat"]]
    _write(folder, tables | {"demand": homes.assign(area=24_000_000 + np.arange(len(homes)) % areas)})
    (folder / "city.toml").write_text('[demand.join]\nfile = "profile.csv"\non = "ALT_GEO_CODE"\nlayer_on = "area"')

    groups = ["0 to 14 years", "15 to 64 years", "65 years and over"]
    names = {8: "Total - Age groups of the population - 100% data", 34: "Total - Distribution (%) by broad age groups"}
    names |= dict(zip((9, 13, 24, 35, 36, 37), groups * 2, strict=True))
    counts = {8: "{all}", 9: "{children}", 13: "{adults}", 24: "{seniors}", 34: "100", 35: "15", 36: "65", 37: "20"}
    header = "CENSUS_YEAR,DGUID,ALT_GEO_CODE,GEO_LEVEL,GEO_NAME,TNR_SF,TNR_LF,DATA_QUALITY_FLAG,CHARACTERISTIC_ID,"
    header += (
        "CHARACTERISTIC_NAME,CHARACTERISTIC_NOTE,C1_COUNT_TOTAL,SYMBOL,C2_COUNT_MEN+,SYMBOL,C3_COUNT_WOMEN+,SYMBOL"
    )
    lines = "".join(
        f'2021,"2021S0512{{code}}","{{code}}","Dissemination area","{{code}}",3.1,4.3,"00000",{number},'
        f'"  {names.get(number, f"Langue parlée à la maison, {number}")}",,{counts.get(number, 35)},"",20,"",15,""\r\n'
        for number in range(1, 2632)
    )
    people = np.zeros(3, int)
    with (folder / "profile.csv").open("wb") as file:
        file.write(f"{header}\r\n".encode())
        for number in itertools.takewhile(lambda _: file.tell() < gigabytes * 1e9, itertools.count()):
            ages = random.integers(20, 400, 3)
            people += ages * (number < areas)
            own = {"code": 24_000_000 + number, "all": ages.sum(), **dict(zip(AGES, ages, strict=True))}
            file.write(lines.format(**own).encode("latin-1"))
    return folder, people.tolist()
