"""A folder of files to a City, with every problem reported at once."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd

from ugs_core.city.city import City, CityError
from ugs_core.city.config import CityConfig, read_config
from ugs_core.city.layers.amenities import build_amenities
from ugs_core.city.layers.boroughs import build_boroughs, whole_town
from ugs_core.city.layers.change import build_developments
from ugs_core.city.layers.demand import build_demand
from ugs_core.city.layers.indicators import read_indicators
from ugs_core.city.layers.layer import located_rows, read_amenities, read_cells, read_layer
from ugs_core.city.layers.own_columns import of_boroughs, own_columns
from ugs_core.city.layers.sites import (
    CANDIDATE_M2,
    CANDIDATE_PEOPLE,
    CELL_METRES,
    build_sites,
    grid_zones,
    with_barred_types,
    zone_candidates,
)
from ugs_core.city.layers.streets import build_network, main_streets
from ugs_core.city.layers.walking import build_distances, build_entrances
from ugs_core.city.plausibility import check_plausibility
from ugs_core.city.schema import BOROUGH_INDEX, LAYERS, LENIENT_LAYERS, OWN_COLUMNS, REGISTER, REQUIRED_LAYERS
from ugs_core.city.shapes import local_crs, repair, require_overlap, right_way_round
from ugs_core.files.reading import find_file, unreadable, unzip
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import about_files, counted, recorded, tr, translated
from ugs_core.utils.paths import DEMO

NEXT_DOOR_DEGREES = 0.05  # the places that people visit may all be over the boundary

Layers = dict[str, Any]
FETCHED = ".fetched"  # marks a folder that `ugs fetch montreal` built
# Homes come after the places where nobody lives.
ORDER = tuple(dict.fromkeys(("boroughs", "parks", "candidates", "context", "water", *LAYERS)))
ID_PREFIXES = {"parks": "park-", "candidates": "new-", "context": "place-", "lots": "lot-"}


def load_city(path: str | Path | None = None) -> City:
    """Read and check a city's folder, or a zip of it. With no path, the demo."""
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
    """Where the city starts in a zip, which may wrap it in a folder."""
    return min((file.parent for file in files), key=lambda parent: len(parent.parts), default=folder)


@contextmanager
def _refusing(notes: Findings) -> Iterator[None]:
    """Note a refusal and go on, so that one run shows every problem."""
    try:
        yield
    except InputError as error:
        notes.add(FindingKind.REFUSED, str(error), *getattr(error, "fixes", ()))


def _load(folder: Path, name: str) -> City:
    notes = Findings("city.toml")
    config = CityConfig()
    with _refusing(notes):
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
    with _refusing(notes.about("boroughs", "boroughs")):
        _draw_town_if_need_be(folder, config.name or name, config, read, layers, notes)
    for layer in (layer for layer in ORDER if layer not in layers):
        stray = layer in LENIENT_LAYERS and getattr(config, layer) == getattr(CityConfig(), layer)
        own = Findings(layer, layer=layer) if stray else notes.about(layer, layer)
        with _refusing(own):
            about[layer] = _add_layer(folder, layer, config, read, layers, own)
        for found in own.findings if stray else ():
            unusable = found.kind == FindingKind.REFUSED
            message = (tr("The layer is not used.") + " ") * unusable + found.message
            notes.about(found.file, layer).add(FindingKind.LEFT_OUT if unusable else found.kind, message, *found.fixes)
    if not notes.refusals:
        check_plausibility(layers, about)
    if notes.refusals:
        raise CityError(notes.findings)
    if (folder / FETCHED).exists() and config.name == "Montreal" and "type" not in layers["parks"]:
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "This Montreal comes from an earlier release. Run `ugs fetch montreal` again to add what each park "
                "has, its type (so that traffic islands get no project) and the vacant lots."
            ),
        )
    layers["parks"] = with_barred_types(layers["parks"], config.no_projects_in)
    layers[OWN_COLUMNS] += (of_boroughs(layers["boroughs"], layers["demand"][BOROUGH_INDEX].to_numpy(int)),)
    _fill_in(layers, config.zone_name, notes.about("candidates", "candidates"))
    findings = tuple(
        replace(found, kind=FindingKind.ASSUMED, message=tr("Accepted: {message}", message=found.message))
        if found.kind == FindingKind.DOUBT and found.code in config.accepted
        else found
        for found in notes.findings
    )
    doubts = [
        recorded("Check the data: {doubt}", doubt=found.message)
        for found in findings
        if found.kind == FindingKind.DOUBT
    ]
    notice = " ".join(filter(None, [config.notice, *doubts]))
    return City(
        config.name or name,
        config.currency,
        config.zone_name,
        notice,
        tuple(config.sources),
        findings,
        layers,
        config.borough_name,
        " ".join(
            filter(
                None,
                [
                    translated(config.notice),
                    *(tr("Check the data: {doubt}", doubt=f.message) for f in findings if f.kind == FindingKind.DOUBT),
                ],
            )
        ),
    )


def _add_layer(folder: Path, layer: str, config: CityConfig, read: Layers, layers: Layers, notes: Findings) -> Findings:
    """Returns where findings about its file go."""
    settings = _settings(config, layer, read)
    refused = len(notes.refusals)
    path = find_file(folder, layer, settings.file)
    if path is None and (odd := unreadable(folder, layer)):
        notes.add(FindingKind.REFUSED if layer in ("boroughs", *REQUIRED_LAYERS) else FindingKind.LEFT_OUT, odd)
    elif path is None and layer in REQUIRED_LAYERS:
        raise InputError(
            tr(
                "This layer is missing. {advice}",
                advice=about_files(
                    tr(
                        "Add {layer}.csv or {layer}.geojson, or name its file in city.toml under [{layer}].",
                        layer=layer,
                    )
                ),
            )
        )
    about = notes.about(settings.file or path.name) if path else notes
    with _refusing(about):
        if layer == "amenities":
            rows = read_amenities(folder, path, settings, about)
            if rows is not None and len(rows) and "parks" in layers:
                rows = rows.to_crs(layers["parks"].crs)
                layers[layer], register = build_amenities(rows, layers, settings.kinds, about)
                layers[REGISTER] = register.assign(ages_in=settings.ages_in) if settings.ages_in else register
        elif layer == "indicators":
            if "demand" in layers:
                layers[OWN_COLUMNS] += tuple(read_indicators(folder, path, settings, layers, about))
        elif path is not None:
            cells = read_cells(folder, path, layer, settings, about)
            read[layer] = located_rows(cells, layer, settings, about)
            if len(notes.refusals) == refused:
                _build(layer, config, read, layers, about)
            if layer in REQUIRED_LAYERS and layer in layers:
                layers[OWN_COLUMNS] += (own_columns(layer, cells, read[layer], layers[layer], settings.decimal),)
            if layer in ("demand", *ID_PREFIXES) and layer in layers:
                layers[layer] = layers[layer].drop(columns="label")
    return about


def _build(layer: str, config: CityConfig, read: Layers, layers: Layers, notes: Findings) -> None:
    rows = read[layer]
    if layer == "boroughs":
        if rows.empty:
            raise InputError(tr("It holds no boroughs. Add at least one polygon."))
        drawn = repair(rows.to_crs(local_crs(rows.geometry)), notes)
        if lost := set(rows["name"]) - set(drawn["name"]) - {""}:  # its budget would vanish with it
            raise InputError(
                tr("{list} has no usable outline. Redraw it, or remove its row.", list=listing(sorted(lost)))
            )
        layers[layer] = build_boroughs(drawn, notes)
    elif len(rows) or layer in ("parks", "demand", "candidates"):  # any other blank template is no layer
        if "boroughs" not in layers or (layer in ("entrances", "distances") and notes.refusals):
            return  # it cannot be checked until the layers it refers to are
        if layer == "distances":
            layers[layer] = build_distances(rows, layers, notes)
            return
        boroughs = layers["boroughs"]
        traits = rows.attrs
        if traits.get("position"):
            rows = rows.set_geometry(right_way_round(rows.geometry, read["boroughs"].geometry))
        require_overlap(rows.geometry, read["boroughs"].geometry, NEXT_DOOR_DEGREES if layer == "context" else 0)
        rows = repair(rows.to_crs(boroughs.crs), notes)
        if layer == "demand":
            rows.attrs = traits
            layers[layer] = build_demand(rows, layers, config.demand.avoid_parks, notes)
        elif layer == "streets":
            layers[layer] = build_network(rows, notes)
            layers["main streets"] = partial(main_streets, rows)  # only maps need them
        elif layer in ("water", "buildings"):
            layers[layer] = rows[["geometry"]]
            notes.add(
                FindingKind.READ,
                counted(len(rows), "{n} shape, where no park is proposed.", "{n} shapes, where no park is proposed."),
            )
        elif layer == "developments":
            layers[layer] = build_developments(rows, boroughs, notes)
        elif layer == "entrances":
            layers[layer] = build_entrances(rows, layers, notes)
        else:
            layers[layer] = _own_ids(build_sites(rows, layer, boroughs, notes), layer, layers, notes)


def _own_ids(sites: gpd.GeoDataFrame, layer: str, layers: Layers, notes: Findings) -> gpd.GeoDataFrame:
    """Locks and plans name sites by id, so no two layers may share one."""
    taken = {site for other in ID_PREFIXES if other in layers for site in layers[other]["id"]}
    while (clash := sites["id"].isin(taken) | sites["id"].duplicated()).any():
        prefix = ID_PREFIXES[layer]
        notes.add(
            FindingKind.REPAIRED,
            tr(
                "Other sites have the same ids, so '{prefix}' is put before {list}.",
                prefix=prefix,
                list=listing(sites["id"][clash]),
            ),
        )
        sites.loc[clash, "id"] = prefix + sites["id"][clash]
    return sites


def _fill_in(layers: Layers, zone_name: str, notes: Findings) -> None:
    """Zones and candidates where the city gives none."""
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
        layers["candidates"] = _own_ids(sites, "candidates", layers, notes)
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


def _settings(config: CityConfig, layer: str, read: Layers) -> Any:
    settings = getattr(config, layer)
    bounds = tuple(read["boroughs"].total_bounds) if "boroughs" in read and len(read["boroughs"]) else None
    return settings.model_copy(update={"crs": settings.crs or config.crs, "bounds": bounds})


def _draw_town_if_need_be(
    folder: Path, name: str, config: CityConfig, read: Layers, layers: Layers, notes: Findings
) -> None:
    """Its layers are read again later, which reports their faults."""
    if config.boroughs.file or any(path.name.lower().startswith("boroughs.") for path in folder.iterdir()):
        return
    found = []
    for layer in REQUIRED_LAYERS:
        with suppress(InputError):
            if path := find_file(folder, layer, getattr(config, layer).file):
                found.append(read_layer(folder, path, layer, _settings(config, layer, read), Findings("")))
    if found:
        own = notes.about("boroughs", "boroughs")
        read["boroughs"] = whole_town(name, found, own)
        _build("boroughs", config, read, layers, own)
