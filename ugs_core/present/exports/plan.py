"""Every file that a result can be exported as."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from ugs_core.basics.disk import write_atomically, zip_bytes
from ugs_core.city.city import City
from ugs_core.planning.results.result import Result
from ugs_core.present.exports.gis import borough_layer, geojson_bytes, geopackage_bytes, site_layer, with_notice
from ugs_core.present.exports.spreadsheets import csv_bytes, workbook_bytes
from ugs_core.present.maps.plan import plan_picture
from ugs_core.present.maps.web import html_map
from ugs_core.present.summary import proof
from ugs_core.present.view import View
from ugs_core.present.words import allocation_name, printable

ARCHIVE = "plan.zip"


@dataclass(frozen=True)
class Export:
    group: str
    description: str
    build: Callable[[], bytes]


def exports(result: Result, shading: str | None = "share") -> dict[str, Export]:
    """By file name. Nothing is built until it is asked for."""
    tables: dict[str, tuple[str, Callable[[], pd.DataFrame]]] = {
        "boroughs": ("Results by borough", lambda: result.boroughs),
        "sites": ("Design and cost of every site", lambda: result.sites),
        "budgets": ("How the money was split", lambda: result.budgets),
        "measures": ("Access by borough, age and deprivation", lambda: result.measures),
        "summary": ("The city's totals", lambda: result.summary),
        "priorities": ("The projects, best value first", lambda: result.priorities),
    }

    def csv(name: str) -> bytes:
        return csv_file(tables[name][1](), result.city)

    def workbook() -> bytes:
        return workbook_bytes({"about": _about(result)} | {name: table() for name, (_, table) in tables.items()})

    def web_map(allocation: str) -> bytes:
        return html_map(plan_picture(View(result, allocation), shading)).encode()

    def slide(allocation: str) -> bytes:
        from ugs_core.present.maps.png import png_map  # Matplotlib is slow to load

        return png_map(plan_picture(View(result, allocation), shading))

    files = {"plan.xlsx": Export("Tables", "All tables (Excel)", workbook)}
    files |= {
        f"{name}.csv": Export("Tables", f"{text} (CSV)", partial(csv, name)) for name, (text, _) in tables.items()
    }
    for allocation in result.outcomes:
        name = allocation_name(allocation)
        files[f"map_{allocation}.png"] = Export("Maps", f"{name} plan, for slides (PNG)", partial(slide, allocation))
        files[f"map_{allocation}.html"] = Export(
            "Maps", f"{name} plan, to explore offline (HTML)", partial(web_map, allocation)
        )
    gis = "GIS and settings"
    return files | {
        "plan.gpkg": Export(gis, "All layers, for QGIS (GeoPackage)", partial(geopackage_bytes, result)),
        "sites.geojson": Export(gis, "Parks and sites (GeoJSON)", lambda: geojson_bytes(site_layer(result))),
        "boroughs.geojson": Export(
            gis, "Boroughs with results (GeoJSON)", lambda: geojson_bytes(borough_layer(result))
        ),
        "scenario.toml": Export(gis, "The settings, to run this again (TOML)", partial(_scenario_file, result)),
    }


def csv_file(table: pd.DataFrame, city: City) -> bytes:
    return csv_bytes(with_notice(table, city))


def csv_files(tables: Mapping[str, pd.DataFrame], city: City) -> dict[str, bytes]:
    return {f"{name}.csv": csv_file(table, city) for name, table in tables.items()}


def archive_bytes(files: Mapping[str, Export]) -> bytes:
    return zip_bytes({name: file.build() for name, file in files.items()})


def export(result: Result, folder: str | Path) -> list[Path]:
    """Write every export into a folder, with a zip of them all."""
    written = {}
    for name, file in exports(result).items():
        written[name] = file.build()
        write_atomically(Path(folder) / name, written[name])
    write_atomically(Path(folder) / ARCHIVE, zip_bytes(written))
    return [Path(folder) / name for name in (*written, ARCHIVE)]


def _scenario_file(result: Result) -> bytes:
    about = " ".join(printable(f"Run on {result.city.name}. {result.city.notice}").replace("\x7f", "").split())
    return f"# {about}\n{result.scenario.to_toml()}".encode()


def _about(result: Result) -> pd.DataFrame:
    city = result.city
    rows = [("City", city.name), ("Notice", city.notice), ("Currency", city.currency)]
    rows += [(allocation_name(name), proof(View(result, name))) for name in result.outcomes]
    rows += [("Warning", note) for note in result.warnings] + [("Assumed", note) for note in result.assumed]
    rows += [("Source", ", ".join(filter(None, source.model_dump().values()))) for source in city.sources]
    rows += [(key, str(value)) for key, value in result.scenario.model_dump(mode="json", exclude_none=True).items()]
    return pd.DataFrame([row for row in rows if row[1]], columns=["item", "value"])
