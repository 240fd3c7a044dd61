"""Larger cities made from real Montreal, written to a scratch folder."""

import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from benchmarks.common import READY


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
