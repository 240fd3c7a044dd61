"""The sea, from the map's coastlines. They run with the land on their left. Every shape here is in metres."""

import geopandas as gpd
import numpy as np
import shapely

from ugs_core.utils.arrays import Floats, Ints

HOME_STREETS = ("residential", "living_street", "unclassified", "tertiary")
FEW_STREETS = 3  # for each km² of sea: piers and causeways
STEP_METRES = 40


def sea_around(features: gpd.GeoDataFrame, area: shapely.Geometry) -> shapely.Geometry:
    """The pieces of the area that lie on the coast's right."""
    lines = features[features.geom_type == "LineString"]
    coast = lines.geometry[lines["natural"] == "coastline"].to_numpy()
    if not len(coast):
        return shapely.Polygon()
    # An extract may end before the area does, so loose ends are led to its edge.
    ends = shapely.get_parts(shapely.boundary(shapely.multilinestrings(coast)))
    ends = ends[shapely.contains(area, ends)]
    leads = shapely.shortest_line(ends, area.buffer(10).boundary)
    pieces = shapely.get_parts(shapely.polygonize([shapely.union_all([area.boundary, *coast, *leads])]))
    on_land, at_sea = (_count_in(pieces, shapely.points(side)) for side in _either_side(coast))
    is_sea = at_sea > 10 * on_land
    if not len(ends):
        return shapely.union_all(pieces[is_sea]).intersection(area)
    # Those leads are guesses, which may fence in land: a piece with streets on it is settled point by point.
    streets = shapely.centroid(lines.geometry[lines["highway"].isin(HOME_STREETS)].to_numpy())
    most_streets = FEW_STREETS * np.maximum(shapely.area(pieces) / 1e6, 1)
    mixed = (at_sea > 0) & (~is_sea | (_count_in(pieces, streets) > most_streets))
    wet = [_nearer_the_sea(piece, coast, streets) for piece in pieces[mixed]]
    return shapely.union_all([*pieces[is_sea & ~mixed], *wet]).intersection(area)


def _either_side(coast: np.ndarray) -> tuple[Floats, Floats]:
    """Points just to the left and just to the right of the middle of each segment."""
    xy, line = shapely.get_coordinates(coast, return_index=True)
    joined = np.diff(line) == 0
    step = np.diff(xy, axis=0)[joined]
    middle = xy[:-1][joined] + step / 2
    left = step[:, ::-1] * [-0.2, 0.2] / np.maximum(np.hypot(*step.T), 1e-9)[:, None]
    return middle + left, middle - left


def _count_in(pieces: np.ndarray, points: np.ndarray) -> Ints:
    return np.bincount(shapely.STRtree(points).query(pieces, "contains")[0], minlength=len(pieces))


def _nearer_the_sea(piece: shapely.Geometry, coast: np.ndarray, streets: np.ndarray) -> shapely.Geometry:
    """The part of a piece that is nearer to the wet side of a coast than to the dry side, or to any street."""
    dry, wet = _either_side(shapely.segmentize(shapely.simplify(coast, 5), STEP_METRES))
    dry = np.concatenate([dry, shapely.get_coordinates(streets)])
    points, first = np.unique(np.concatenate([wet, dry]).round(2), axis=0, return_index=True)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points), extend_to=piece, ordered=True))
    found = shapely.union_all(shapely.make_valid(cells[first < len(wet)])).intersection(piece)
    return found.buffer(-5).buffer(5)
