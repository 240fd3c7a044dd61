"""A large extract made of a small one and many copies of another, laid out far from it."""

from pathlib import Path
from typing import Any

import osmium

ID_STEP = 20_000_000_000  # above every real id
COPIES_IN_A_ROW = 40


def write_tiled(own: Path, other: Path, out: Path, copies: int) -> None:
    with osmium.SimpleWriter(out) as writer:
        for kind in (osmium.osm.NODE, osmium.osm.WAY, osmium.osm.RELATION):
            for item in osmium.FileProcessor(own, kind):
                writer.add(item)
            for copy in range(copies):
                for item in osmium.FileProcessor(other, kind):
                    writer.add(_moved(item, copy))


def _moved(item: Any, copy: int) -> Any:
    """Return the object with the ids and the place of this copy."""
    step = (copy + 1) * ID_STEP
    if item.is_node():
        row, column = divmod(copy, COPIES_IN_A_ROW)
        return item.replace(id=item.id + step, location=(item.lon + column, item.lat + row))
    if item.is_way():
        return item.replace(id=item.id + step, nodes=[node.ref + step for node in item.nodes])
    return item.replace(id=item.id + step, members=[(part.type, part.ref + step, part.role) for part in item.members])
