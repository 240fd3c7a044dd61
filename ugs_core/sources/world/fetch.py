"""From a town's name to a city folder, over the web or from two saved files."""

import hashlib
import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from ugs_core.city.config import CityConfig, DemandConfig, Source, read_any_config, write_config
from ugs_core.city.load import load_city
from ugs_core.city.shapes import local_crs
from ugs_core.files.text import fold
from ugs_core.sources.cache import Download
from ugs_core.sources.install import building, require_free
from ugs_core.sources.world.ages import ages_download, estimate_ages
from ugs_core.sources.world.build import write_town
from ugs_core.sources.world.circle import fit_circle
from ugs_core.sources.world.doubts import Remarks, about_outline, about_population
from ugs_core.sources.world.extract import MapData, read_boundaries, read_map
from ugs_core.sources.world.gazetteer import CREDIT, currency_of
from ugs_core.sources.world.outline import NEAR_DEGREES, Boundary, country_of, find_outlines
from ugs_core.sources.world.parks import NO_PROJECTS_IN
from ugs_core.sources.world.regions import NEARLY_ALL, REGIONS, regions_around
from ugs_core.sources.world.residents import read_grid
from ugs_core.sources.world.services import GHS_CREDIT, get_tiles, map_credit, population_tiles
from ugs_core.sources.world.town import Town
from ugs_core.utils.disk import plain_disk_errors
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import recorded, tr
from ugs_core.utils.paths import data_folder
from ugs_core.utils.progress import OnProgress, during

MOST_EXTRACTS_TRIED = 2
Choose = Callable[[str, Sequence[str]], int]  # from a question and the choices, to a position among them


@dataclass(frozen=True, eq=False)
class Ingredients:
    """All that a town is built from."""

    data: MapData
    places: gpd.GeoDataFrame
    outline: Boundary
    cells: gpd.GeoDataFrame
    country: str
    known_population: tuple[int, str]  # and whose figure it is
    sources: list[Source]  # besides the map
    remarks: Remarks


def default_folder(name: str, country: str, place: shapely.Geometry) -> Path:
    """Return the town's folder: the one that it had, or a numbered one if a namesake elsewhere has that."""
    key = re.sub("[^a-z0-9]", "", fold(name))[:40] or hashlib.sha256(name.encode()).hexdigest()[:8]
    first = data_folder() / "cities" / f"{key}-{country.lower() or 'world'}"
    numbered = (first.with_name(f"{first.name}-{number}") for number in itertools.count(2))
    return next(folder for folder in itertools.chain([first], numbered) if not _holds_another_town(folder, place))


def _holds_another_town(folder: Path, place: shapely.Geometry) -> bool:
    try:
        outlines = load_city(folder).boroughs.to_crs(4326)
    except InputError:  # it is new, or broken and so worth building again
        return False
    return not outlines.intersects(place.buffer(NEAR_DEGREES)).any()


def downloads_for(town: Town, report: OnProgress, *, refresh: bool = False) -> list[tuple[str, int | None]]:
    """What a town needs, with the bytes still to come. `refresh` renews the list of extracts."""
    REGIONS.get(report, refresh=refresh)
    needed = [regions_around(town, report)[0].extract, *population_tiles(town.centre)]
    sizes = [(download.what, download.size(refresh=refresh)) for download in needed]
    return sizes + ages_download(town.country, report, refresh=refresh)


def fetch_town(town: Town, out: Path | None, choose: Choose, report: OnProgress, *, refresh: bool = False) -> Path:
    out = (out or default_folder(town.name, town.country, town.centre)).resolve()
    require_free(out)
    with plain_disk_errors(out):
        extract, places, outlines = _find_in_an_extract(town, during(report, 0, 0.5), refresh)
        outline = _chosen(outlines, choose)
        tiles = get_tiles(outline.shape, during(report, 0.5, 0.6), refresh=refresh)
        cells = _cells_of(outline, tiles)
        cells, credits, note = estimate_ages(cells, outline.shape, town.country, during(report, 0.6, 0.65), refresh)
        with extract.named_in_errors():
            data = read_map(extract.path, outline.shape.bounds, during(report, 0.65, 0.85))
        sources = [GHS_CREDIT, *credits, CREDIT]
        known = town.population, "GeoNames"
        ingredients = Ingredients(data, places, outline, cells, town.country, known, sources, Remarks((note,)))
        _build(out, ingredients, during(report, 0.85, 1))
    return out


def _find_in_an_extract(
    town: Town, report: OnProgress, refresh: bool
) -> tuple[Download, gpd.GeoDataFrame, list[Boundary]]:
    """The first extract that holds the town whole, with its places and the town's outlines; else the likeliest."""
    tried = []
    for region in regions_around(town, report)[:MOST_EXTRACTS_TRIED]:
        path = region.extract.get(during(report, 0, 0.6), refresh=refresh)
        with region.extract.named_in_errors():
            places = read_boundaries(path, during(report, 0.6, 1))
        outlines = find_outlines(places, town.name, town, "")
        tried.append((region.extract, places, outlines))
        likeliest = outlines[0]
        if not likeliest.stands_in and (likeliest.drawn or region.part_of(likeliest.shape) >= NEARLY_ALL):
            return tried[-1]
    return tried[0]


def build_from(
    folder: Path, name: str, country: str | None, out: Path | None, choose: Choose, report: OnProgress
) -> Path:
    """With no network."""
    extract = only_file(folder, (".pbf",), ".osm.pbf")
    grid = only_file(folder, (".tif", ".tiff", ".zip"), tr("population GeoTIFF"))
    if out is not None:
        require_free(out)
    with plain_disk_errors(folder):
        places = read_boundaries(extract, during(report, 0, 0.4))
    outline = _chosen(find_outlines(places, name, None, extract.name.partition(".")[0]), choose)
    country = (country or country_of(places, outline.shape)).upper()
    out = (out or default_folder(outline.title, country, outline.shape)).resolve()
    require_free(out)
    source = Source(
        what=recorded("Population"),
        publisher=recorded("Your own grid, {file}", file=grid.name),
        date=recorded("saved {date}", date=date.fromtimestamp(grid.stat().st_mtime)),
    )
    no_currency = recorded("The country is unknown, so there is no currency. It is asked for with the prices.")
    remarks = Remarks() if country else Remarks((no_currency,))
    with plain_disk_errors(out):
        cells = _cells_of(outline, [grid])
        data = read_map(extract, outline.shape.bounds, during(report, 0.4, 0.8))
        is_its_own = outline.title == outline.name and outline.population
        known = outline.population if is_its_own else outline.known_population, "OpenStreetMap"
        _build(
            out, Ingredients(data, places, outline, cells, country, known, [source], remarks), during(report, 0.8, 1)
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
                "{folder} must hold one {kind_of_file}, but has {list}. Leave just one.",
                folder=folder,
                kind_of_file=what,
                list=listing(p.name for p in found) or "–",
            )
        )
    return found[0]


def _chosen(outlines: list[Boundary], choose: Choose) -> Boundary:
    return outlines[choose(tr("Which boundary?"), list(map(str, outlines)))]


def _cells_of(outline: Boundary, grids: Sequence[Path]) -> gpd.GeoDataFrame:
    metres: Any = local_crs(gpd.GeoSeries([outline.shape], crs=4326))
    return read_grid(grids, outline.shape.buffer(0.02).bounds, metres)


def _build(out: Path, given: Ingredients, report: OnProgress) -> None:
    data = given.data.to_crs(given.cells.crs)
    outline = fit_circle(given.outline, data, given.cells) if given.outline.is_circle else given.outline
    earlier = _earlier_config(out)
    with building(out) as draft:
        people, found = write_town(draft, data, given.places, outline, given.cells, during(report, 0, 0.8))
        remarks = about_outline(outline) + about_population(people, *given.known_population)
        remarks += found + given.remarks
        what = recorded("Boundaries, parks, amenities, streets, water and lots")
        config = CityConfig(
            name=outline.title,
            currency=earlier.currency if earlier.playground_cost else currency_of(given.country),
            playground_cost=earlier.playground_cost,
            borough_name="district",
            zone_name=recorded("neighbourhood"),
            sources=[map_credit(what, given.data.dated), *given.sources],
            notes=list(remarks.notes),
            doubts=list(remarks.doubts),
            no_projects_in=list(NO_PROJECTS_IN),
            demand=DemandConfig(avoid_parks=True),
        )
        write_config(draft, config)
        report(0.8, tr("Checking the city"))


def _earlier_config(out: Path) -> CityConfig:
    """Of the city that is being replaced, whose prices still hold."""
    try:
        return read_any_config(out)
    except InputError:
        return CityConfig()
