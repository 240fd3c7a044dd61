"""From a town's name to a city folder, over the web or from two saved files."""

import hashlib
import re
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from ugs_core.basics import limits
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.language import english, recorded, tr
from ugs_core.basics.paths import home
from ugs_core.basics.progress import OnProgress, during
from ugs_core.city.config import CityConfig, DemandConfig, Source, write_config
from ugs_core.city.shapes import local_crs
from ugs_core.files.text import fold
from ugs_core.sources.cache import patiently
from ugs_core.sources.download import MissingError
from ugs_core.sources.install import building, plain_disk_errors, require_free
from ugs_core.sources.world.build import population_note, write_town
from ugs_core.sources.world.extract import read_boundaries
from ugs_core.sources.world.gazetteer import CREDIT, Town, currency_of, long_code
from ugs_core.sources.world.outline import Boundary, country_of, find_outlines
from ugs_core.sources.world.residents import read_grid, with_ages
from ugs_core.sources.world.services import (
    GHS_CREDIT,
    MAP_CREDIT,
    WORLDPOP_CREDIT,
    age_grids,
    extract_for,
    population_tiles,
)

MOST_AGE_BYTES = 300_000_000


Choose = Callable[[str, Sequence[str]], int]  # from a question and the choices, to a position among them


def default_folder(name: str, country: str) -> Path:
    key = re.sub("[^a-z0-9]", "", fold(name))[:40] or hashlib.sha256(name.encode()).hexdigest()[:8]
    return home() / "cities" / f"{key}-{country.lower() or 'world'}"


def downloads_for(town: Town, report: OnProgress) -> list[tuple[str, int | None]]:
    """What a town needs, with the bytes still to come."""
    spot = shapely.Point(town.lon, town.lat)
    return [(own.what, patiently(own.size, report)) for own in (extract_for(spot, report), *population_tiles(spot))]


def fetch_town(town: Town, out: Path | None, choose: Choose, report: OnProgress, *, refresh: bool = False) -> Path:
    out = (out or default_folder(town.name, town.country)).resolve()
    require_free(out)
    with plain_disk_errors(out):
        extract = extract_for(shapely.Point(town.lon, town.lat), report).get(during(report, 0, 0.3), refresh=refresh)
        places = read_boundaries(extract, during(report, 0.3, 0.35))
        outline, tiles = _outline(places, town.name, town, "", choose), []
        for tile in (wanted := population_tiles(outline.shape)):
            try:
                tiles.append(tile.get(during(report, 0.35, 0.5), refresh=refresh))
            except MissingError:  # there is no tile of open sea
                if not tiles and tile == wanted[-1]:
                    raise
        cells = read_grid(tiles, outline.shape.buffer(0.01).bounds, _metres(outline))
        cells, sources, notes = _estimate_ages(cells, outline, town.country, during(report, 0.5, 0.55))
        sources = [_map_credit(extract), GHS_CREDIT, *sources, CREDIT]
        config = CityConfig(currency=currency_of(town.country), sources=sources, notes=notes)
        _build(out, config, extract, places, outline, cells, (town.population, "GeoNames"), during(report, 0.55, 1))
    return out


def build_from(
    folder: Path, name: str, country: str | None, out: Path | None, choose: Choose, report: OnProgress
) -> Path:
    """With no network."""
    extract, grid = (
        only_file(folder, (".pbf",), ".osm.pbf"),
        only_file(folder, (".tif", ".tiff", ".zip"), tr("population GeoTIFF")),
    )
    if out is not None:
        require_free(out)
    places = read_boundaries(extract, during(report, 0, 0.1))
    outline = _outline(places, name, None, extract.name.partition(".")[0], choose)
    country = (country or country_of(places, outline.shape)).upper()
    out = (out or default_folder(outline.name, country)).resolve()
    require_free(out)
    cells = read_grid([grid], outline.shape.buffer(0.02).bounds, _metres(outline))
    sources = [
        _map_credit(extract),
        Source(
            what=recorded("Population"), publisher=recorded("Your own grid, {file}", file=grid.name), date=_dated(grid)
        ),
    ]
    notes = [
        recorded("The country is unknown, so there is no currency. Give --country, or set it on the Data page.")
    ] * (not country)
    config = CityConfig(currency=currency_of(country), sources=sources, notes=notes)
    with plain_disk_errors(out):
        _build(
            out, config, extract, places, outline, cells, (outline.population, "OpenStreetMap"), during(report, 0.1, 1)
        )
    return out


def only_file(folder: Path, endings: tuple[str, ...], what: str) -> Path:
    if folder.is_file() and folder.suffix.lower() in endings:
        return folder
    if not folder.is_dir():
        raise InputError(tr("'{folder}' is not a folder. Give the folder that holds the saved files.", folder=folder))
    if len(found := [path for path in sorted(folder.glob("[!.]*")) if path.suffix.lower() in endings]) != 1:
        raise InputError(
            tr(
                "{folder} must hold one {what}, but has {named}. Leave just one.",
                folder=folder,
                what=what,
                named=listing(p.name for p in found) or "–",
            )
        )
    return found[0]


def _outline(places: gpd.GeoDataFrame, name: str, town: Town | None, stem: str, choose: Choose) -> Boundary:
    outlines = find_outlines(places, name, town, stem)
    return outlines[choose(tr("Which boundary?"), list(map(str, outlines)))]


def _build(
    out: Path,
    config: CityConfig,
    extract: Path,
    places: gpd.GeoDataFrame,
    outline: Boundary,
    cells: gpd.GeoDataFrame,
    expected: tuple[int, str],
    report: OnProgress,
) -> None:
    with building(out) as draft:
        people, notes = write_town(
            draft, extract, places, outline, cells, lambda part, doing: report(0.9 * part, doing)
        )
        notes = [
            recorded("The boundary is {name} ({kind}).", name=outline.name, kind=outline.kind),
            population_note(people, *expected),
            *notes,
            *config.notes,
        ]
        words = {"name": outline.name, "borough_name": "district", "zone_name": recorded("neighbourhood")}
        write_config(
            draft, config.model_copy(update={**words, "notes": notes, "demand": DemandConfig(avoid_parks=True)})
        )
        report(0.9, tr("Checking the city"))


def _estimate_ages(
    cells: gpd.GeoDataFrame, outline: Boundary, country: str, report: OnProgress
) -> tuple[gpd.GeoDataFrame, list[Source], list[str]]:
    """A city can do without them."""
    try:
        grids = age_grids(long_code(country, report))
        limits.refuse_above(len(grids) * (grids[0][1].size() or 0), MOST_AGE_BYTES, tr("bytes of estimates"), "")
        aged = with_ages(cells, [(age, grid.get(report)) for age, grid in grids], outline.shape.buffer(0.02).bounds)
    except InputError as error:
        return (
            cells,
            [],
            [recorded("WorldPop's ages could not be had. {reason}", reason=english(error).partition(" Save ")[0])],
        )
    return aged, [WORLDPOP_CREDIT], [recorded("Ages are WorldPop's estimates, not counts.")]


def _metres(outline: Boundary) -> Any:
    return local_crs(gpd.GeoSeries([outline.shape], crs=4326))


def _dated(path: Path) -> str:
    return recorded("saved {date}", date=date.fromtimestamp(path.stat().st_mtime))


def _map_credit(extract: Path) -> Source:
    return MAP_CREDIT.model_copy(
        update={"what": recorded("Boundaries, parks, amenities, streets, water and lots"), "date": _dated(extract)}
    )
