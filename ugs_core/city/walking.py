"""The layers that say how sites are reached: entrances, and the user's own distances."""

import math
from collections.abc import Mapping

import geopandas as gpd
import pandas as pd

from ugs_core.basics.errors import InputError, listing, nearest
from ugs_core.basics.findings import Findings
from ugs_core.city.overlaps import with_whole_ids
from ugs_core.city.shapes import affected

ENTRANCE_WITHIN_METRES = 30


def _sites(layers: Mapping[str, gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    return pd.concat([layers[name] for name in ("parks", "candidates", "context") if name in layers], ignore_index=True)


def build_entrances(
    rows: gpd.GeoDataFrame, layers: Mapping[str, gpd.GeoDataFrame], notes: Findings
) -> gpd.GeoDataFrame:
    sites, rows = _sites(layers), rows.set_geometry(rows.centroid).reset_index(drop=True)
    site = with_whole_ids(rows.get("site_id", pd.Series("", rows.index, "str")), layers["parks"])
    unnamed = rows[site == ""]
    if len(sites) and len(unnamed):
        row, found = sites.sindex.nearest(unnamed.geometry, return_all=False, max_distance=ENTRANCE_WITHIN_METRES)
        site.loc[unnamed.index[row]] = sites["id"].to_numpy()[found]
    known = site.isin(sites["id"])
    if not known.all():
        where = listing(rows["label"][~known])
        notes.add(
            "left out",
            f"{(~known).sum():,} entrances name no site and are over {ENTRANCE_WITHIN_METRES} m from any: {where}.",
        )
    notes.add("read", f"{known.sum():,} entrances of {site[known].nunique():,} sites.")
    return rows.assign(site_id=site)[known][["site_id", "geometry"]]


def build_distances(rows: pd.DataFrame, layers: Mapping[str, gpd.GeoDataFrame], notes: Findings) -> pd.DataFrame:
    rows, known = rows.assign(site_id=with_whole_ids(rows["site_id"], layers["parks"])), pd.Series(True, rows.index)
    if (blank := rows["metres"].isna()).any():
        notes.add("assumed", f"No distance, so out of reach: {affected(rows[blank])}.")
    for column, ids in (("demand_id", layers["demand"]["id"]), ("site_id", _sites(layers)["id"])):
        found = rows[column].isin(ids[ids != ""])
        if len(strangers := rows[column][~found].unique()):
            message = f"{column} {listing(strangers)} is not in the city.{nearest(strangers[0], ids[:5000])}"
            if not found.any():
                raise InputError(f"{message} Use the ids of the demand and parks layers.")
            notes.add("left out", message)
        known &= found
    notes.add("read", f"{known.sum():,} distances.")
    return rows[known][["demand_id", "site_id", "metres"]].fillna({"metres": math.inf})
