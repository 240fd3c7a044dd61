"""Larger cities made from real Montreal, written to a scratch folder."""

from pathlib import Path

import geopandas as gpd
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
