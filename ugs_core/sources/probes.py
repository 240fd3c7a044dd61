"""Each download address, asked for its first bytes."""

from collections.abc import Callable
from functools import partial

import requests
import shapely

from ugs_core.files.rasters.geotiff import TIFF_MARKS
from ugs_core.sources.download import data_start
from ugs_core.sources.montreal.datasets import DATASETS, Dataset
from ugs_core.sources.network import request, require_success
from ugs_core.sources.world.gazetteer import COUNTRIES, TOWNS
from ugs_core.sources.world.overpass import STATUS
from ugs_core.sources.world.regions import REGIONS
from ugs_core.sources.world.services import age_grids, population_tiles
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr, translated
from ugs_core.utils.progress import download_size

TIMEOUT_SECONDS = (8, 12)
# The smallest that each service has, all of one country.
SAMPLE_EXTRACT = "https://download.geofabrik.de/europe/liechtenstein-latest.osm.pbf"
SAMPLE_PLACE = shapely.Point(9.52, 47.14)
SAMPLE_COUNTRY = "LIE"


def probes() -> dict[str, Callable[[], str]]:
    """By what it is for, a function that says what it found or raises InputError."""
    tile = population_tiles(SAMPLE_PLACE)[0]
    ages = age_grids(SAMPLE_COUNTRY)[0][1]
    world = {
        str(TOWNS.what): partial(_probe, TOWNS.url, b"PK"),
        str(COUNTRIES.what): partial(_probe, COUNTRIES.url, b"#"),
        str(REGIONS.what): partial(_probe, REGIONS.url, b"{"),
        tr("The map of {name}", name="Liechtenstein"): partial(_probe, SAMPLE_EXTRACT, b"OSMHeader"),
        tile.what: partial(_probe, tile.url, b"PK"),
        ages.what: partial(_probe, ages.url, *TIFF_MARKS),
        "Overpass": partial(_probe, STATUS, b"Connected"),
    }
    montreal = {
        f"Montreal, {translated(dataset.what)}": partial(_probe_dataset, dataset)
        for dataset in DATASETS
        if dataset.address
    }
    return {**world, **montreal}


def _probe_dataset(dataset: Dataset) -> str:
    try:
        url = dataset.find_file(TIMEOUT_SECONDS)
    except InputError as error:
        raise InputError(f"{dataset.page}: {error}") from None
    return _probe(url)


def _probe(url: str, *marks: bytes) -> str:
    """One of the `marks`, if there are any, must stand near the start of the file."""
    try:
        with request(url, timeout=TIMEOUT_SECONDS) as response:
            require_success(response)
            start = data_start(next(response.iter_content(512), b""))
            length = response.headers.get("Content-Length", "")
        if marks and not any(mark in start[:32] for mark in marks):
            raise InputError(tr("This is not the file we know."))
    except requests.RequestException:
        raise InputError(f"{url}: " + tr("The reply was cut off.")) from None
    except InputError as error:
        raise InputError(f"{url}: {error}") from None
    return f"{url} ({download_size(int(length) or None if length.isdigit() else None)})"
