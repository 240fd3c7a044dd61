"""The code that reads a folder of files as a City, and reports every problem at once."""

import tempfile
from dataclasses import replace
from pathlib import Path

from ugs_core.city.build import Layers, add_layer, draw_town_if_need_be, refusing, with_own_ids
from ugs_core.city.city import City, CityError
from ugs_core.city.config import CityConfig, read_config
from ugs_core.city.layers.own_columns import of_boroughs
from ugs_core.city.layers.sites import CANDIDATE_M2, CANDIDATE_PEOPLE, CELL_METRES, grid_zones, zone_candidates
from ugs_core.city.plausibility import check_plausibility
from ugs_core.city.schema import BOROUGH_INDEX, LAYERS, LENIENT_LAYERS, OWN_COLUMNS, REQUIRED_LAYERS
from ugs_core.files.reading import unzip
from ugs_core.migrations.cities import advice_to_fetch_again, upgraded_codes
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import english, recorded, tr, translated
from ugs_core.utils.paths import DEMO

FETCHED = ".fetched"  # marks a folder that `ugs fetch montreal` built
# Homes come after the places where nobody lives.
ORDER = tuple(dict.fromkeys(("boroughs", "parks", "candidates", "context", "water", *LAYERS)))


def load_city(path: str | Path | None = None) -> City:
    """Read and check a city's folder, or a zip of it. With no path, read the demo."""
    path = DEMO if path is None else Path(path)
    if path.is_dir():
        return _load(path, path.resolve().name)
    if path.name == "city.toml" and path.is_file():
        return load_city(path.parent)
    if path.suffix.lower() == ".zip" and path.is_file():
        with tempfile.TemporaryDirectory() as folder:
            return _load(top_folder(unzip(path, Path(folder)), Path(folder)), path.stem)
    raise InputError(
        tr(
            "'{path}' is not a city's folder. Give the folder that holds {list}.",
            path=path,
            list=listing(REQUIRED_LAYERS),
        )
    )


def top_folder(files: list[Path], folder: Path) -> Path:
    """Return the folder that holds the files of an unzipped city, since a zip may wrap them in a folder."""
    return min((file.parent for file in files), key=lambda parent: len(parent.parts), default=folder)


def _load(folder: Path, name: str) -> City:
    notes = Findings("city.toml")
    config = CityConfig()
    with refusing(notes):
        config = read_config(folder, notes).with_messages_restored()
    if notes.refusals:
        raise CityError(notes.findings)

    for note in config.notes:
        notes.add(FindingKind.ASSUMED, translated(note))
    for doubt in config.doubts:
        notes.add(FindingKind.DOUBT, translated(doubt))
    read: Layers = {}
    layers: Layers = {OWN_COLUMNS: ()}
    about: dict[str, Findings] = {}
    with refusing(notes.about("boroughs", "boroughs")):
        draw_town_if_need_be(folder, config.name or name, config, read, layers, notes)
    for layer in (layer for layer in ORDER if layer not in layers):
        is_stray = layer in LENIENT_LAYERS and getattr(config, layer) == getattr(CityConfig(), layer)
        own = Findings(layer, layer=layer) if is_stray else notes.about(layer, layer)
        with refusing(own):
            about[layer] = add_layer(folder, layer, config, read, layers, own)
        for found in own.findings if is_stray else ():
            if found.kind == FindingKind.REFUSED:
                message = tr("The layer is not used ({file}). {text}", file=found.file, text=found.message)
                notes.about(found.file, layer).add(FindingKind.DOUBT, message, *found.fixes)
            else:
                notes.findings.append(found)
    if not notes.refusals:
        check_plausibility(layers, about)
    if notes.refusals:
        raise CityError(notes.findings)
    if (folder / FETCHED).exists() and (advice := advice_to_fetch_again(config.name, list(layers["parks"]))):
        notes.add(FindingKind.ASSUMED, advice)
    layers[OWN_COLUMNS] += (of_boroughs(layers["boroughs"], layers["demand"][BOROUGH_INDEX].to_numpy(int)),)
    _fill_in(layers, config.zone_name, notes.about("candidates", "candidates"))
    doubts = [english(found.message) for found in notes.findings if found.kind == FindingKind.DOUBT]
    accepted = upgraded_codes(config.accepted, doubts)
    findings = tuple(
        replace(found, kind=FindingKind.ASSUMED, message=tr("Accepted: {message}", message=found.message))
        if found.kind == FindingKind.DOUBT and found.code in accepted
        else found
        for found in notes.findings
    )
    doubts = [found.message for found in findings if found.kind == FindingKind.DOUBT]
    in_english = [config.notice, *(recorded("Check the data: {doubt}", doubt=doubt) for doubt in doubts)]
    cautions = [translated(config.notice), *(tr("Check the data: {doubt}", doubt=doubt) for doubt in doubts)]
    return City(
        name=config.name or name,
        currency=config.currency,
        zone_name=config.zone_name,
        notice=" ".join(filter(None, in_english)),
        sources=tuple(config.sources),
        findings=findings,
        _layers=layers,
        borough_name=config.borough_name,
        cautions=tuple(filter(None, cautions)),
    )


def _fill_in(layers: Layers, zone_name: str, notes: Findings) -> None:
    """Add zones and candidates to the layers, where the city gives none."""
    demand = layers["demand"]
    parks = layers["parks"]
    zones = demand["zone"]
    if "candidates" not in layers:
        sites = zone_candidates(demand, zones, parks)
        where = translated(zone_name)
        if sites.empty:
            zones = grid_zones(demand)
            sites = zone_candidates(demand, zones, parks)
            where = tr("{cell_metres:,} m square", cell_metres=CELL_METRES)
        layers["candidates"] = with_own_ids(sites, "candidates", layers, notes)
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "None given, so {count:,} are proposed: one of {candidate_m2:,.0f} m² amid the residents of each "
                "{where} of {candidate_people:,} people or more. They mark areas to search, not available land.",
                count=len(sites),
                candidate_m2=CANDIDATE_M2,
                where=where,
                candidate_people=CANDIDATE_PEOPLE,
            )
            + (" " + tr("The presets capital and practical use the lots in their place.")) * ("lots" in layers),
        )
    demand["zone"] = demand["zone"].mask(demand["zone"] == "", grid_zones(demand))
