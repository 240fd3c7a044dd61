"""Each in a new process, from the saved extract and census grid to a proven plan under the preset practical; memory
is the peak of all its processes. The large extract is Las Palmas with copies of Malta laid out far from it.
"""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import DATA, Row, watched

RUN = """
import sys, pathlib
from ugs_core import Scenario, load_city, plan
from ugs_core.sources.world.fetch import build_from
saved, out = map(pathlib.Path, sys.argv[1:])
folder = build_from(saved, "Las Palmas", "ES", out, lambda *_: 0, lambda *_: 0)
result = plan(load_city(folder), Scenario.preset("practical"))
print(result.summary["population"][0], set(result.summary["status"]) == {"optimal"})
"""
TILE = """
import sys, osmium
from osmium.osm import mutable
own, other, out, copies = *sys.argv[1:4], int(sys.argv[4])
with osmium.SimpleWriter(out) as writer:
    for kind in (osmium.osm.NODE, osmium.osm.WAY, osmium.osm.RELATION):
        for item in osmium.FileProcessor(own, kind):
            writer.add(item)
        rows = []
        for o in osmium.FileProcessor(other, kind):
            parts = (o.lon, o.lat) if o.is_node() else [n.ref for n in o.nodes] if o.is_way() else [
                (m.type, m.ref, m.role) for m in o.members]
            rows.append((o.id, dict(o.tags), parts))
        for copy in range(1, copies + 1):
            up = copy * 20_000_000_000
            for id, tags, parts in rows:
                if kind == osmium.osm.NODE:
                    writer.add_node(mutable.Node(id=id + up, tags=tags, location=(parts[0] + copy, parts[1])))
                elif kind == osmium.osm.WAY:
                    writer.add_way(mutable.Way(id=id + up, tags=tags, nodes=[n + up for n in parts]))
                else:
                    members = [(t, n + up, role) for t, n, role in parts]
                    writer.add_relation(mutable.Relation(id=id + up, tags=tags, members=members))
"""
COPIES = 38


def planned(saved: Path, name: str, most_seconds: float, most_memory: float) -> Row:
    with tempfile.TemporaryDirectory() as out:
        seconds, memory, printed = watched(sys.executable, "-c", RUN, saved, Path(out) / "city")
    people, proven = printed.split()
    met = seconds <= most_seconds and memory <= most_memory and proven == "True"
    measured = f"{seconds:.0f} s, {memory:.2f} GB; {float(people):,.0f} people"
    return Row(name, f"{most_seconds} s, {most_memory} GB", measured, met)


def rows() -> Iterator[Row]:
    saved = DATA / "world" / "las_palmas"
    yield planned(saved, "Las Palmas", 45, 1.5)
    with tempfile.TemporaryDirectory() as folder:
        large, malta = Path(folder) / "large.osm.pbf", DATA / "world" / "malta" / "malta.osm.pbf"
        watched(sys.executable, "-c", TILE, saved / "las_palmas.osm.pbf", malta, large, str(COPIES))
        shutil.copy(saved / "census2021_1km.tif", folder)
        yield planned(Path(folder), f"The same from an extract of {large.stat().st_size / 1e6:.0f} MB", 180, 3)
