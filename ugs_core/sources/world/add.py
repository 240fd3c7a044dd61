"""Streets, water, amenities or lots from OpenStreetMap, for a city that lacks them."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import shapely

from ugs_core.city.city import City
from ugs_core.city.config import edit_config, read_config
from ugs_core.city.load import load_city
from ugs_core.files.reading import find_file
from ugs_core.sources.world.base_layers import surroundings
from ugs_core.sources.world.build import ADDABLE, write_extras
from ugs_core.sources.world.coast import sea_around
from ugs_core.sources.world.extract import MapData, read_map
from ugs_core.sources.world.fetch import only_file
from ugs_core.sources.world.overpass import INTERPRETER, overpass_streets
from ugs_core.sources.world.regions import region_covering
from ugs_core.sources.world.services import map_credit
from ugs_core.utils.disk import plain_disk_errors
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import tr
from ugs_core.utils.paths import DEMO
from ugs_core.utils.progress import OnProgress, during


def missing_layers(city: City) -> list[str]:
    return [name for name in ADDABLE if city.layer(name) is None]


def add_layers(folder: Path, wanted: Sequence[str], saved: Path | None, report: OnProgress) -> list[Path]:
    """With none `wanted`, all that it lacks. The city stays as it was unless it loads with them."""
    if not folder.is_dir() or folder.resolve() == DEMO:
        raise InputError(
            tr("Layers are saved in the city's folder, so this needs a city of your own that is not a zip.")
        )
    if odd := [name for name in wanted if name not in ADDABLE]:
        raise InputError(
            tr(
                "'{layer}' cannot be added.{hint} Choose from {list}.",
                layer=odd[0],
                hint=nearest(odd[0], ADDABLE),
                list=listing(ADDABLE),
            )
        )
    config = read_config(folder, Findings(""))
    city = load_city(folder)
    present = {name: find_file(folder, name, getattr(config, name).file) for name in ADDABLE}
    if had := next((name for name in wanted if present[name]), None):
        raise InputError(
            tr(
                "The city already has its {layer} in {name}. Remove that file first.",
                layer=had,
                name=Path(str(present[had])).name,
            )
        )
    if not (wanted := list(wanted) or [name for name in missing_layers(city) if not present[name]]):
        raise InputError(
            tr("The city has its {list} already. Remove a layer's file to get it anew.", list=listing(ADDABLE))
        )
    land = city.boroughs.union_all()
    data = _map_of(city, wanted, saved, during(report, 0, 0.8)).to_crs(city.crs)
    sea = sea_around(data.features, surroundings(land)) if "water" in wanted else shapely.Polygon()
    report(0.8, tr("Checking the city"))
    with plain_disk_errors(folder), tempfile.TemporaryDirectory(prefix=".", dir=folder) as scratch:
        files, notes = write_extras(Path(scratch), wanted, data.features, city.parks, city.layer("context"), land, sea)
        if not files:
            raise InputError(
                tr("The map has no {list} for this city. Check that it covers the city.", list=listing(wanted))
            )
        files = [file.replace(folder / file.name) for file in files]
        try:
            load_city(folder)
            credit = map_credit(listing(file.stem for file in files).capitalize(), data.dated)
            added = config.model_copy(update={"notes": [*config.notes, *notes], "sources": [*config.sources, credit]})
            changed = {"notes", "sources", "messages"}
            edit_config(folder, **added.with_messages_stored().model_dump(include=changed, exclude_defaults=True))
        except BaseException:
            for file in files:
                file.unlink()
            raise
    return files


def _map_of(city: City, wanted: Sequence[str], saved: Path | None, report: OnProgress) -> MapData:
    area = _area(city)
    if saved:
        return read_map(only_file(saved, (".pbf",), ".osm.pbf"), area.bounds, report)
    try:
        extract = region_covering(area, report).extract
        path = extract.get(during(report, 0, 0.6))
        with extract.named_in_errors():
            return read_map(path, area.bounds, during(report, 0.6, 1))
    except InputError as error:
        if list(wanted) != ["streets"]:
            raise
        no_extract = error
    try:
        return overpass_streets(area.buffer(0.015).bounds, report)
    except InputError as error:
        raise InputError(
            tr(
                "{no_extract} Overpass ({url}) failed too: {error} Try later, or give an .osm.pbf with --from.",
                no_extract=no_extract,
                url=INTERPRETER,
                error=error,
            )
        ) from None


def download_for(city: City, report: OnProgress) -> tuple[str, int | None]:
    """What `add_layers` would download, with the bytes still to come."""
    extract = region_covering(_area(city), report).extract
    return extract.what, extract.size()


def _area(city: City) -> shapely.Geometry:
    return city.boroughs.dissolve().simplify(100).to_crs(4326).make_valid().iloc[0]
