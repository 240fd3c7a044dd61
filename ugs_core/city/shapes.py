"""Shapes checked against the city, projected and repaired."""

from collections.abc import Mapping
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ugs_core.city.schema import REQUIRED_LAYERS
from ugs_core.files.places.outlines import enclosed
from ugs_core.model.distances import disc_radius
from ugs_core.utils.arrays import Bools, Floats, sum_by
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError
from ugs_core.utils.language import about_files, tr

MUCH = 0.1  # a loss or a repair of this part of the whole is a grave doubt
METRES_IN_A_DEGREE = 111_200
WIDER_THAN_THE_CITY = 0.75  # with more outside, the file is plainly a region's


def local_crs(boroughs: gpd.GeoSeries) -> CRS:
    """Return the city's UTM zone, in which metres are true to 0.1 %, whatever CRS its files came in."""
    west, south, east, north = boroughs.total_bounds
    if not (abs(south) <= 90 and abs(north) <= 90 and np.isfinite([west, east]).all()):
        raise InputError(
            tr(
                "It lies at {extent}, which is not on the earth. Longitude and latitude may be swapped, or the CRS "
                "wrong.",
                extent=_extent(boroughs),
            )
        )
    zone = int(((west + east) / 2 + 180) // 6) % 60 + 1
    return CRS.from_epsg((32600 if south + north >= 0 else 32700) + zone)


def right_way_round(shapes: gpd.GeoSeries, boroughs: gpd.GeoSeries) -> gpd.GeoSeries:
    """Return the shapes, with their axes swapped if more of them then lie in the city."""
    city = shapely.box(*boroughs.total_bounds)
    swapped = shapes.transform(lambda xy: xy[:, ::-1])
    return swapped if swapped.intersects(city).sum() > shapes.intersects(city).sum() else shapes


def require_overlap(shapes: gpd.GeoSeries, boroughs: gpd.GeoSeries, margin: float = 0) -> None:
    """Refuse a layer that lies wholly outside the city by more than `margin` degrees."""
    city = boroughs.total_bounds + margin * np.array([-1, -1, 1, 1])
    boxes = shapes.bounds.dropna().to_numpy()

    def touch(corners: np.ndarray) -> bool:
        return bool(((corners[:, :2] <= city[2:]) & (corners[:, 2:] >= city[:2])).all(axis=1).any())

    if not len(boxes) or touch(boxes):
        return
    swapped = touch(boxes[:, [1, 0, 3, 2]])
    if swapped:
        advice = about_files(
            tr("Set swap_axes = true in city.toml under the layer that is not where the city is."),
            tr("Swap them in the layer that is not where the city is."),
        )
        cause = tr("Latitude and longitude look swapped in one of them. {advice}", advice=advice)
    else:
        cause = tr("The likely cause is a wrong CRS, swapped x and y, or a lost minus sign: check both files.")
    raise FixableError(
        tr(
            "It does not overlap the boroughs. It lies at {extent}; they lie at {boroughs_extent}. {cause}",
            extent=_extent(shapes),
            boroughs_extent=_extent(boroughs),
            cause=cause,
        ),
        *([Fix(tr("The boroughs are right: swap this layer"), {"swap_axes": True})] if swapped else []),
    )


def _extent(shapes: gpd.GeoSeries) -> str:
    west, south, east, north = shapes.total_bounds
    return tr(
        "longitude {west:.3f} to {east:.3f}, latitude {south:.3f} to {north:.3f}",
        west=west,
        east=east,
        south=south,
        north=north,
    )


def repair(table: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    """Mend the shapes that can be mended, and leave out the rows that have none."""
    shapes = table.geometry.to_numpy().copy()
    usable = np.isfinite(shapely.bounds(shapes).reshape(-1, 4)).all(axis=1)
    broken = usable & ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapes[row])
        sizes = shapely.get_dimensions(parts)
        shapes[row] = shapely.union_all(parts[sizes == sizes.max(initial=0)])
    usable &= ~shapely.is_empty(shapes)
    table = table.set_geometry(gpd.GeoSeries(shapes, table.index, crs=table.crs))
    if (mended := broken & usable).any():
        area = shapely.area(shapes[mended]).sum()
        notes.add(
            FindingKind.REPAIRED,
            tr(
                "Mended the crossed outline of {list} ({area:,.0f} m²).",
                list=listing(table["label"][mended]),
                area=area,
            ),
        )
    if not usable.all():
        notes.add(FindingKind.LEFT_OUT, tr("No usable location in {affected}.", affected=affected(table[~usable])))
        doubt_if_much(table, ~usable, tr("They have no usable location."), notes)
    return table[usable]


def affected(rows: pd.DataFrame) -> str:
    """Return a phrase that names the rows, with the people or the area that they stand for."""
    labels = rows["label"].unique()
    text = (
        listing(labels)
        if len(labels) <= 5
        else tr("{count:,} rows such as {first} and {second}", count=len(labels), first=labels[0], second=labels[1])
    )
    if "people" in rows:
        return tr("{text} ({people:,.0f} people)", text=text, people=rows["people"].sum())
    if "area_m2" in rows and rows["area_m2"].notna().any():
        return f"{text} ({rows['area_m2'].sum():,.0f} m²)"
    return text


def _amounts(rows: pd.DataFrame) -> pd.Series:
    """Return each row's people or area, or 1 for every row if some row's is not known."""
    amount = rows.get("people", rows.get("area_m2", pd.Series(np.nan, rows.index)))
    return amount if amount.notna().all() else pd.Series(1, rows.index)


def _part(amount: pd.Series, lost: Any) -> float:
    return float(amount[lost].sum() / (amount.sum() or 1))


def is_of_a_region(rows: pd.DataFrame, outside: Any) -> bool:
    """Return whether so much lies outside that the loss is plainly meant. One large park does not make a region."""
    is_most = _part(_amounts(rows), outside) > WIDER_THAN_THE_CITY
    return is_most and ("people" in rows or bool(np.mean(outside) > 0.5))


def doubt_if_much(rows: pd.DataFrame, lost: Any, why: str, notes: Findings) -> bool:
    """Doubt a large loss of people or of parks, and say whether this was one."""
    amount = _amounts(rows)
    part = _part(amount, lost)
    if notes.layer not in REQUIRED_LAYERS or part <= MUCH:
        return False
    if notes.layer == "demand":
        notes.add(FindingKind.DOUBT, tr("{part:.0%} of the people are left out. {why}", part=part, why=why))
        return True
    values = {"lost": np.sum(lost), "count": len(rows), "list": listing(rows["label"][lost], 3), "why": why}
    if amount.name == "area_m2":
        message = tr(
            "Left out: {lost:,} of {count:,} parks, with {part:.0%} of their area ({list}). {why}", part=part, **values
        )
    else:
        message = tr("Left out: {lost:,} of {count:,} parks ({list}). {why}", **values)
    notes.add(FindingKind.DOUBT, message)
    return True


def lost_column(is_odd: pd.Series, is_filled: pd.Series) -> FindingKind:
    """Return how to report a lost column: as a doubt if few of its cells are bad, and else as merely left out."""
    return FindingKind.DOUBT if 2 * is_odd.sum() < is_filled.sum() else FindingKind.LEFT_OUT


def with_lines_closed(rows: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    """Return the rows with each closed line as an outline. A loop that states a far smaller area stays a path."""
    shapes = rows.geometry.to_numpy().copy()
    lines = np.flatnonzero(shapely.get_dimensions(shapes) == 1)
    stated = rows.reindex(columns=["area_m2"])["area_m2"].to_numpy(float)
    closed = []
    for row in lines:
        ground = enclosed(shapes[row])
        if ground is not None and not 0 < stated[row] < ground.area / 2:
            shapes[row] = ground
            closed.append(row)
    if not closed:
        return rows
    notes.add(
        FindingKind.REPAIRED,
        tr("Closed lines are taken as outlines: {list}.", list=listing(rows["label"].iloc[closed])),
    )
    return rows.set_geometry(gpd.GeoSeries(shapes, rows.index, crs=rows.crs))


def metres_between(places: Floats, middle: Floats) -> Floats:
    """Return the rough distance from each place to the middle. Both are given as longitude and latitude."""
    east, north = (places - middle).T
    return np.asarray(METRES_IN_A_DEGREE * np.hypot(east * np.cos(np.radians(middle[1])), north))


def footprints(sites: gpd.GeoDataFrame) -> np.ndarray:
    """Return each site's shape. A site that is given as a point becomes a disc of its area."""
    shapes = sites.geometry.to_numpy().copy()
    radius = disc_radius(sites["area_m2"].to_numpy(float))
    round_ = (shapely.length(shapes) == 0) & (radius > 0)
    shapes[round_] = shapely.buffer(shapes[round_], radius[round_], quad_segs=6)
    return np.asarray(shapes)


def in_parks(points: gpd.GeoDataFrame, layers: Mapping[str, Any]) -> Bools:
    """Return whether each point lies in a park, a context place or water."""
    shapes = pd.concat(
        [layers[name].geometry for name in ("parks", "context", "water") if name in layers] or [gpd.GeoSeries()]
    )
    if not len(shapes := shapes[shapes.area > 0]):
        return np.zeros(len(points), bool)
    return np.isin(np.arange(len(points)), points.sindex.query(shapes, "contains")[1])


def in_common(shapes: gpd.GeoDataFrame, others: gpd.GeoDataFrame, measure: Literal["area", "length"]) -> Floats:
    """Return how much of the others lies in each shape."""
    own, other = others.sindex.query(shapes.geometry, "intersects")
    common = shapely.intersection(shapes.geometry.to_numpy()[own], others.geometry.to_numpy()[other])
    return sum_by(own, getattr(shapely, measure)(common), len(shapes))
