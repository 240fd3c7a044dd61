"""`load_city` in a new process, after its imports: reading, checking and repairing.
The large city is ten copies of Montreal. The census profile is made up, in Statistics Canada's layout, with 2,631 rows
for each area; the city has 3,000 of its areas.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.cities import many_boroughs, with_large_profile
from benchmarks.common import READY, Row, watched

LOAD = (
    "import sys, time; from ugs_core import load_city; t = time.time(); load_city(sys.argv[1]); print(time.time() - t)"
)
PEOPLE = """
import sys; from ugs_core import load_city
print(*load_city(sys.argv[1]).demand[["children", "adults", "seniors"]].sum().round().astype(int))
"""


def rows() -> Iterator[Row]:
    whole, _, printed = watched(sys.executable, "-c", LOAD, READY)
    seconds = float(printed)
    yield Row("Montreal", "2 s", f"{seconds:.2f} s; {whole:.1f} s with Python's start and imports", seconds < 2)
    with tempfile.TemporaryDirectory() as folder:
        _, memory, printed = watched(sys.executable, "-c", LOAD, many_boroughs(Path(folder)))
    seconds = float(printed)
    yield Row("Ten times Montreal", "20 s, 2 GB", f"{seconds:.1f} s, {memory:.2f} GB", seconds < 20 and memory < 2)
    with tempfile.TemporaryDirectory() as folder:
        city, people = with_large_profile(Path(folder))
        seconds, memory, printed = watched(sys.executable, "-c", PEOPLE, city)
    measured, found = f"{seconds:.0f} s, {memory:.2f} GB", list(map(int, printed.split()))
    yield Row("With a census profile of 6 GB", "everyone, by age", measured, found == people)
