"""The areas that hold budgets: the town's own, or else groups of neighbourhoods or compact clusters."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.files.text import fold
from ugs_core.settings.scenario import Scenario
from ugs_core.sources.world.outline import Boundary, administrative
from ugs_core.utils.arrays import Floats, sum_by
from ugs_core.utils.language import in_sequence, recorded

NEIGHBOURHOODS = ("suburb", "quarter", "neighbourhood", "village", "town", "city", "borough")
USUAL_COUNT = 12
MOST_DISTRICTS = 80
ENOUGH_COVERED = 0.7
MOST_IN_ONE = 0.7
PEOPLE_PER_DISTRICT = 50_000
LEAST_PEOPLE = 500
NEIGHBOURS_WITHIN_METRES = 20


def districts(
    places: gpd.GeoDataFrame, outline: Boundary, land: shapely.Geometry, homes: gpd.GeoDataFrame
) -> tuple[gpd.GeoDataFrame, str]:
    """With how they were made. All is in metres."""
    spots = neighbourhoods(places, land)
    areas = administrative(places)
    areas = areas.set_geometry(areas.intersection(land))[lambda own: own.area > 0.3 * areas.area]
    levels = [
        own
        for level, own in areas.groupby("admin_level")
        if int(level) > outline.level
        and 1 < len(own) <= MOST_DISTRICTS
        and _people_in(own.geometry, homes).sum() > ENOUGH_COVERED * homes["people"].sum()
    ]
    if levels:
        # A level where one district holds most of the people, as with islands, shares out no budget.
        own = min(levels, key=lambda own: (_lopsided(own, homes), abs(np.log(len(own) / USUAL_COUNT))))
        how = recorded(
            "The {count:.0f} districts are OpenStreetMap's, at administrative level {admin_level}.",
            count=len(own),
            admin_level=own["admin_level"].iloc[0],
        )
        found = _filled(own[["name", "geometry"]], land, homes, spots)
        if own.union_all().area < 0.98 * land.area:
            outside = recorded("Land outside them joins the nearest, or is named after its largest place.")
            how = in_sequence(how, outside)
    else:
        found, how = _clustered(outline.title, land, homes, spots)
    found = found.set_geometry(found.make_valid(method="structure", keep_collapsed=False)).reset_index(drop=True)
    if len(grouped := _large_enough(found, homes)) < len(found):
        joined = recorded(
            "Those too small to pay for a new park, at under {people:,.0f} residents, are joined to their neighbours, "
            "which leaves {count:.0f}.",
            people=round(least_population(), -2),
            count=len(grouped),
        )
        how = in_sequence(how, joined)
        found = grouped if len(grouped) > 1 else grouped.assign(name=outline.title)
    number = found.groupby(found["name"].map(fold)).cumcount()
    return found.assign(name=found["name"].mask(number > 0, found["name"] + " " + (number + 1).astype("str"))), how


def least_population() -> float:
    """Of a district whose starting budget buys the smallest new park, so that even one with no park can use it."""
    start = Scenario.preset("practical")
    park = start.catalogue["new_park"]
    price_per_m2 = park.cost_per_m2 + start.land_cost + start.maintenance_cost * start.years
    return (park.cost + park.least_park_m2 * price_per_m2) / (start.per_capita * start.years)


def _large_enough(districts: gpd.GeoDataFrame, homes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The smallest joins its smallest neighbour, again and again. A group is named after its two largest."""
    shapes = districts.simplify(5).to_numpy()
    people = _people_in(districts.geometry, homes)
    apart = shapely.distance(shapes[:, None], shapes)
    group = np.arange(len(districts))
    least = least_population()
    while len(totals := pd.Series(people).groupby(group).sum()) > 1 and totals.min() < least:
        smallest = totals.idxmin()
        gaps = pd.Series(apart[group == smallest].min(axis=0)).groupby(group).min().drop(smallest)
        neighbours = gaps.index[gaps <= gaps.min() + NEIGHBOURS_WITHIN_METRES]
        group[group == smallest] = totals[neighbours].idxmin()
    largest_first = districts[["name", "geometry"]].assign(group=group).iloc[np.argsort(-people, kind="stable")]
    return largest_first.dissolve("group", {"name": _group_name}).reset_index(drop=True)


def _group_name(names: pd.Series) -> str:
    return " / ".join(" / ".join(names).split(" / ")[:2])


def neighbourhoods(places: gpd.GeoDataFrame, land: shapely.Geometry) -> gpd.GeoDataFrame:
    spots = places[places["place"].isin(NEIGHBOURHOODS) & (places.geom_type == "Point") & (places["name"] != "")]
    spots = spots[spots.within(land) & ~spots.geometry.to_wkb().duplicated()]
    parts = spots[spots["place"] != "city"]
    return (parts if len(parts) > 3 else spots)[["name", "geometry"]].reset_index(drop=True)


def _people_near(spots: gpd.GeoDataFrame, homes: gpd.GeoDataFrame) -> Floats:
    return sum_by(spots.sindex.nearest(homes.geometry, return_all=False)[1], homes["people"].to_numpy(), len(spots))


def _people_in(shapes: gpd.GeoSeries, homes: gpd.GeoDataFrame) -> Floats:
    shape, home = homes.sindex.query(shapes, "contains")
    return sum_by(shape, homes["people"].to_numpy()[home], len(shapes))


def _filled(
    own: gpd.GeoDataFrame, land: shapely.Geometry, homes: gpd.GeoDataFrame, spots: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """With no overlap, no land left out, and no district where next to nobody lives."""
    names = []
    shapes = []
    taken = shapely.Polygon()
    for row in own.iloc[own.area.argsort()].itertuples():
        names.append(row.name)
        shapes.append(row.geometry.difference(taken))
        taken = taken.union(row.geometry)
    spots = spots.assign(people=_people_near(spots, homes) if len(spots) else 0)
    for piece in (piece for piece in shapely.get_parts(land.difference(taken)) if piece.area > 1):
        inside = spots[spots.within(piece)]
        names.append(recorded("Around {name}", name=inside["name"][inside["people"].idxmax()]) if len(inside) else "")
        shapes.append(piece)
    pieces = gpd.GeoDataFrame({"name": names}, geometry=shapes, crs=own.crs).loc[lambda table: table.area > 1]
    people = _people_in(pieces.geometry, homes)
    kept = (pieces["name"] != "") & (people >= np.where(pieces.index < len(own), 1, LEAST_PEOPLE))
    hosts = pieces[kept]
    joins = hosts.index[hosts.sindex.nearest(pieces.representative_point(), return_all=False)[1]]
    return pieces.assign(name=hosts["name"][joins].to_numpy()).dissolve(joins.to_numpy())


def _clustered(
    name: str, land: shapely.Geometry, homes: gpd.GeoDataFrame, spots: gpd.GeoDataFrame
) -> tuple[gpd.GeoDataFrame, str]:
    from sklearn.cluster import KMeans  # slow to load

    if (count := min(round(homes["people"].sum() / PEOPLE_PER_DISTRICT), 20, len(homes))) < 2:
        return gpd.GeoDataFrame({"name": [name]}, geometry=[land], crs=homes.crs), recorded(
            "The town is one district, with one budget."
        )
    means = KMeans(count, n_init=3, random_state=0).fit(
        shapely.get_coordinates(homes.geometry), sample_weight=homes["people"]
    )
    made_of = recorded("groups of its neighbourhoods")
    if len(spots) < 2 * count:
        centres = gpd.GeoSeries(shapely.points(means.cluster_centers_), crs=homes.crs)
        near = (
            spots["name"].iloc[spots.sindex.nearest(centres, return_all=False)[1]]
            if len(spots)
            else [recorded("District")] * count
        )
        spots = gpd.GeoDataFrame({"name": list(near)}, geometry=centres)
        made_of = recorded("compact clusters of its homes")
    xy = shapely.get_coordinates(spots.geometry)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(xy), extend_to=land.envelope, ordered=True))
    pieces = spots.assign(people=_people_near(spots, homes), group=means.predict(xy)).set_geometry(
        gpd.GeoSeries(cells, crs=homes.crs)
    )
    found = pieces.sort_values("people", ascending=False).dissolve("group", {"name": _group_name})
    how = recorded(
        "OpenStreetMap has no districts here, so these {count:.0f} are {made_of}, of our making. Replace them with "
        "those that hold budgets.",
        count=len(found),
        made_of=made_of,
    )
    return found.set_geometry(found.intersection(land)), how


def _lopsided(areas: gpd.GeoDataFrame, homes: gpd.GeoDataFrame) -> bool:
    return bool(_people_in(areas.geometry, homes).max() > MOST_IN_ONE * homes["people"].sum())
