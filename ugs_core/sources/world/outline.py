"""A town's boundary in an extract, and its land."""

import re
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.basics.errors import InputError, nearest
from ugs_core.basics.language import formatted, recorded, tr, translated
from ugs_core.city.shapes import local_crs
from ugs_core.files.text import fold
from ugs_core.sources.world.gazetteer import Town

TOWN_LEVELS = ("8", "7", "6", "9", "5", "4", "10", "2", "3")  # the likeliest first
TOWN_KINDS = ("city", "town", "village", "municipality", "borough")
DRAWN_PEOPLE_PER_KM2, LEAST_RADIUS_METRES = 2500, 1500


@dataclass(frozen=True, eq=False)
class Boundary:
    name: str
    kind: str
    shape: shapely.Geometry  # in degrees
    level: int = 0
    population: int = 0  # as the map has it
    drawn: bool = False  # by us, for want of a boundary

    def __str__(self) -> str:
        area = gpd.GeoSeries([self.shape], crs=4326).to_crs(6933).area[0] / 1e6
        facts = [
            translated(self.kind),
            *[formatted(area, ",.0f") + " " + tr("km²")] * (not self.drawn),
            *[tr("{population:,} people", population=self.population)] * bool(self.population),
        ]
        return f"{self.name} ({', '.join(facts)})"


def find_outlines(places: gpd.GeoDataFrame, name: str, town: Town | None, stem: str) -> list[Boundary]:
    """The likeliest first. `stem` is the extract's own name, which may be that of a country with no boundary in it."""
    wanted, areas = fold(name), administrative(places)
    names = places[["name", "name:en", "official_name"]].map(lambda text: fold(text) if text else "")
    exact = (names == wanted).any(axis=1)
    partly = names.apply(lambda own: own.str.startswith(wanted) | own.str.endswith(wanted)).any(axis=1)
    similar = exact | (partly & (len(wanted) > 3))
    spots = places[similar & places["place"].isin(TOWN_KINDS) & (places.geom_type == "Point")]
    spot = shapely.Point(town.lon, town.lat) if town else next(iter(spots.geometry[exact[spots.index]]), None)
    holding = areas.contains(spot) if spot else pd.Series(False, areas.index)
    named = similar[areas.index] & (holding | (town is None))
    found = areas[named | (holding & areas["admin_level"].isin(TOWN_LEVELS[:2]))]
    order = pd.DataFrame({"exact": ~exact, "similar": ~similar, "level": found["admin_level"].map(TOWN_LEVELS.index)})
    order = order.loc[found.index].sort_values(["similar", "exact", "level"])
    outlines = [_boundary(row) for _, row in found.loc[order.index].iterrows()]

    is_country = (exact & ((places["ISO3166-1"] != "") | (places["place"] == "country"))).any()
    is_extract = wanted == fold(stem.removesuffix("-latest")) and not named.any() and spot is None
    if town is None and (is_country or is_extract) and not (exact & (places["admin_level"] == "2"))[areas.index].any():
        everything = places[places["place"] != ""].geometry.union_all().convex_hull.buffer(0.05)
        outlines.insert(0, Boundary(name, recorded("all the land of the extract"), everything, drawn=True))
    if spot and not named.any():
        people = town.population if town else max(_people(row) for _, row in spots.iterrows())
        outlines.append(_circle(town.name if town else name, spot, people))
    if not outlines:
        known = [*areas["name"], *places["name"][places["place"].isin(TOWN_KINDS)]]
        raise InputError(
            tr("The map has no town called '{name}'.{hint} Check its spelling.", name=name, hint=nearest(name, known))
        )
    return outlines


def _boundary(row: pd.Series) -> Boundary:
    level = int(row["admin_level"])
    return Boundary(
        row["name"], recorded("administrative level {level}", level=level), row.geometry, level, _people(row)
    )


def _circle(name: str, spot: shapely.Point, people: int) -> Boundary:
    radius = max(1000 * np.sqrt(people / DRAWN_PEOPLE_PER_KM2 / np.pi), LEAST_RADIUS_METRES)
    centre = gpd.GeoSeries([spot], crs=4326)
    disc = centre.to_crs(local_crs(centre)).buffer(radius).to_crs(4326)[0]
    return Boundary(name, recorded("a circle around its centre"), disc, 0, people, drawn=True)


def administrative(places: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    drawn = places.geom_type.isin(["Polygon", "MultiPolygon"]) & (places["name"] != "")
    areas = places[drawn & (places["boundary"] == "administrative") & places["admin_level"].isin(TOWN_LEVELS)]
    return areas.set_geometry(areas.make_valid())


def _people(row: pd.Series) -> int:
    return int(row["population"]) if re.fullmatch("[0-9]{1,9}", row["population"]) else 0


def country_of(places: gpd.GeoDataFrame, shape: shapely.Geometry) -> str:
    """The one whose area holds it, or else the only one that the extract names."""
    codes = places["ISO3166-1"].mask(places["ISO3166-1"] == "", places["ISO3166-2"].str[:2])
    holding = codes[(codes != "") & places.make_valid().contains(shape.representative_point())]
    known = holding if len(holding) else codes[codes != ""]
    return str(known.iloc[0]) if known.nunique() == 1 else ""


def sea_around(features: gpd.GeoDataFrame, area: shapely.Geometry) -> shapely.Geometry:
    """Coastlines run with the land on their left. A piece of the area is sea if it lies only on their right."""
    coast = features.geometry[(features["natural"] == "coastline") & (features.geom_type == "LineString")].to_numpy()
    if not len(coast):
        return shapely.Polygon()
    # An extract may end before the area does, so loose ends are led to its edge.
    ends = shapely.get_parts(shapely.boundary(shapely.multilinestrings(coast)))
    leads = shapely.shortest_line(ends[shapely.contains(area, ends)], area.buffer(10).boundary)
    pieces = shapely.get_parts(shapely.polygonize([shapely.union_all([area.boundary, *coast, *leads])]))
    xy, line = shapely.get_coordinates(coast, return_index=True)
    step, middle = np.diff(xy, axis=0)[np.diff(line) == 0], ((xy[1:] + xy[:-1]) / 2)[np.diff(line) == 0]
    left = step[:, ::-1] * [-0.2, 0.2] / np.maximum(np.hypot(*step.T), 1e-9)[:, None]
    land, sea = (
        np.bincount(shapely.STRtree(shapely.points(middle + side)).query(pieces, "contains")[0], minlength=len(pieces))
        for side in (left, -left)
    )
    return shapely.union_all(pieces[sea > 10 * land]).intersection(area)
