"""The layers that say how sites are reached: entrances, and the user's own distances."""

import math
from collections.abc import Mapping

import geopandas as gpd
import pandas as pd

from ugs_core.city.layers.overlaps import with_whole_ids
from ugs_core.city.shapes import affected
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import counted, tr

ENTRANCE_WITHIN_METRES = 30


def _sites(layers: Mapping[str, gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    return pd.concat([layers[name] for name in ("parks", "candidates", "context") if name in layers], ignore_index=True)


def build_entrances(
    rows: gpd.GeoDataFrame, layers: Mapping[str, gpd.GeoDataFrame], notes: Findings
) -> gpd.GeoDataFrame:
    sites = _sites(layers)
    rows = rows.set_geometry(rows.centroid).reset_index(drop=True)
    site = with_whole_ids(rows.get("site_id", pd.Series("", rows.index, "str")), layers["parks"])
    unnamed = rows[site == ""]
    if len(sites) and len(unnamed):
        row, found = sites.sindex.nearest(unnamed.geometry, return_all=False, max_distance=ENTRANCE_WITHIN_METRES)
        site.loc[unnamed.index[row]] = sites["id"].to_numpy()[found]
    known = site.isin(sites["id"])
    if not known.all():
        where = listing(rows["label"][~known])
        notes.add(
            FindingKind.LEFT_OUT,
            counted(
                (~known).sum(),
                "{n} entrance names no site and is over {entrance_within_metres} m from any: {where}.",
                "{n} entrances name no site and are over {entrance_within_metres} m from any: {where}.",
                entrance_within_metres=ENTRANCE_WITHIN_METRES,
                where=where,
            ),
        )
    notes.add(
        FindingKind.READ,
        counted(
            site[known].nunique(),
            "Entrances of {n} site: {known:,}.",
            "{known:,} entrances of {n} sites.",
            known=known.sum(),
        ),
    )
    return rows.assign(site_id=site)[known][["site_id", "geometry"]]


def build_distances(rows: pd.DataFrame, layers: Mapping[str, gpd.GeoDataFrame], notes: Findings) -> pd.DataFrame:
    rows, known = rows.assign(site_id=with_whole_ids(rows["site_id"], layers["parks"])), pd.Series(True, rows.index)
    if (blank := rows["metres"].isna()).any():
        notes.add(FindingKind.ASSUMED, tr("No distance, so out of reach: {affected}.", affected=affected(rows[blank])))
    for column, ids in (("demand_id", layers["demand"]["id"]), ("site_id", _sites(layers)["id"])):
        found = rows[column].isin(ids[ids != ""])
        if len(strangers := rows[column][~found].unique()):
            message = tr(
                "{column} {list} is not in the city.{hint}",
                column=column,
                list=listing(strangers),
                hint=nearest(strangers[0], ids[:5000]),
            )
            if not found.any():
                raise InputError(tr("{message} Use the ids of the demand and parks layers.", message=message))
            notes.add(FindingKind.LEFT_OUT, message)
        known &= found
    notes.add(FindingKind.READ, counted(known.sum(), "{n} distance.", "{n} distances."))
    return rows[known][["demand_id", "site_id", "metres"]].fillna({"metres": math.inf})
