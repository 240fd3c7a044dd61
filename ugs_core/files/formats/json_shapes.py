"""Read GeoJSON, Esri JSON and TopoJSON."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from ugs_core.files.formats.gdal import first_bytes, read_rewritten
from ugs_core.files.hidden import SHAPE
from ugs_core.files.options import FileConfig
from ugs_core.files.text import decode
from ugs_core.utils import limits
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import tr


def geojson_shape(geometry: Any) -> shapely.Geometry | None:
    """Return the shape without any ring that is too short to hold an area, or None if it cannot be read."""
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
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError, shapely.errors.ShapelyError):
        return None


def read_json(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    """Read any of the three formats. GDAL would follow the file's links, so it gets only a copy without them."""
    first_bytes(path)
    try:
        document = json.loads(decode(path.read_bytes(), config.encoding, notes))
        require_whole(document, len(document.get("features") or ()))
        if document.get("type") == "Topology":
            parts = {key: document[key] for key in ("type", "transform", "objects", "arcs") if key in document}
            frame = read_rewritten("copy.topojson", json.dumps(_without_crs(parts)), config)
            frame = frame.drop(columns="id") if "id" in frame and frame["id"].isna().all() else frame
            frame.attrs["crs"] = _stated_crs(document)
            return frame
        if any("attributes" in feature for feature in document.get("features", ())[:1]):
            parts = {
                key: document[key]
                for key in ("geometryType", "spatialReference", "fields", "features")
                if key in document
            }
            return read_rewritten("copy.json", json.dumps(_without_crs(parts)), config)
        return geojson_table(document)
    except json.JSONDecodeError as error:
        raise InputError(tr("It is not GeoJSON, or is cut off ({error}). Export it again.", error=error)) from None
    except (KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(tr("It is JSON, but not GeoJSON, Esri JSON or TopoJSON. Export it as GeoJSON.")) from None


def require_whole(document: dict[str, Any], count: int) -> None:
    """Refuse a file that says that its server cut it short. `count` is the number of features that came."""
    matched = document.get("numberMatched", document.get("totalFeatures"))
    flagged = document.get("exceededTransferLimit") or (document.get("properties") or {}).get("exceededTransferLimit")
    if flagged or (isinstance(matched, int) and matched > count):
        raise InputError(
            tr(
                "The file says that the server cut it short, after {count:,} rows. Download the whole dataset from the "
                "portal, not one page of its service.",
                count=count,
            )
        )


def _without_crs(value: Any) -> Any:
    """Return the JSON value without any `crs` member, since that can be a link."""
    if isinstance(value, dict):
        return {key: _without_crs(part) for key, part in value.items() if key.lower() != "crs"}
    return (
        [_without_crs(part) for part in value]
        if isinstance(value, list) and value and isinstance(value[0], dict)
        else value
    )


def _stated_crs(document: dict[str, Any]) -> str:
    return str((document.get("crs") or {}).get("properties", {}).get("name", "EPSG:4326"))


def geojson_table(document: dict[str, Any]) -> pd.DataFrame:
    features = [document] if document["type"] == "Feature" else document["features"]
    limits.refuse_above(len(features), limits.ROWS, tr("rows"), tr("Keep only the city's rows."))
    rows = [dict(feature.get("properties") or {}) for feature in features]
    frame = pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object)
    if "id" not in map(str.lower, frame.columns) and any("id" in feature for feature in features):
        frame["id"] = pd.Series([feature.get("id") for feature in features], frame.index, object)
    frame[SHAPE] = pd.Series([geojson_shape(feature.get("geometry")) for feature in features], frame.index, object)
    frame.attrs["crs"] = _stated_crs(document)
    return frame
