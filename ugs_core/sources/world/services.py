"""Which grids of people the open services hold for a place, and whom to credit."""

import zipfile
import zlib
from datetime import date
from pathlib import Path

import geopandas as gpd
import shapely

from ugs_core.city.config import Source
from ugs_core.files.formats.gdal import first_bytes
from ugs_core.files.rasters.geotiff import TIFF_MARKS
from ugs_core.sources.cache import Download
from ugs_core.sources.network import MissingError
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import recorded, tr
from ugs_core.utils.progress import OnProgress

GHS = "GHS_POP_E2025_GLOBE_R2023A_54009_100"
GHS_ADDRESS = f"https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL/GHS_POP_GLOBE_R2023A/{GHS}/V1-0/tiles"
WORLDPOP = "https://data.worldpop.org/GIS/AgeSex_structures/Global_2015_2030/R2025A/2025"
WORLDPOP_AGES = (0, 1, *range(5, 95, 5))
GHS_CREDIT = Source(
    what=recorded("Population (GHS-POP 2025)"),
    publisher=recorded("Schiavina and others 2023, European Commission JRC"),
    licence="CC BY 4.0",
)
WORLDPOP_CREDIT = Source(what=recorded("Ages, estimated"), publisher="WorldPop", licence="CC BY 4.0", date="2025")


def map_credit(what: str, dated: date | None) -> Source:
    return Source(
        what=what,
        publisher="© OpenStreetMap contributors",
        licence="ODbL, https://www.openstreetmap.org/copyright",
        date=recorded("as mapped on {date}", date=dated) if dated else recorded("the extract gives no date"),
    )


def get_tiles(place: shapely.Geometry, report: OnProgress, *, refresh: bool) -> list[Path]:
    """The population tiles under a place. There is none of open sea."""
    paths = []
    missing = []
    for tile in population_tiles(place):
        try:
            paths.append(tile.get(report, refresh=refresh))
        except MissingError as error:
            missing.append(error)
    if not paths:
        raise missing[0]
    return paths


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
