"""Montreal's datasets to the layers of a city folder."""

from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from ugs_core.city.load import load_city
from ugs_core.files.formats.gdal import write_gis
from ugs_core.files.text import fold
from ugs_core.sources.montreal.readers import METRES
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import recorded, tr

DEPRIVATION = ["social_deprivation", "material_deprivation"]

NARROWEST_LOT_METRES = 15
Data = Mapping[str, pd.DataFrame]


def write_layers(data: Data, folder: Path) -> list[str]:
    """Returns notes on what was chosen along the way."""
    demo = load_city()
    notes = []
    boroughs = _boroughs(data["boroughs"], demo.boroughs)
    if set(DEPRIVATION) <= set(data.get("areas", ())):
        boroughs = boroughs.drop(columns=["rho", "rho_density", "rho_social", "rho_material"])
        notes.append(
            recorded("ρ is computed from density and Pampalon's quintiles, with the paper's pollution factors.")
        )
    else:
        notes.append(recorded("The fairness factors and ρ are the paper's."))
    write_gis(boroughs.to_crs(4326), folder / "boroughs.geojson", COORDINATE_PRECISION=7)
    _write_points(_residents(data, boroughs, demo.demand.to_crs(METRES)), folder / "demand.csv")

    if "areas" in data and len(water := _water(boroughs, data["areas"])):
        write_gis(water, folder / "water.gpkg")
        notes.append(
            recorded("Water is what the boroughs' outlines take in beyond the census areas, which follow the shore.")
        )
    parks = _borough_parks(data["parks"], boroughs["name"])
    notes.append(
        recorded(
            "Of {count:,} green spaces, {parks:,} parks count: those that a borough manages under its own authority "
            "and that have an index number, apart from golf courses and large parks.",
            count=len(data["parks"]),
            parks=len(parks),
        )
    )
    write_gis(_scored(parks, data), folder / "parks.gpkg")
    if "walkability" in data:
        candidates = load_city(folder).candidates[["id", "zone", "borough", "area_m2", "geometry"]].to_crs(METRES)
        _write_points(_scored(candidates, data), folder / "candidates.csv")
        notes.append(
            recorded("Candidates are one per FSA, amid its residents. They mark areas to search, not available land.")
        )
    large = data["parks"][data["parks"]["class"].map(fold) == "grandparc"]
    if len(large):
        context = large[["name", "geometry"]].dissolve("name").reset_index()
        write_gis(_scored(context, data), folder / "context.gpkg")
    if "facilities" in data:
        _write_points(_amenities(data["facilities"], parks), folder / "amenities.csv")
        notes.append(recorded("Wading pools count as splash pads, and footpaths and running tracks as walking loops."))
    if "lots" in data:
        write_gis(_vacant_lots(data["lots"], data["parks"], boroughs), folder / "lots.gpkg")
        notes.append(
            recorded(
                "The lots are vacant in the assessment roll. Nothing says that they are for sale, or at what price."
            )
        )
    if "streets" in data:
        write_gis(data["streets"][["highway", "geometry"]], folder / "streets.gpkg")
        notes.append(
            recorded(
                "The streets leave out motorways, planned streets and private roads, and have no paths through parks."
            )
        )
    return notes


def _boroughs(official: gpd.GeoDataFrame, known: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The official outlines with the paper's figures. Its land areas matter: the outlines take in water."""
    outlines = official.dissolve(official["name"].map(fold).rename("key")).geometry
    keys = known["name"].map(fold)
    if missing := known["name"][~keys.isin(outlines.index)].tolist():
        raise InputError(
            tr(
                "The borough outlines lack {missing}. They have {present}.",
                missing=listing(missing),
                present=listing(official["name"], 25),
            )
        )
    return known.set_geometry(outlines[keys].array)


def _borough_parks(spaces: gpd.GeoDataFrame, boroughs: pd.Series) -> gpd.GeoDataFrame:
    spaces = spaces.assign(borough=spaces["manager"].map(fold).map({fold(name): name for name in boroughs}))
    counted = spaces[
        spaces["borough"].notna()
        & (spaces["authority"].map(fold) == "arrondissement")
        & (spaces["id"] != "")
        & (spaces["class"].map(fold) != "grandparc")
        & (spaces["use"].map(fold) != "golf")
    ]
    if missing := sorted(set(boroughs) - set(counted["borough"])):
        raise InputError(
            tr(
                "The parks file has changed: no park has {list} as GESTION and Arrondissement as COMPETENCE.",
                list=listing(missing),
            )
        )
    largest_first = counted.iloc[counted.area.argsort().to_numpy()[::-1]]
    return (
        largest_first[["id", "name", "borough", "use", "geometry"]]
        .dissolve("id")
        .reset_index()
        .rename(columns={"use": "type"})
    )


def _amenities(facilities: gpd.GeoDataFrame, parks: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A facility counts for the park that it names and, as the index has slips, for the one that it stands in."""
    spots = facilities.set_geometry(facilities.representative_point())[["site_id", "kind", "geometry"]]
    inside = spots.sjoin(parks[["id", "geometry"]]).query("id != site_id")
    return pd.concat([spots, inside.assign(site_id=inside["id"])[spots.columns]], ignore_index=True)


def _vacant_lots(lots: gpd.GeoDataFrame, spaces: gpd.GeoDataFrame, boroughs: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """In a borough, wide enough for a park, and not green space already. Many are lanes and slivers."""
    lots = lots[~lots.buffer(-NARROWEST_LOT_METRES / 2).is_empty].dissolve("id").reset_index()
    spots = lots.representative_point()
    free = spots.within(boroughs.union_all()) & ~spots.within(spaces.union_all())
    street = lots.get("street", pd.Series("", lots.index)).str.replace(r"\s*\(.*", "", regex=True)
    return lots.assign(
        name=street.map(lambda name: recorded("Vacant lot, {street}", street=name) if name else recorded("Vacant lot"))
    )[free][["id", "name", "geometry"]]


def _scored(sites: gpd.GeoDataFrame, data: Data) -> gpd.GeoDataFrame:
    """With the Can-ALE score of the nearest area that has one."""
    if "walkability" not in data:
        return sites
    areas = data["areas"].join(data["walkability"], on="area").dropna(subset="attractiveness")
    return sites.assign(attractiveness=_nearest(sites, areas, "attractiveness"))


def _nearest(places: gpd.GeoDataFrame, others: gpd.GeoDataFrame, column: str) -> pd.Series:
    nearest = others.sindex.nearest(places.centroid, return_all=False)[1]
    return others[column].iloc[nearest].set_axis(places.index)


def _residents(data: Data, boroughs: gpd.GeoDataFrame, demo: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Each area's people, shared among the postal codes inside it."""
    codes = data.get("postal_codes", demo.rename(columns={"people": "weight"}))[["id", "weight", "geometry"]]
    codes = codes[codes["weight"] > 0].assign(zone=codes["id"].str[:3])
    outlines = boroughs[["name", "geometry"]].rename(columns={"name": "borough"})
    if "areas" in data:
        spots = data["areas"].set_geometry(data["areas"].representative_point()).sjoin(outlines)
        areas = data["areas"].assign(borough=spots["borough"].groupby(level=0).first()).dropna(subset="borough")
        if "deprivation" in data:
            areas = areas.join(data["deprivation"], on="area")
    else:
        published = demo.groupby("borough")["people"].sum()
        areas = outlines.assign(area=outlines["borough"], population=outlines["borough"].map(published))
    areas = areas[areas["population"] > 0].dissolve("area").reset_index()

    points = codes.reset_index(drop=True).sjoin(areas).drop(columns="index_right")
    points = points[~points.index.duplicated()]
    bare = areas[~areas["area"].isin(points["area"])]
    bare = bare.set_geometry(bare.representative_point())
    points = pd.concat(
        [points, bare.assign(id="DA" + bare["area"], weight=1.0, zone=_nearest(bare, codes, "zone"))], ignore_index=True
    )
    points["population"] *= points["weight"] / points.groupby("area")["weight"].transform("sum")
    part = points.groupby("id").cumcount()  # a code can span several areas
    points["id"] = points["id"].mask(part > 0, points["id"] + "/" + (part + 1).astype("str"))
    if "ages" in data:
        points = points.join(data["ages"], on="zone")
    return points.drop(columns=["weight", "area"])


def _write_points(points: gpd.GeoDataFrame, path: Path) -> None:
    degrees = points.geometry.to_crs(4326)
    table = pd.DataFrame(points.drop(columns="geometry")).round(4)
    table.assign(lon=degrees.x.round(6), lat=degrees.y.round(6)).to_csv(path, index=False)


def _water(boroughs: gpd.GeoDataFrame, areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """None unless what is left is the published land area: a file may leave out the areas where nobody lives."""
    beyond = boroughs.union_all().difference(areas.make_valid().union_all())
    water = gpd.GeoDataFrame(geometry=shapely.get_parts(beyond.buffer(-20).buffer(20).simplify(3)), crs=boroughs.crs)
    water = water[water.area > 10_000]
    land_km2 = (boroughs.area.sum() - water.area.sum()) / 1e6
    return water if abs(land_km2 / boroughs["area_km2"].sum() - 1) < 0.04 else water[:0]
