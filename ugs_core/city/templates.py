"""Blank files for a new city."""

from ugs_core.city.schema import LAYERS
from ugs_core.files.values.typed import csv_marks
from ugs_core.utils.language import tr

OTHER_PLACES = ("x", "y", "wkt")
CONFIG = 'format_version = 1\nname = "My city"\ncurrency = "USD"\nzone_name = "zone"\n'
CONFIG += "\n[parks]\nguess_roles = true\n\n[demand]\navoid_parks = true\n"


def blank_templates() -> dict[str, bytes]:
    files = {"city.toml": CONFIG.encode()}
    guide = []
    for layer, columns in LAYERS.items():
        names = [
            column.name
            for column in columns
            if column.name not in OTHER_PLACES or layer in ("boroughs", "streets", "water", "indicators")
        ]
        files[f"{layer}.csv"] = _headings(names)
        guide += [f"\n{layer}.csv", *(f"  {column.name}: {column.meaning}" for column in columns)]
    start = (
        tr("Fill in boroughs, parks and demand. Delete the other files, and any column, that you have no data for.")
        + "\n"
    )
    return files | {"columns.txt": (start + "\n".join(guide) + "\n").encode("utf-8-sig")}


def visit_templates() -> dict[str, bytes]:
    return {
        "survey.csv": _headings(["site_id", "lon", "lat", "demand_id", "zone", "age_group"]),
        "flows.csv": _headings(["site_id", "demand_id", "zone", "visitors"]),
        "counts.csv": _headings(["site_id", "visitors"]),
    }


def _headings(names: list[str]) -> bytes:
    separator, _ = csv_marks()
    return (separator.join(names) + "\r\n").encode("utf-8-sig")
