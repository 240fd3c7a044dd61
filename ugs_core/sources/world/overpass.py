"""Streets from Overpass, for when no extract can be had. Its public servers are not meant for more."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import geopandas as gpd
import pandas as pd
import requests
import shapely

from ugs_core.sources.download import patiently
from ugs_core.sources.network import PassingError, request, require_success
from ugs_core.sources.world.extract import TAGS, MapData
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.utils.progress import OnProgress

INTERPRETER = "https://overpass-api.de/api/interpreter"
STATUS = "https://overpass-api.de/api/status"


def overpass_streets(bounds: Sequence[float], report: OnProgress) -> MapData:
    """As `read_map` gives them."""
    west, south, east, north = (round(edge, 5) for edge in bounds)
    query = f'[out:json][timeout:50];way["highway"]({south},{west},{north},{east});(._;>;);out;'
    elements = patiently(lambda: _ask(query), report)
    try:
        nodes = {item["id"]: (item["lon"], item["lat"]) for item in elements if item["type"] == "node"}
        ways = [item for item in elements if item["type"] == "way" and len(item["nodes"]) > 1]
        lines = [shapely.LineString([nodes[node] for node in way["nodes"]]) for way in ways]
    except (KeyError, TypeError, ValueError):
        raise InputError(tr("Overpass sent only part of the streets.")) from None
    tags = pd.DataFrame([way.get("tags", {}) for way in ways], columns=list(TAGS), dtype="str").fillna("")
    streets = gpd.GeoDataFrame(tags, geometry=lines, crs=4326)
    return MapData(streets, streets[:0], date.today())


def _ask(query: str) -> list[Any]:
    with request(INTERPRETER, form={"data": query}) as response:
        require_success(response)
        try:
            reply = response.json()
            elements = list(reply["elements"])
        except (ValueError, KeyError, TypeError, requests.RequestException):
            raise PassingError(tr("Overpass sent a web page, or a reply that is cut off.")) from None
    if "remark" in reply:  # a time-out comes as a success, with whatever was found by then
        raise InputError(tr("Overpass gave up: {remark}", remark=str(reply["remark"])[:120]))
    return elements
