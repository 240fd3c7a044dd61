"""One layer, from its file to typed rows with shapes in degrees."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ugs_core.city.columns import our_columns
from ugs_core.city.config import AmenitiesConfig, CityConfig, LayerConfig, further_files, layer_settings
from ugs_core.city.layers.demand import count_people
from ugs_core.city.layers.register import with_ages_and_grades
from ugs_core.city.mapping import expected_names, how_to_map
from ugs_core.city.schema import LAYERS
from ugs_core.files.hidden import column_names
from ugs_core.files.joins.join import join_table
from ugs_core.files.places.geometry import AXES, DEGREES, OutlineUse, locate
from ugs_core.files.reading import find_file, read_file
from ugs_core.settings.fields import AGES
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import about_files, tr

HOW_TO_READ = ("file", "layer", "encoding", "decimal", "keep", "drop", "crs", "swap_axes")
OF_POINTS = ("entrances", "amenities", "developments", "streets")  # layers that have no use for an outline


def layer_file(folder: Path, layer: str, settings: Any, config: CityConfig) -> tuple[Path | None, Any]:
    """A layer's file and how to read it. Residents that have only a table to join take the boroughs' outlines."""
    path = find_file(folder, layer, settings.file)
    if path is not None or layer != "demand" or not settings.join:
        return path, settings
    boroughs = layer_settings(config, "boroughs")
    outlines = {name: theirs for name, theirs in boroughs.columns.items() if name == "wkt"}
    borrowed = {key: getattr(boroughs, key) for key in HOW_TO_READ} | {"columns": outlines | settings.columns}
    borrowed["decimal"] = settings.decimal or boroughs.decimal
    return find_file(folder, "boroughs", boroughs.file), settings.model_copy(update=borrowed)


def read_cells(folder: Path, path: Path, layer: str, config: LayerConfig, notes: Findings) -> pd.DataFrame:
    """The layer's rows under the user's own column names, with its tables joined."""
    expected = expected_names(layer, config)
    of_a_raster = {"of_people": layer != "indicators", "is_scaled": layer == "demand" and "population" in config.scale}
    frame = read_file(path, config.model_copy(update=of_a_raster), expected, notes)
    for join in config.join:
        frame = join_table(frame, folder, join, expected, config.decimal, notes)
    return frame


def read_layer(folder: Path, path: Path, layer: str, config: LayerConfig, notes: Findings) -> gpd.GeoDataFrame:
    return located_rows(read_cells(folder, path, layer, config, notes), layer, config, notes)


def located_rows(frame: pd.DataFrame, layer: str, config: LayerConfig, notes: Findings) -> gpd.GeoDataFrame:
    """A layer's cells under our names for the columns, with their shapes."""
    refused = len(notes.refusals)
    table = our_columns(frame, layer, config, notes)
    names = column_names(frame)

    def missing(column: str, lack: str) -> None:
        notes.add(FindingKind.REFUSED, f"{lack} {how_to_map(layer, column, names)}")

    if layer == "distances":
        for column in (column.name for column in LAYERS[layer] if column.name not in table):
            missing(column, tr("It has no column '{column}'.", column=column))
        return table
    if layer == "boroughs" and "name" not in table:
        missing("name", tr("It has no column '{column}'.", column="name"))
    if layer == "demand":
        if "population" not in table and (absent := [age for age in AGES if age not in table]):
            wanted = "population" if len(absent) == len(AGES) else absent[0]
            missing(wanted, tr("It has no column {list}, and no population column.", list=listing(absent)))
        elif len(notes.refusals) == refused:
            table = count_people(table, notes)
    shapes = locate(frame, table, config.crs, layer, notes, _outlines_wanted(layer, config), config.swap_axes)
    if layer == "amenities" and "site_id" in table and (shapes is None or shapes.isna().all()):
        return gpd.GeoDataFrame(table, geometry=[None] * len(table), crs=DEGREES)
    if shapes is None:
        wanted = "wkt" if layer == "boroughs" else "lat" if "lon" in table else "lon"
        places = (
            tr("It has no outlines (wkt).")
            if layer == "boroughs"
            else tr("It has no location: lon and lat, x and y, or wkt.")
        )
        advice = how_to_map(layer, wanted, names)
        if layer == "demand" and not config.join:
            as_a_join = tr(
                'If it has a row for each borough, give it in city.toml as [demand.join] file = "…" instead.'
            )
            advice = tr("{text} {advice}", text=advice, advice=about_files(as_a_join))
        raise InputError(f"{places} {advice}")
    if layer == "parks" and "area_m2" not in table and (shapes.geom_type == "Point").mean() > 0.5:
        missing("area_m2", tr("It has no column 'area_m2', which parks need unless they are polygons."))
    if len(shapes) and shapes.isna().all():
        raise InputError(tr("No row has a usable location. Check its coordinates or shapes."))
    rows = gpd.GeoDataFrame(table.drop(columns=["lon", "lat", "x", "y", "wkt"], errors="ignore"), geometry=shapes)
    rows.attrs = shapes.attrs
    return rows


def _outlines_wanted(layer: str, config: LayerConfig) -> OutlineUse:
    """A user who names the columns of the points gets the points."""
    if layer in OF_POINTS:
        return "ignore"
    return (
        "name" if any(config.columns.get(name) for pair in AXES for name in pair) or "wkt" in config.columns else "use"
    )


def read_amenities(
    folder: Path, path: Path | None, config: AmenitiesConfig, notes: Findings
) -> gpd.GeoDataFrame | None:
    """The layer's own file, and those that hold one kind each."""
    parts = []
    if path is not None:
        parts.append(read_layer(folder, path, "amenities", config, notes))
        if "kind" not in parts[0]:
            names = column_names(read_cells(folder, path, "amenities", config, notes))
            raise InputError(tr("It has no column 'kind'. {fix}", fix=how_to_map("amenities", "kind", names)))
        parts[0] = with_ages_and_grades(parts[0], config, notes)
    for kind, own in zip(config.files, further_files(config), strict=True):
        if not own.file:
            raise InputError(tr("[amenities.files] names no file for {kind}. Add its `file`.", kind=kind))
        own_path = find_file(folder, "", own.file)
        assert own_path is not None
        about = notes.about(own.file)
        rows = read_layer(folder, own_path, "amenities", own.model_copy(update={"crs": own.crs or config.crs}), about)
        parts.append(with_ages_and_grades(rows, config, about).assign(kind=kind))
    return pd.concat(parts, ignore_index=True) if parts else None
