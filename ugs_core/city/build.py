"""One layer of a city, from its file to its place among the others."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ugs_core.city.config import CityConfig, layer_settings
from ugs_core.city.layers.amenities import build_amenities, stated_as_lacking
from ugs_core.city.layers.boroughs import build_boroughs, without_strays
from ugs_core.city.layers.change import build_developments
from ugs_core.city.layers.demand import build_demand
from ugs_core.city.layers.indicators import read_indicators
from ugs_core.city.layers.layer import layer_file, located_rows, read_amenities, read_cells, read_layer
from ugs_core.city.layers.own_columns import own_columns
from ugs_core.city.layers.park_roles import having, label_cells, note_roles, park_labels, with_roles, with_site_ids
from ugs_core.city.layers.sites import build_sites
from ugs_core.city.layers.spreading import with_repeats_marked
from ugs_core.city.layers.streets import build_network
from ugs_core.city.layers.town import whole_town
from ugs_core.city.layers.walking import build_distances, build_entrances
from ugs_core.city.mapping import guess_columns
from ugs_core.city.schema import LACKING, OWN_COLUMNS, PARK_LABELS, REGISTER, REQUIRED_LAYERS, STREET_LINES
from ugs_core.city.shapes import local_crs, repair, require_overlap, right_way_round, with_lines_closed
from ugs_core.files.hidden import column_names
from ugs_core.files.reading import unreadable
from ugs_core.files.text import as_text
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings, fixes_of
from ugs_core.utils.language import about_files, counted, tr

NEXT_DOOR_DEGREES = 0.05  # the places that people visit may all be over the boundary
ID_PREFIXES = {"parks": "park-", "candidates": "new-", "context": "place-", "lots": "lot-"}
OF_AREAS = ("parks", "demand", "candidates", "lots", "water", "buildings")  # a closed line there is an outline

Layers = dict[str, Any]


@contextmanager
def refusing(notes: Findings) -> Iterator[None]:
    """Note a refusal and go on, so that one run shows every problem."""
    try:
        yield
    except InputError as error:
        message = error.args[0] if len(error.args) == 1 else str(error)  # the first still knows its English
        notes.add(FindingKind.REFUSED, message, *fixes_of(error))


def add_layer(folder: Path, layer: str, config: CityConfig, read: Layers, layers: Layers, notes: Findings) -> Findings:
    """Returns where findings about its file go. `read` has the layers in degrees, and `layers` those that are built."""
    settings = _settings(config, layer, read)
    refused = len(notes.refusals)
    path, settings = layer_file(folder, layer, settings, config)
    if path is None and (odd := unreadable(folder, layer)):
        notes.add(FindingKind.REFUSED if layer in ("boroughs", *REQUIRED_LAYERS) else FindingKind.DOUBT, odd)
    elif path is None and layer in REQUIRED_LAYERS:
        advice = about_files(
            tr("Add {layer}.csv or {layer}.geojson, or name its file in city.toml under [{layer}].", layer=layer),
            tr("Upload its file."),
        )
        raise InputError(tr("This layer is missing. {advice}", advice=advice))
    about = notes.about(settings.file or path.name) if path else notes
    with refusing(about):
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
                _build(layer, cells, config, read, layers, about)
            if layer in REQUIRED_LAYERS and layer in layers:
                layers[OWN_COLUMNS] += (own_columns(layer, cells, read[layer], layers[layer], settings.decimal),)
            if layer in ("demand", *ID_PREFIXES) and layer in layers:
                layers[layer] = layers[layer].drop(columns="label")
    return about


def _build(layer: str, cells: pd.DataFrame, config: CityConfig, read: Layers, layers: Layers, notes: Findings) -> None:
    rows = read[layer]
    if layer == "boroughs":
        layers[layer] = _boroughs(rows, notes)
        return
    if rows.empty and layer not in ("parks", "demand", "candidates"):  # any other blank template is no layer
        return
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
    if layer in OF_AREAS:
        rows = with_lines_closed(rows, notes)
    if layer in REQUIRED_LAYERS and getattr(config, layer).leave_out_strays:
        rows = without_strays(rows, boroughs, notes)
    if layer == "demand":
        rows = with_repeats_marked(rows, _area_codes(rows, cells), config.demand.count_once, notes)
        rows.attrs = traits
        layers[layer] = build_demand(rows, layers, config.demand.avoid_parks, notes)
    elif layer == "parks":
        _add_parks(rows, cells, config, layers, notes)
    elif layer == "streets":
        layers[layer] = build_network(rows, notes)
        layers[STREET_LINES] = rows.reindex(columns=["highway", "name", "geometry"])
    elif layer in ("water", "buildings"):
        layers[layer] = rows[["geometry"]]
        notes.add(
            FindingKind.READ,
            counted(len(rows), "{n} shape, where no park is proposed.", "{n} shapes, where no park is proposed."),
        )
    elif layer == "developments":
        if len(developments := build_developments(rows, boroughs, notes)):
            layers[layer] = developments
    elif layer == "entrances":
        layers[layer] = build_entrances(rows, layers, notes)
    else:
        layers[layer] = with_own_ids(build_sites(rows, layer, boroughs, notes), layer, layers, notes)


def _area_codes(rows: pd.DataFrame, cells: pd.DataFrame) -> pd.Series:
    """The residents' ids, or else any column that looks like their areas' codes."""
    if "id" in rows:
        return rows["id"]
    name = guess_columns("demand", column_names(cells), loosely=True).get("id")
    return pd.Series("", rows.index) if name is None else as_text(cells[name])[rows.index]


def _boroughs(rows: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    if rows.empty:
        raise InputError(tr("It holds no boroughs. Add at least one polygon."))
    drawn = with_lines_closed(repair(rows.to_crs(local_crs(rows.geometry)), notes), notes)
    if lost := set(rows["name"]) - set(drawn["name"]) - {""}:  # its budget would vanish with it
        raise InputError(tr("{list} has no usable outline. Redraw it, or remove its row.", list=listing(sorted(lost))))
    return build_boroughs(drawn, notes)


def _add_parks(
    rows: gpd.GeoDataFrame, cells: pd.DataFrame, config: CityConfig, layers: Layers, notes: Findings
) -> None:
    """What is no park goes first, so that a park inside it stays one."""
    boroughs = layers["boroughs"]
    values = label_cells(cells, config.parks, notes).loc[rows.index]
    labels = park_labels(rows, values, boroughs, config.parks, config.no_projects_in)
    note_roles(labels, notes)
    is_no_park = having(values, (label for label in labels if label.role == "no park"))
    parks = build_sites(rows[~is_no_park], "parks", boroughs, notes, count_once=config.parks.count_once)
    parks = with_own_ids(parks, "parks", layers, notes)
    values = values.set_axis(rows["label"]).loc[parks["label"]].set_axis(parks.index)
    layers["parks"] = with_roles(parks, values, labels, config.no_projects_in)
    layers[PARK_LABELS] = with_site_ids(labels, values, parks["id"])
    layers[LACKING] = stated_as_lacking(rows, parks, config.amenities)


def with_own_ids(sites: gpd.GeoDataFrame, layer: str, layers: Layers, notes: Findings) -> gpd.GeoDataFrame:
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


def _settings(config: CityConfig, layer: str, read: Layers) -> Any:
    bounds = tuple(read["boroughs"].total_bounds) if "boroughs" in read and len(read["boroughs"]) else None
    return layer_settings(config, layer).model_copy(update={"bounds": bounds})


def draw_town_if_need_be(
    folder: Path, name: str, config: CityConfig, read: Layers, layers: Layers, notes: Findings
) -> None:
    """Its layers are read again later, which reports their faults."""
    if config.boroughs.file or any(path.name.lower().startswith("boroughs.") for path in folder.iterdir()):
        return
    found = {}
    for layer in REQUIRED_LAYERS:
        with suppress(InputError):
            path, settings = layer_file(folder, layer, _settings(config, layer, read), config)
            if path:
                found[layer] = read_layer(folder, path, layer, settings, Findings(""))
    if found:
        own = notes.about("boroughs", "boroughs")
        read["boroughs"] = whole_town(name, found, config, own)
        layers["boroughs"] = _boroughs(read["boroughs"], own)
