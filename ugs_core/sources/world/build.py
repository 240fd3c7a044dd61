"""An extract and a population grid to the layers of a city folder."""

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from ugs_core.basics.language import recorded, tr
from ugs_core.basics.progress import OnProgress
from ugs_core.sources.world.districts import districts, neighbourhoods
from ugs_core.sources.world.extract import read_features
from ugs_core.sources.world.features import amenities, beaches, leads_for_land, public_parks, walkable_streets, water
from ugs_core.sources.world.outline import Boundary, sea_around
from ugs_core.sources.world.residents import place_residents

ADDABLE = ("streets", "water", "amenities", "lots")
LEADS = recorded("The lots are brownfield and surface car parks of unknown owner: leads, not offers.")
FAR_OFF = 0.25


def write_town(
    folder: Path,
    extract: Path,
    places: gpd.GeoDataFrame,
    outline: Boundary,
    cells: gpd.GeoDataFrame,
    report: OnProgress,
) -> tuple[float, list[str]]:
    """Returns the number of residents, and notes on what was chosen along the way."""
    features = read_features(extract, outline.shape.bounds, lambda part, doing: report(0.6 * part, doing)).to_crs(
        cells.crs
    )
    area = gpd.GeoSeries([outline.shape], crs=4326).to_crs(cells.crs)[0]
    report(0.6, tr("Placing residents on homes"))
    sea = sea_around(features, area.envelope.buffer(2000, join_style="mitre"))
    land = shapely.make_valid(area.difference(sea))
    parks, sands, wet = public_parks(features, land), beaches(features, land), water(features, sea, land)
    homes = place_residents(cells, features, land, pd.concat([parks.geometry, sands.geometry, wet.geometry]))
    report(0.8, tr("Drawing the districts"))
    places = places[places.intersects(shapely.box(*outline.shape.bounds))].to_crs(cells.crs)
    boroughs, how = districts(places, outline, land, homes)
    if len(spots := neighbourhoods(places, land)) > 1:
        homes["zone"] = spots["name"].to_numpy()[spots.sindex.nearest(homes.geometry, return_all=False)[1]]
    people, degrees = float(homes["people"].sum()), homes.geometry.to_crs(4326)
    demand = pd.DataFrame(homes.drop(columns="geometry")).rename(columns={"people": "population"}).round(3)
    save(demand.assign(lon=degrees.x.round(6), lat=degrees.y.round(6)), folder, "demand")
    save(boroughs, folder, "boroughs")
    parks.to_file(folder / "parks.gpkg")
    save(sands, folder, "context")
    notes = [
        how,
        recorded("Parks are OpenStreetMap's, less private, golf, school and cemetery land. Beaches count, at no cost."),
    ]
    notes += [recorded("The map has no boundary for it, so the town is {kind}.", kind=outline.kind)] * outline.drawn
    return people, notes + write_extras(folder, ADDABLE, features, parks, land, sea)[1]


def write_extras(
    folder: Path,
    wanted: Sequence[str],
    features: gpd.GeoDataFrame,
    parks: gpd.GeoDataFrame,
    land: shapely.Geometry,
    sea: shapely.Geometry,
) -> tuple[list[Path], list[str]]:
    """The files of those layers that are not empty, and notes."""
    layers, notes = {}, []
    if "streets" in wanted:
        layers["streets"] = walkable_streets(features, land)
    if "water" in wanted:
        layers["water"] = water(features, sea, land)
    if "amenities" in wanted:
        layers["amenities"], how_well = amenities(features, parks)
        notes.append(how_well)
    if "lots" in wanted:
        layers["lots"] = leads_for_land(features, parks, land)
        notes += [LEADS] * bool(len(layers["lots"]))
    return [path for name, layer in layers.items() if (path := save(layer, folder, name))], notes


def save(layer: pd.DataFrame, folder: Path, name: str) -> Path | None:
    if layer.empty:
        return None
    if isinstance(layer, gpd.GeoDataFrame):
        layer.to_file(path := folder / f"{name}.gpkg", index=False)
    else:
        layer.to_csv(path := folder / f"{name}.csv", index=False)
    return path


def population_note(people: float, expected: int, source: str) -> str:
    if not expected:
        return recorded(
            "The grid gives {people:,.0f} residents. No other figure was at hand to check that against.", people=people
        )
    note = recorded(
        "The grid gives {people:,.0f} residents, {people_2:+.1%} against the {expected:,.0f} of {source}.",
        people=people,
        people_2=people / expected - 1,
        expected=expected,
        source=source,
    )
    return note + (" " + recorded("They may cover different ground: check the outline on the map.")) * (
        abs(people / expected - 1) > FAR_OFF
    )
