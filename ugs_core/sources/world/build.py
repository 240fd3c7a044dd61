"""A town's map and population grid to the layers of a city folder."""

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from ugs_core.files.formats.gdal import write_gis
from ugs_core.sources.world.amenities import amenities
from ugs_core.sources.world.base_layers import surroundings, walkable_streets, water
from ugs_core.sources.world.circle import on_mapped_land
from ugs_core.sources.world.coast import sea_around
from ugs_core.sources.world.districts import districts, neighbourhoods
from ugs_core.sources.world.doubts import Remarks, about_broken_shapes, about_coverage, require_streets
from ugs_core.sources.world.extract import MapData
from ugs_core.sources.world.lots import leads_for_land
from ugs_core.sources.world.outline import Boundary
from ugs_core.sources.world.parks import NO_PROJECTS_IN, GreenSpace, green_space
from ugs_core.sources.world.residents import place_residents
from ugs_core.utils.language import recorded, tr
from ugs_core.utils.progress import OnProgress

ADDABLE = ("streets", "water", "amenities", "lots")
LEADS = recorded("The lots are brownfield and surface car parks of unknown owner: leads, not offers.")


def write_town(
    folder: Path,
    data: MapData,
    places: gpd.GeoDataFrame,
    outline: Boundary,
    cells: gpd.GeoDataFrame,
    report: OnProgress,
) -> tuple[float, Remarks]:
    """Returns the number of residents, and what was chosen or is doubted. `data` and `cells` are in metres."""
    features = data.features
    area = gpd.GeoSeries([outline.shape], crs=4326).to_crs(cells.crs)[0]
    sea = sea_around(features, surroundings(area))
    land = shapely.make_valid(area.difference(sea))
    require_streets(data, land, outline.title)
    remarks = about_broken_shapes(data, land)

    report(0.1, tr("Finding the parks"))
    green = green_space(features, land)
    write_gis(green.parks, folder / "parks.gpkg")
    save(green.context, folder, "context")

    report(0.3, tr("Placing residents on homes"))
    empty = pd.concat([green.parks.geometry, green.context.geometry, water(features, sea, land).geometry])
    cells = on_mapped_land(cells, data, sea) if outline.is_circle else cells
    homes = place_residents(cells, features, land, empty)

    report(0.6, tr("Drawing the districts"))
    places = places[places.intersects(shapely.box(*outline.shape.bounds))].to_crs(cells.crs)
    boroughs, how = districts(places, outline, land, homes)
    save(boroughs, folder, "boroughs")
    save(_demand(homes, neighbourhoods(places, land)), folder, "demand")

    _, notes = write_extras(folder, ADDABLE, features, green.parks, green.context, land, sea)
    remarks += Remarks((how, *_about_parks(green), *notes))
    return float(homes["people"].sum()), remarks + about_coverage(data, homes, len(green.parks))


def _demand(homes: gpd.GeoDataFrame, neighbourhoods: gpd.GeoDataFrame) -> pd.DataFrame:
    table = pd.DataFrame(homes.drop(columns="geometry")).rename(columns={"people": "population"}).round(3)
    if len(neighbourhoods) > 1:
        nearest = neighbourhoods.sindex.nearest(homes.geometry, return_all=False)[1]
        table["zone"] = neighbourhoods["name"].to_numpy()[nearest]
    degrees = homes.geometry.to_crs(4326)
    return table.assign(lon=degrees.x.round(6), lat=degrees.y.round(6))


def _about_parks(green: GreenSpace) -> tuple[str, str]:
    return (
        recorded(
            "Parks are OpenStreetMap's, less private, golf, school and cemetery land and {verges:,.0f} verges. No "
            "project goes to the {barred:,.0f} that are medians, scrub, memorials, campuses or attractions.",
            verges=green.verges,
            barred=green.parks["type"].isin(NO_PROJECTS_IN).sum(),
        ),
        recorded(
            "{count:,.0f} more places count, at no cost: named woods and reserves, beaches, playgrounds outside "
            "parks, and parks over the boundary.",
            count=len(green.context),
        ),
    )


def write_extras(
    folder: Path,
    wanted: Sequence[str],
    features: gpd.GeoDataFrame,
    parks: gpd.GeoDataFrame,
    context: gpd.GeoDataFrame | None,
    land: shapely.Geometry,
    sea: shapely.Geometry,
) -> tuple[list[Path], list[str]]:
    """The files of those layers that are not empty, and notes."""
    layers = {}
    notes = []
    if "streets" in wanted:
        layers["streets"] = walkable_streets(features, land)
    if "water" in wanted:
        layers["water"] = water(features, sea, land)
    if "amenities" in wanted:
        layers["amenities"], how_well = amenities(features, parks, context)
        notes.append(how_well)
    if "lots" in wanted:
        layers["lots"] = leads_for_land(features, pd.concat([parks, context], ignore_index=True), land)
        if len(layers["lots"]):
            notes.append(LEADS)
    return [path for name, layer in layers.items() if (path := save(layer, folder, name))], notes


def save(layer: pd.DataFrame, folder: Path, name: str) -> Path | None:
    if layer.empty:
        return None
    if isinstance(layer, gpd.GeoDataFrame):
        write_gis(layer, path := folder / f"{name}.gpkg", index=False)
    else:
        layer.to_csv(path := folder / f"{name}.csv", index=False)
    return path
