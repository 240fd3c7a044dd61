"""Results as layers for QGIS and other GIS programs."""

import json
import tempfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from ugs_core.city.city import City
from ugs_core.files.formats.gdal import write_gis
from ugs_core.planning.results.result import Result
from ugs_core.present.summary import credit_line
from ugs_core.utils.disk import plain_disk_errors
from ugs_core.utils.language import Locale, using_locale


def with_notice(table: pd.DataFrame, city: City) -> pd.DataFrame:
    """A table that travels alone must carry the city's warning, such as that its parks are generated."""
    return table.assign(notice=city.notice) if city.notice else table


def site_layer(result: Result) -> gpd.GeoDataFrame:
    return _points(result.sites, result.city)


def _points(table: pd.DataFrame, city: City) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(with_notice(table, city), geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=4326)


def borough_layer(result: Result) -> gpd.GeoDataFrame:
    table = with_notice(result.boroughs, result.city)
    outlines = result.city.boroughs.set_index("name").geometry
    return gpd.GeoDataFrame(table, geometry=outlines.to_crs(4326).loc[table["borough"]].array)


@using_locale(Locale())
def geojson_bytes(layer: gpd.GeoDataFrame, city: City) -> bytes:
    """GeoPandas is slow at this, as it goes through the shapes one by one."""
    table = pd.DataFrame(layer.drop(columns="geometry")).replace(float("inf"), float("nan"))
    names = list(table)
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    shapes = map(json.loads, shapely.to_geojson(layer.geometry.orient_polygons().to_numpy()))
    features = [
        {"type": "Feature", "properties": dict(zip(names, row, strict=True)), "geometry": shape}
        for row, shape in zip(rows, shapes, strict=True)
    ]
    collection = {"type": "FeatureCollection", "features": features, "attribution": credit_line(city)}
    return json.dumps(collection, ensure_ascii=False).encode()


@using_locale(Locale())
def geopackage_bytes(result: Result) -> bytes:
    """One layer per allocation and kind, since stacked copies of a shape are awkward to style."""
    sites = site_layer(result)
    parks = result.city.parks
    drawn = parks[parks.area > 0].set_index("id").geometry.to_crs(4326)
    outlined = sites[sites["site_id"].isin(drawn.index)]
    layers = {
        "boroughs": borough_layer(result),
        "sites": sites,
        "priorities": _points(result.priorities, result.city),
        "park_outlines": outlined.set_geometry(drawn.loc[outlined["site_id"]].array),
    }
    if result.scenario.by_contract:
        layers["capital_plan"] = _points(result.capital_plan, result.city)
    with plain_disk_errors(Path(tempfile.gettempdir())), tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.gpkg"
        about = {"DESCRIPTION": credit_line(result.city)}
        for name, layer in layers.items():
            for allocation, rows in layer.groupby("allocation", sort=False):
                write_gis(
                    rows,
                    path,
                    layer=f"{name}_{allocation}",
                    index=False,
                    layer_metadata=about,
                    dataset_options={"VERSION": "1.2"},
                )
        return path.read_bytes()
