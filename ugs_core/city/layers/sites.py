"""Parks and candidate sites: one row each, with an id, an area and a borough."""

from collections.abc import Iterable
from string import ascii_lowercase

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.layers.amenities import counted_amenities
from ugs_core.city.layers.areas import AREA_UNITS, checked_areas
from ugs_core.city.layers.boroughs import place_in_boroughs
from ugs_core.city.layers.change import with_condition, with_year_renewed
from ugs_core.city.layers.overlaps import without_overlaps
from ugs_core.city.layers.twins import without_centre_points, without_twins
from ugs_core.city.schema import AMENITY_NAMES, BOROUGH_INDEX
from ugs_core.city.shapes import affected
from ugs_core.files.text import fold, is_any_of
from ugs_core.files.values.numbers import M2_IN, MISSING
from ugs_core.utils import limits
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import about_files, counted, tr

COLUMNS = ["id", "name", "zone", "borough", BOROUGH_INDEX, "x", "y", "area_m2", "attractiveness", "cost", "geometry"]
EXTRA_COLUMNS = (
    "type",
    "parts",
    "condition",
    "last_renewed",
    "land_cost",
    *AMENITY_NAMES,
)  # kept only if the file has them
CANDIDATE_M2 = 50_000.0
CANDIDATE_PEOPLE = 1000
CELL_METRES = 1500
APART_METRES = 500
TINY_M2 = 30


def build_sites(
    rows: gpd.GeoDataFrame, layer: str, boroughs: gpd.GeoDataFrame, notes: Findings, *, count_once: bool = False
) -> gpd.GeoDataFrame:
    limits.refuse_above(len(rows), limits.SITES, tr("sites"), tr("Keep only the parks that the city plans."))
    scored = "attractiveness" in rows
    rows = with_year_renewed(with_condition(counted_amenities(rows, notes), notes), notes)
    extras = [name for name in EXTRA_COLUMNS if name in rows and (rows[name].notna() & (rows[name] != "")).any()]
    rows = rows.reindex(columns=[*COLUMNS, *extras, "label"])
    for name in ("id", "name", "zone", "borough"):
        rows[name] = rows[name].astype("str").fillna("")
    if layer == "parks":
        rows = without_centre_points(rows, notes)
    rows = _merge_parts(rows, notes)
    rows["area_m2"] = checked_areas(rows, notes)
    rows["area_m2"] = rows["area_m2"].fillna(rows.area.where(rows.area > 0))
    if (unsized := rows["area_m2"].isna()).any():
        if layer == "parks":
            raise InputError(
                tr(
                    "There is no area_m2 in {list}. Give each its area, or its outline.",
                    list=listing(rows["label"][unsized]),
                )
            )
        if layer == "candidates":
            notes.add(
                FindingKind.ASSUMED,
                tr(
                    "No area, so {candidate_m2:,.0f} m² each: {list}.",
                    candidate_m2=CANDIDATE_M2,
                    list=listing(rows["label"][unsized]),
                ),
            )
            rows["area_m2"] = rows["area_m2"].fillna(CANDIDATE_M2)
    if (usual := rows["area_m2"].median()) < TINY_M2:
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "Half the areas are {usual:.3g} m² or less. {advice}",
                usual=usual,
                advice=about_files(
                    tr(
                        "If they are hectares, set scale = {{ area_m2 = 10000 }} in city.toml; if acres, {acres}.",
                        acres=M2_IN["acres"],
                    ),
                    tr("If they are hectares or acres, choose that unit."),
                ),
            ),
        )
        if layer == "parks":
            notes.add(
                FindingKind.DOUBT,
                tr("Half the parks are {usual:.3g} m² or less. Check the unit of their areas.", usual=usual),
                *AREA_UNITS,
            )
    if layer == "parks":
        rows = without_overlaps(rows, notes)
        extras += ["parts"] * ("parts" in rows)
    if layer == "context":
        rows = rows.assign(**{BOROUGH_INDEX: 0})
    else:
        rows = place_in_boroughs(rows, boroughs, notes)
        if scored and (unscored := rows["attractiveness"].isna()).any():
            notes.add(
                FindingKind.ASSUMED, tr("No attractiveness, so 1: {affected}.", affected=affected(rows[unscored]))
            )
        rows["attractiveness"] = rows["attractiveness"].fillna(1)
    if layer == "parks":
        rows = without_twins(rows, count_once, notes)

    centres = rows.centroid
    rows = rows.assign(x=centres.x, y=centres.y)
    rows = rows.iloc[np.lexsort((rows["area_m2"], rows["y"].round(1), rows["x"].round(1)))]
    nameless = (rows["id"] == "").to_numpy()
    free = (f"{layer.removesuffix('s')}-{n}" for n in range(1, 2 * len(rows) + 1))
    taken = set(rows["id"])
    rows.loc[nameless, "id"] = [name for name in free if name not in taken][: nameless.sum()]
    if nameless.any():
        notes.add(
            FindingKind.REPAIRED,
            tr(
                "Rows with no id ({nameless:,}) were given one, such as {id}.",
                nameless=nameless.sum(),
                id=rows["id"][nameless].iloc[0],
            ),
        )
    notes.add(
        FindingKind.READ,
        tr(
            "{count:,} {layer}, {area_m2:,.1f} ha.",
            count=len(rows),
            layer={"parks": tr("parks"), "candidates": tr("candidates"), "lots": tr("lots")}.get(layer) or tr("places"),
            area_m2=rows["area_m2"].sum() / 10000.0,
        ),
    )
    return rows[[*COLUMNS, *extras, "label"]].sort_values([BOROUGH_INDEX, "id"], ignore_index=True)


def _merge_parts(rows: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    """One site for each id, described by its largest part."""
    placeholder = rows["id"].duplicated(keep=False) & rows["id"].str.lower().isin(MISSING - set(ascii_lowercase))
    rows = rows.assign(id=rows["id"].mask(placeholder, ""))
    shared = rows["id"].duplicated(keep=False) & (rows["id"] != "")
    if not shared.any():
        return rows
    merged = []
    for name, parts in rows[shared].groupby("id"):
        described = any(parts[column][parts[column] != ""].map(fold).nunique() > 1 for column in ("name", "borough"))
        if described and len(shapely.get_parts(parts.buffer(APART_METRES / 2).union_all())) > 1:
            raise InputError(
                tr(
                    "The id '{name}' is on sites that differ in name or borough and lie over {apart_metres} m "
                    "apart: {list}. {advice}",
                    name=name,
                    apart_metres=APART_METRES,
                    list=listing(parts["label"]),
                    advice=about_files(
                        tr("Give each its own id, or ignore the column with columns = {{ id = [] }} in city.toml."),
                        tr("Give each its own id, or choose no column for the identifier."),
                    ),
                )
            )
        parts = parts[~parts.assign(label="").to_wkb().duplicated()]
        size = parts["area_m2"].fillna(parts.area)
        site = parts.assign(size=size).sort_values(["size", "name"]).iloc[-1].drop("size")
        shape = parts.union_all()
        area = parts["area_m2"].sum(skipna=False)
        if not shape.length:
            area = size.iloc[0] if size.nunique() == 1 else area  # such as a row for each corner
            shape = shapely.Point(np.average(shapely.get_coordinates(parts.centroid), 0, size + 1e-9))
        elif shape.area and size.nunique() == 1 and abs(size.iloc[0] - shape.area) < abs(area - shape.area):
            area = size.iloc[0]  # each part repeats the area of the whole
        counts = {key: parts[key].max() for key in AMENITY_NAMES if key in parts}
        merged.append({**site, **counts, "geometry": shape, "area_m2": area, "cost": parts["cost"].sum(min_count=1)})
    sites = gpd.GeoDataFrame(merged, crs=rows.crs)
    notes.add(
        FindingKind.REPAIRED,
        counted(
            len(sites),
            "{shared:,} rows share an id and became {n} site ({area_m2:,.0f} m²): {list}.",
            "{shared:,} rows share an id and became {n} sites ({area_m2:,.0f} m²): {list}.",
            shared=shared.sum(),
            area_m2=sites["area_m2"].fillna(sites.area).sum(),
            list=listing(sites["id"]),
        ),
    )
    return pd.concat([rows[~shared], sites], ignore_index=True)


def has_type(sites: pd.DataFrame, wanted: Iterable[str]) -> pd.Series:
    types = sites.reindex(columns=["type"])["type"].astype("str").fillna("")
    return is_any_of(types, filter(None, wanted))


def grid_zones(demand: pd.DataFrame) -> pd.Series:
    column, row = ((demand[axis] // CELL_METRES).astype(int) for axis in "xy")
    return "cell-" + (column - column.min() + 1).astype("str") + "-" + (row - row.min() + 1).astype("str")


def zone_candidates(demand: gpd.GeoDataFrame, zones: pd.Series, parks: pd.DataFrame) -> gpd.GeoDataFrame:
    """One site per zone of enough people, amid those in the borough that holds most of them."""
    people = demand["people"]
    parts = pd.DataFrame({"people": people, "x": demand["x"] * people, "y": demand["y"] * people})
    parts = parts.groupby([zones.rename("zone"), demand[BOROUGH_INDEX], demand["borough"]]).sum().reset_index()
    large = (parts.groupby("zone")["people"].transform("sum") >= CANDIDATE_PEOPLE - 1e-6) & (parts["zone"] != "")
    sites = parts[large].sort_values("people", kind="stable").drop_duplicates("zone", keep="last")
    x = sites["x"] / sites["people"]
    y = sites["y"] / sites["people"]
    # The borough's own average, so that proposing a site does not move today's share.
    usual = sites[BOROUGH_INDEX].map(parks.groupby(BOROUGH_INDEX)["attractiveness"].mean())
    sites = sites.assign(
        id=sites["zone"],
        name="",
        x=x,
        y=y,
        area_m2=CANDIDATE_M2,
        cost=np.nan,
        attractiveness=usual.fillna(parks["attractiveness"].mean()).fillna(1),
    )
    frame = gpd.GeoDataFrame(sites, geometry=gpd.points_from_xy(x, y), crs=demand.crs)
    return frame[COLUMNS].sort_values([BOROUGH_INDEX, "id"], ignore_index=True)
