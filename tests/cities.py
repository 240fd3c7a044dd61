"""Comparing loaded cities, and saving layers."""

import io

import geopandas as gpd
import openpyxl
import pandas as pd

from tests.towns import town

PARKS, DEMAND = town()["parks"], town()["demand"]


def same(city, clean):
    for layer in ("parks", "candidates", "demand"):
        ours, theirs = (pd.DataFrame(getattr(c, layer)).drop(columns="geometry") for c in (city, clean))
        pd.testing.assert_frame_equal(ours, theirs, rtol=0, atol=0.01)


def said(city, kind):
    return " ".join(str(finding) for finding in city.findings if finding.kind == kind)


def spots(table):
    return gpd.GeoDataFrame(
        table.drop(columns=["lon", "lat"]), geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=4326
    )


def saved(folder, layer, name, /, **options):
    folder.mkdir(exist_ok=True)
    layer.to_parquet(folder / name) if name.endswith("parquet") else layer.to_file(folder / name, **options)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def csv(table, **options):
    return table.to_csv(index=False, **options)


def workbook(table):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    for row in [["Parks of the town"], [], list(table), *table.to_numpy().tolist()]:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()
