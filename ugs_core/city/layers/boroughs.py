"""The boroughs, and which of them each row of another layer belongs to."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.layers.overlaps import without_totals
from ugs_core.city.schema import BOROUGH_INDEX, REQUIRED_LAYERS
from ugs_core.city.shapes import MUCH, affected, doubt_if_much, is_of_a_region
from ugs_core.files.text import fold
from ugs_core.utils import limits
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import counted, tr

SNAP_METRES = 50  # outlines from two sources rarely agree better than this
NAMED_WITHIN_METRES = 2000
LEAST_OVERLAP = 0.1
STRAY_METRES = 25_000
NUMBERS = ("area_km2", "rho", "rho_density", "rho_social", "rho_material", "rho_pollution", "clusters")


def build_boroughs(rows: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    if rows.empty:
        raise InputError(tr("It holds no borough with an outline. Add at least one polygon."))
    if (flat := rows.area == 0).any():
        raise InputError(
            tr("{list} is not a polygon. Boroughs need their outlines.", list=listing(rows["label"][flat]))
        )
    if (unnamed := rows["name"] == "").any():
        raise InputError(tr("{list} has no name. Name every borough.", list=listing(rows["label"][unnamed])))
    rows = without_totals(rows, tr("boroughs"), notes) if rows["name"].map(fold).is_unique else rows
    key = rows["name"].map(fold)
    limits.refuse_above(key.nunique(), limits.BOROUGHS, tr("boroughs"), tr("Use the areas that hold budgets."))
    if key.duplicated().any():
        notes.add(
            FindingKind.REPAIRED,
            tr("Joined the rows that share a name: {list}.", list=listing(rows["name"][key.duplicated()].unique())),
        )
    boroughs = rows.reindex(columns=["name", *NUMBERS, "geometry"]).dissolve(key).reset_index(drop=True)
    boroughs["area_km2"] = boroughs["area_km2"].fillna(boroughs.area / 1e6)
    notes.add(FindingKind.READ, counted(len(boroughs), "{n} borough.", "{n} boroughs."))
    return boroughs


def place_in_boroughs(rows: gpd.GeoDataFrame, boroughs: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    """The rows inside the city, each with its borough's number in `BOROUGH_INDEX` and name in `borough`."""
    outlines = boroughs.geometry.to_numpy()
    spots = shapely.point_on_surface(rows.geometry.to_numpy())
    borough_index = np.full(len(rows), -1)
    borough, row = shapely.STRtree(spots).query(outlines, predicate="intersects")
    borough_index[row[::-1]] = borough[::-1]
    away = np.zeros(len(rows))
    if len(outside := np.flatnonzero(borough_index < 0)):
        away[outside] = np.inf
        (row, borough), metres = shapely.STRtree(outlines).query_nearest(
            spots[outside], NAMED_WITHIN_METRES, return_distance=True, all_matches=False
        )
        borough_index[outside[row]] = borough
        away[outside[row]] = metres
        _by_overlap(rows.geometry.to_numpy(), outlines, borough_index, away)

    written = rows.get("borough", pd.Series("", rows.index, "str"))
    number = {fold(name): index for index, name in enumerate(boroughs["name"])}
    named = written.map({name: number.get(fold(name), -1) for name in written.unique()}).to_numpy(int)
    if (written != "").any() and (named < 0).all():
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "Its boroughs ({list}) are none of the city's, so rows go by location.",
                list=listing(written.unique(), 4),
            ),
        )
        written = pd.Series("", rows.index, "str")
    unknown = (written != "").to_numpy() & (named < 0) & (away == 0)
    few = unknown.sum() < MUCH * len(unknown)
    for name in written[unknown].unique()[:20]:
        notes.add(
            FindingKind.ASSUMED if few else FindingKind.REFUSED,
            tr(
                "The borough '{name}' in {list} is not in the boroughs layer.{hint}",
                name=name,
                list=listing(rows["label"][written == name].unique(), 3),
                hint=nearest(name, boroughs["name"]),
            )
            + " "
            + (tr("Its rows go by location.") if few else tr("Correct it, or leave it blank to go by location.")),
        )
    if respelt := sorted(set(written[named >= 0].unique()) - set(boroughs["name"])):
        notes.add(
            FindingKind.REPAIRED, tr("Matched these spellings to the boroughs layer: {list}.", list=listing(respelt))
        )
    inside = np.where(named >= 0, np.isfinite(away), away <= SNAP_METRES)
    if (snapped := inside & (named < 0) & (away > 0)).any():
        notes.add(
            FindingKind.REPAIRED,
            tr(
                "Within {snap_metres} m of a borough, so counted in it: {affected}.",
                snap_metres=SNAP_METRES,
                affected=affected(rows[snapped]),
            ),
        )
    if not inside.all():
        notes.add(FindingKind.LEFT_OUT, tr("Outside every borough: {affected}.", affected=affected(rows[~inside])))
        is_meant = rows.attrs.get("grid") or is_of_a_region(rows, ~inside)
        if not is_meant and not doubt_if_much(rows, ~inside, tr("They lie outside every borough."), notes):
            _doubt_strays(rows[~inside], outlines, notes)
    borough_index = np.where(named >= 0, named, borough_index)[inside]
    return rows[inside].assign(**{BOROUGH_INDEX: borough_index}, borough=boroughs["name"].to_numpy()[borough_index])


def _doubt_strays(outside: gpd.GeoDataFrame, outlines: np.ndarray, notes: Findings) -> None:
    """A row just over the boundary is a neighbour's. One that is far away is more likely a slip in its coordinates."""
    metres = _beyond(outside, outlines)
    if notes.layer in REQUIRED_LAYERS and (is_far := metres > STRAY_METRES).any():
        message = tr(
            "{affected} would be {km:,.0f} km or more from the city, and is left out. Check its location.",
            affected=affected(outside[is_far]),
            km=metres[is_far].min() / 1000,
        )
        notes.add(FindingKind.DOUBT, message)


def _beyond(rows: gpd.GeoDataFrame, outlines: np.ndarray) -> pd.Series:
    return rows.distance(shapely.box(*shapely.total_bounds(outlines)))


def without_strays(rows: gpd.GeoDataFrame, boroughs: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    """Less the rows well outside the city, which the user has asked to leave out and so raise no doubt."""
    is_far = _beyond(rows, boroughs.geometry.to_numpy()) > NAMED_WITHIN_METRES
    if is_far.any():
        notes.add(FindingKind.LEFT_OUT, tr("Far from the city: {affected}.", affected=affected(rows[is_far])))
    return rows[~is_far]


def _by_overlap(shapes: np.ndarray, outlines: np.ndarray, borough_index: Ints, away: Floats) -> None:
    """A shape whose middle is out at sea belongs to the borough that holds most of it."""
    afloat = np.flatnonzero((away > SNAP_METRES) & (shapely.area(shapes) > 0))
    row, borough = shapely.STRtree(outlines).query(shapes[afloat], "intersects")
    part = shapely.area(shapely.intersection(shapes[afloat[row]], outlines[borough])) / shapely.area(
        shapes[afloat[row]]
    )
    order = np.argsort(part)[np.sort(part) > LEAST_OVERLAP]
    borough_index[afloat[row[order]]] = borough[order]
    away[afloat[row[order]]] = 0
