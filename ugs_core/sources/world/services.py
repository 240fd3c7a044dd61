"""Which files the open services hold for a place."""

import hashlib
import json
import re
import zipfile
import zlib
from functools import partial
from pathlib import Path

import geopandas as gpd
import requests
import shapely

from ugs_core.basics.errors import InputError
from ugs_core.basics.language import Phrase, recorded, tr
from ugs_core.basics.progress import OnProgress
from ugs_core.city.config import Source
from ugs_core.files.gdal import first_bytes
from ugs_core.files.json_shapes import geojson_shape
from ugs_core.files.rasters import TIFF_MARKS
from ugs_core.sources.cache import Download
from ugs_core.sources.download import PassingError, request
from ugs_core.sources.world.extract import require_pbf

GHS = "GHS_POP_E2025_GLOBE_R2023A_54009_100"
GHS_ADDRESS = f"https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL/GHS_POP_GLOBE_R2023A/{GHS}/V1-0/tiles"
WORLDPOP = "https://data.worldpop.org/GIS/AgeSex_structures/Global_2015_2030/R2025A/2025"
WORLDPOP_AGES = (0, 1, *range(5, 95, 5))
MAP_CREDIT = Source(
    what="", publisher="© OpenStreetMap contributors", licence="ODbL, https://www.openstreetmap.org/copyright"
)
GHS_CREDIT = Source(
    what=recorded("Population (GHS-POP 2025)"),
    publisher=recorded("Schiavina and others 2023, European Commission JRC"),
    licence="CC BY 4.0",
)
WORLDPOP_CREDIT = Source(what=recorded("Ages, estimated"), publisher="WorldPop", licence="CC BY 4.0", date="2025")


def _regions(path: Path) -> gpd.GeoDataFrame:
    try:
        features = json.loads(path.read_bytes())["features"]
        rows = [
            (f["properties"]["name"], f["properties"]["urls"]["pbf"], geojson_shape(f["geometry"])) for f in features
        ]
    except (ValueError, KeyError, TypeError):
        raise InputError(tr("It is not Geofabrik's list of regions.")) from None
    regions = gpd.GeoDataFrame(rows, columns=["name", "url", "geometry"], crs=4326)
    return regions.set_geometry(regions.make_valid())


REGIONS = Download(Phrase("The list of map extracts"), "https://download.geofabrik.de/index-v1.json", _regions)


def extract_for(place: shapely.Geometry, report: OnProgress) -> Download:
    """The smallest that covers nearly all of it: asking for every last metre can turn a country into a continent."""
    regions = _regions(REGIONS.get(report))
    regions, shapes = regions[near := regions.intersects(place)], regions.geometry.to_numpy()[near]
    covered = shapely.area(shapely.intersection(shapes, place)) >= 0.98 * place.area
    if not covered.any():
        raise InputError(tr("Geofabrik has no map of this place. Give your own .osm.pbf with --from."))
    region = regions[covered].iloc[shapely.area(shapes[covered]).argmin()]
    return Download(tr("The map of {name}", name=region["name"]), region["url"], partial(_check_extract, region["url"]))


def _check_extract(url: str, path: Path) -> None:
    require_pbf(path)
    try:
        with request(f"{url}.md5", {}) as response:
            stated = re.match(rb"[0-9a-f]{32}\b", next(response.iter_content(64), b"")) if response.ok else None
    except (InputError, requests.RequestException):
        stated = None
    with path.open("rb") as file:
        if (
            stated
            and hashlib.file_digest(file, partial(hashlib.md5, usedforsecurity=False)).hexdigest() != stated[0].decode()
        ):
            raise PassingError(tr("It does not match its checksum."))


def population_tiles(place: shapely.Geometry) -> list[Download]:
    west, south, east, north = gpd.GeoSeries([place], crs=4326).to_crs("ESRI:54009").total_bounds
    rows = range(int((9e6 - north) // 1e6) + 1, int((9e6 - south) // 1e6) + 2)
    columns = range(int((west + 18_041_000) // 1e6) + 1, int((east + 18_041_000) // 1e6) + 2)
    return [
        Download(tr("The population grid"), f"{GHS_ADDRESS}/{GHS}_V1_0_R{r}_C{c}.zip", _check_tile)
        for r in rows
        for c in columns
    ]


def _check_tile(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip() is None and any(name.endswith(".tif") for name in archive.namelist()):
                return
    except (zipfile.BadZipFile, zlib.error, EOFError):
        pass
    raise InputError(tr("It is not the grid, or is cut off."))


def age_grids(country: str) -> list[tuple[int, Download]]:
    """By first year of age, for men and for women. `country` has three letters."""
    start = f"{WORLDPOP}/{country}/v1/1km_ua/constrained/{country.lower()}"
    names = [(age, f"{start}_{sex}_{age:02}_2025_CN_1km_R2025A_UA_v1.tif") for age in WORLDPOP_AGES for sex in "fm"]
    return [(age, Download(tr("Estimates of ages"), url, _check_tiff)) for age, url in names]


def _check_tiff(path: Path) -> None:
    if not first_bytes(path).startswith(TIFF_MARKS):
        raise InputError(tr("It is not a GeoTIFF."))
