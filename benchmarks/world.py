"""Each in a new process, from the saved extract and census grid to a proven plan under the preset practical; memory
is the peak of all its processes. The large extract is Las Palmas with copies of Malta laid out far from it. The
assessment roll is made up, with the real one's column names, and one unit in forty vacant.
"""

import json
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import DATA, Row, watched
from benchmarks.tiled import write_tiled

RUN = """
import sys, pathlib
from ugs_core import Scenario, load_city, plan
from ugs_core.sources.world.fetch import build_from
saved, out = map(pathlib.Path, sys.argv[1:])
folder = build_from(saved, "Las Palmas", "ES", out, lambda *_: 0, lambda *_: 0)
result = plan(load_city(folder), Scenario.preset("practical"))
print(result.summary["population"][0], set(result.summary["status"]) == {"optimal"})
"""
LOTS = """
import sys, pathlib
from ugs_core.sources.montreal.readers import lots
print(len(lots(pathlib.Path(sys.argv[1]))))
"""
COPIES = 310
UNITS, CORNERS = 515_000, 28


def planned(saved: Path, name: str, most_seconds: float, most_memory: float) -> Row:
    with tempfile.TemporaryDirectory() as out:
        seconds, memory, printed = watched(sys.executable, "-c", RUN, saved, Path(out) / "city")
    people, proven = printed.split()
    met = seconds <= most_seconds and memory <= most_memory and proven == "True"
    measured = f"{seconds:.0f} s, {memory:.2f} GB; {float(people):,.0f} people"
    return Row(name, f"{most_seconds} s, {most_memory} GB", measured, met)


def write_roll(path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("uniteevaluationfonciere.geojson", "w", force_zip64=True) as file,
    ):
        file.write(b'{"type": "FeatureCollection", "features": [')
        for number in range(UNITS):
            file.write((b",\n" if number else b"") + json.dumps(_unit(number)).encode())
        file.write(b"]}")


def _unit(number: int) -> dict[str, object]:
    row, column = divmod(number, 700)
    angles = np.linspace(0, 2 * np.pi, CORNERS)
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * 1e-4 + [-73.8 + column * 3e-4, 45.4 + row * 3e-4]
    properties = {
        "ID_UEV": f"{number:08}",
        "NOM_RUE": "rue Sainte-Catherine Ouest (MTL)",
        "CODE_UTILISATION": "1000" if number % 40 else "9100",
        **{f"OTHER_COLUMN_{other}": "1234" for other in range(11)},
    }
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "Polygon", "coordinates": [ring.tolist()]},
    }


def rows() -> Iterator[Row]:
    saved = DATA / "world" / "las_palmas"
    yield planned(saved, "Las Palmas", 45, 1.5)
    with tempfile.TemporaryDirectory() as folder:
        large = Path(folder) / "large.osm.pbf"
        write_tiled(saved / "las_palmas.osm.pbf", DATA / "world" / "malta" / "malta.osm.pbf", large, COPIES)
        shutil.copy(saved / "census2021_1km.tif", folder)
        yield planned(Path(folder), f"The same from an extract of {large.stat().st_size / 1e6:,.0f} MB", 300, 2)
    with tempfile.TemporaryDirectory() as folder:
        write_roll(roll := Path(folder) / "roll.zip")
        with zipfile.ZipFile(roll) as archive:
            size = archive.infolist()[0].file_size
        seconds, memory, printed = watched(sys.executable, "-c", LOTS, roll)
        measured = f"{seconds:.0f} s, {memory:.2f} GB; {int(printed):,} lots"
        yield Row(
            f"Montreal's vacant lots from a zipped GeoJSON of {size / 1e6:.0f} MB", "1.5 GB", measured, memory <= 1.5
        )
