"""GIS files to a table of cells with a `SHAPE` column, and the CRS that the file states."""

import json
import re
import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ugs_core.basics import limits
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Findings
from ugs_core.files.options import FileConfig
from ugs_core.files.tables import choose_layer
from ugs_core.files.text import decode

SHAPE = "<shape>"
FIRST_BYTES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3", ".parquet": b"PAR1", ".geoparquet": b"PAR1"}
VIRTUAL = "It is a GDAL virtual file, which can point anywhere. Export the data itself."


def read_geojson(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    """Without GDAL, which goes by content and would follow links that the file holds."""
    text = decode(path.read_bytes(), config.encoding, notes)
    if text.lstrip().startswith("<") and "<OGRVRT" in text[:4096]:
        raise InputError(VIRTUAL)
    try:
        document = json.loads(text)
        features = [document] if document["type"] == "Feature" else document["features"]
        limits.refuse_above(len(features), limits.ROWS, "rows", "Keep only the city's rows.")
        rows = [dict(feature.get("properties") or {}) for feature in features]
        crs = (document.get("crs") or {}).get("properties", {}).get("name", "EPSG:4326")
    except json.JSONDecodeError as error:
        raise InputError(f"It is not GeoJSON, or is cut off ({error}). Export it again.") from None
    except (KeyError, TypeError, AttributeError, RecursionError):
        raise InputError("It is JSON but not a GeoJSON FeatureCollection. Export it as GeoJSON.") from None
    frame = pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object)
    if "id" not in map(str.lower, frame.columns) and any("id" in feature for feature in features):
        frame["id"] = pd.Series([feature.get("id") for feature in features], frame.index, object)
    frame[SHAPE] = pd.Series([_shape(feature.get("geometry")) for feature in features], frame.index, object)
    frame.attrs["crs"] = crs
    return frame


def _shape(geometry: Any) -> shapely.Geometry | None:
    """The shape less any ring too short to hold an area; None if nothing is left."""
    try:
        if geometry["type"] not in ("Polygon", "MultiPolygon"):
            return shapely.geometry.shape(geometry)
        parts = [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
        polygons = [
            shapely.Polygon(rings[0], [hole for hole in rings[1:] if len(hole) > 2])
            for rings in parts
            if rings and len(rings[0]) > 2
        ]
        return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
    except (KeyError, TypeError, ValueError, IndexError, shapely.errors.ShapelyError):
        return None


def read_binary(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        start = file.read(2048)
    if b"<OGRVRT" in start:
        raise InputError(VIRTUAL)
    if not start.startswith(FIRST_BYTES[suffix]):
        raise InputError(f"Its content is not that of a {suffix} file. Export it again.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # broken shapes are reported by row later
            layer = _read_parquet(path) if "parquet" in suffix else _read_ogr(path, config)
    except InputError:
        raise
    except (DataSourceError, DataLayerError, ValueError, OSError, LookupError, RuntimeError) as error:
        reason = str(error).replace(str(path), path.name)
        raise InputError(f"It is damaged or cut off ({reason}). Export it again.") from None
    frame = pd.DataFrame(layer).set_axis(range(1, len(layer) + 1))
    if isinstance(layer, gpd.GeoDataFrame):
        frame = frame.drop(columns=layer.geometry.name)
        frame[SHAPE] = pd.Series(layer.geometry.to_numpy(), frame.index, object)
        # A GeoPackage with no CRS claims an "undefined" one.
        stated = layer.crs is not None and not re.match("undefined", layer.crs.name, re.IGNORECASE)
        frame.attrs["crs"] = layer.crs.to_wkt() if stated else None
    return frame


def _read_parquet(path: Path) -> pd.DataFrame:
    import pyarrow.parquet

    metadata = pyarrow.parquet.read_metadata(path)
    limits.refuse_above(metadata.num_rows, limits.ROWS, "rows", "Keep only the city's rows.")
    return gpd.read_parquet(path) if b"geo" in (metadata.metadata or {}) else pd.read_parquet(path)


def _read_ogr(path: Path, config: FileConfig) -> pd.DataFrame:
    options: dict[str, Any] = {}
    if path.suffix.lower() == ".shp":
        beside = {other.suffix.lower() for other in path.parent.iterdir() if other.stem == path.stem}
        if not beside >= {".shx", ".dbf"}:
            missing = [path.stem + suffix for suffix in (".shx", ".dbf", ".prj") if suffix not in beside]
            raise InputError(f"A shapefile is several files. Add {listing(missing)}, or zip them all together.")
        options["encoding"] = config.encoding
    else:
        names = [name for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
        options["layer"] = choose_layer(names, config.layer, "layers")
    rows = pyogrio.read_info(path, **options)["features"]
    limits.refuse_above(rows, limits.ROWS, "rows", "Keep only the city's rows.")
    return pyogrio.read_dataframe(path, on_invalid="fix", **options)
