"""The boroughs, and which of them each row of another layer belongs to."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.basics import limits
from ugs_core.basics.errors import InputError, listing, nearest
from ugs_core.basics.findings import Findings
from ugs_core.city.shapes import affected
from ugs_core.files.text import fold

SNAP_METRES = 50  # outlines from two sources rarely agree better than this
NAMED_WITHIN_METRES = 2000
NUMBERS = ("area_km2", "rho", "rho_density", "rho_social", "rho_material", "rho_pollution", "clusters")


def build_boroughs(rows: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    if rows.empty:
        raise InputError("It holds no borough with an outline. Add at least one polygon.")
    if (flat := rows.area == 0).any():
        raise InputError(f"{listing(rows['label'][flat])} is not a polygon. Boroughs need their outlines.")
    if (unnamed := rows["name"] == "").any():
        raise InputError(f"{listing(rows['label'][unnamed])} has no name. Name every borough.")
    key = rows["name"].map(fold)
    limits.refuse_above(key.nunique(), limits.BOROUGHS, "boroughs", "Use the areas that hold budgets.")
    if key.duplicated().any():
        notes.add("repaired", f"Joined the rows that share a name: {listing(rows['name'][key.duplicated()].unique())}.")
    boroughs = rows.reindex(columns=["name", *NUMBERS, "geometry"]).dissolve(key).reset_index(drop=True)
    boroughs["area_km2"] = boroughs["area_km2"].fillna(boroughs.area / 1e6)
    notes.add("read", f"{len(boroughs):,} boroughs.")
    return boroughs


def place_in_boroughs(rows: gpd.GeoDataFrame, boroughs: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    """The rows inside the city, each with its borough's number in `home` and name in `borough`."""
    outlines = boroughs.geometry.to_numpy()
    spots = shapely.point_on_surface(rows.geometry.to_numpy())
    home = np.full(len(rows), -1)
    borough, row = shapely.STRtree(spots).query(outlines, predicate="intersects")
    home[row[::-1]] = borough[::-1]
    away = np.zeros(len(rows))
    if len(outside := np.flatnonzero(home < 0)):
        away[outside] = np.inf
        (row, borough), metres = shapely.STRtree(outlines).query_nearest(
            spots[outside], NAMED_WITHIN_METRES, return_distance=True, all_matches=False
        )
        home[outside[row]], away[outside[row]] = borough, metres

    written = rows.get("borough", pd.Series("", rows.index, "str"))
    number = {fold(name): index for index, name in enumerate(boroughs["name"])}
    named = written.map({name: number.get(fold(name), -1) for name in written.unique()}).to_numpy(int)
    unknown = (written != "").to_numpy() & (named < 0) & (away == 0)
    for name in written[unknown].unique()[:20]:
        notes.add(
            "refused",
            f"The borough '{name}' in {listing(rows['label'][written == name].unique(), 3)} is not in the boroughs "
            f"layer.{nearest(name, boroughs['name'])} Correct it, or leave it blank to go by location.",
        )
    if respelt := sorted(set(written[named >= 0].unique()) - set(boroughs["name"])):
        notes.add("repaired", f"Matched these spellings to the boroughs layer: {listing(respelt)}.")
    inside = np.where(named >= 0, np.isfinite(away), away <= SNAP_METRES)
    if (snapped := inside & (named < 0) & (away > 0)).any():
        notes.add("repaired", f"Within {SNAP_METRES} m of a borough, so counted in it: {affected(rows[snapped])}.")
    if not inside.all():
        notes.add("left out", f"Outside every borough: {affected(rows[~inside])}.")
    home = np.where(named >= 0, named, home)[inside]
    return rows[inside].assign(home=home, borough=boroughs["name"].to_numpy()[home])
