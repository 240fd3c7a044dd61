"""A city's walking network from OpenStreetMap, through the optional OSMnx."""

import os
import tempfile
from pathlib import Path

import requests

from ugs_core.basics.disk import write_atomically
from ugs_core.basics.errors import InputError
from ugs_core.basics.findings import Findings
from ugs_core.basics.paths import DEMO, home
from ugs_core.basics.progress import OnProgress
from ugs_core.city.config import read_config
from ugs_core.city.load import load_city
from ugs_core.files.reading import find_file
from ugs_core.sources.download import MIRROR

MARGIN_METRES = 1000
OVERPASS = "overpass-api.de/api"


def fetch_streets(folder: Path, report: OnProgress) -> Path:
    """Adds streets.graphml to a city's folder."""
    try:
        import osmnx
    except ImportError:
        raise InputError('This needs OSMnx. In the project\'s folder, run: pip install ".[streets]"') from None
    if not folder.is_dir() or folder.resolve() == DEMO:
        raise InputError("Streets are saved in the city's folder, so this needs a city of your own that is not a zip.")
    if known := find_file(folder, "streets", read_config(folder, Findings("")).streets.file):
        raise InputError(f"The city already has its streets in {known.name}. Remove that file first.")
    area = load_city(folder).boroughs.dissolve().buffer(MARGIN_METRES).simplify(100).to_crs(4326).iloc[0]
    mirror = os.environ.get(MIRROR)
    osmnx.settings.overpass_url = f"{mirror.rstrip('/')}/{OVERPASS}" if mirror else f"https://{OVERPASS}"
    osmnx.settings.cache_folder = home() / "downloads" / "osm"
    osmnx.settings.overpass_rate_limit = not mirror
    report(0.1, "Asking OpenStreetMap; a large city takes minutes")
    try:
        graph = osmnx.graph_from_polygon(area, network_type="walk", retain_all=True)
    except (requests.RequestException, ValueError, OSError) as error:
        raise InputError(
            f"OpenStreetMap gave no streets ({str(error)[:150]}). Try later, or add a street file of your own."
        ) from None
    report(0.9, "Saving")
    with tempfile.TemporaryDirectory() as scratch:
        osmnx.save_graphml(graph, draft := Path(scratch) / "streets.graphml")
        write_atomically(folder / draft.name, draft.read_bytes())
    return folder / draft.name
