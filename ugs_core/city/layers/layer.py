"""One layer, from its file to typed rows with shapes in degrees."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

from ugs_core.city.columns import expected_names, how_to_map, our_columns
from ugs_core.city.config import AmenitiesConfig, LayerConfig, further_files
from ugs_core.city.layers.demand import count_people
from ugs_core.city.layers.register import with_ages_and_grades
from ugs_core.city.schema import LAYERS
from ugs_core.files.gdal import SHAPE
from ugs_core.files.join import JOIN_KEY, join_table
from ugs_core.files.places import DEGREES, locate
from ugs_core.files.reading import find_file, read_file
from ugs_core.settings.fields import AGES
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import tr


def read_cells(folder: Path, path: Path, layer: str, config: LayerConfig, notes: Findings) -> pd.DataFrame:
    """The layer's rows under the user's own column names, with its tables joined."""
    expected = expected_names(layer, config)
    frame = read_file(path, config.model_copy(update={"of_people": layer != "indicators"}), expected, notes)
    for join in config.join:
        frame = join_table(frame, folder, join, expected, notes)
    return frame


def column_names(frame: pd.DataFrame) -> list[str]:
    return [str(name) for name in frame if name not in (SHAPE, JOIN_KEY)]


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
    shapes = locate(frame, table, config.crs, layer, notes)
    if layer == "amenities" and "site_id" in table and (shapes is None or shapes.isna().all()):
        return gpd.GeoDataFrame(table, geometry=[None] * len(table), crs=DEGREES)
    if shapes is None:
        wanted = "wkt" if layer == "boroughs" else "lat" if "lon" in table else "lon"
        places = (
            tr("It has no outlines (wkt).")
            if layer == "boroughs"
            else tr("It has no location: lon and lat, x and y, or wkt.")
        )
        raise InputError(f"{places} {how_to_map(layer, wanted, names)}")
    if layer == "parks" and "area_m2" not in table and (shapes.geom_type == "Point").any():
        missing("area_m2", tr("It has no column 'area_m2', which parks need unless they are polygons."))
    if len(shapes) and shapes.isna().all():
        raise InputError(tr("No row has a usable location. Check its coordinates or shapes."))
    rows = gpd.GeoDataFrame(table.drop(columns=["lon", "lat", "x", "y", "wkt"], errors="ignore"), geometry=shapes)
    rows.attrs = shapes.attrs
    return rows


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
