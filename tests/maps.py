"""Made-up OpenStreetMap extracts, drawn in metres from a spot on the equator."""

import numpy as np
import osmium
from osmium.osm import mutable

from ugs_core.files.rasters.geotiff import write_raster

METRES = 111_320  # in a degree
WEST = 3.0


def degrees(x, y):
    return WEST + x / METRES, 1 + y / METRES


def box(x, y, width, height):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]


class Map:
    def __init__(self):
        self.nodes, self.ways, self.relations = [], [], []

    def node(self, x, y, **tags):
        self.nodes.append(mutable.Node(id=len(self.nodes) + 1, location=degrees(x, y), tags=_tags(tags)))
        return len(self.nodes)

    def way(self, points, *, cut=False, **tags):
        """One that is `cut` has a node that the extract lacks."""
        nodes = {point: self.node(*point) for point in dict.fromkeys(points)}
        refs = [nodes[point] for point in points]
        if cut:
            refs[1] = 10**9
        self.ways.append(mutable.Way(id=len(self.ways) + 1, nodes=refs, tags=_tags(tags)))
        return len(self.ways)

    def area(self, x, y, width, height, **tags):
        return self.way(box(x, y, width, height), **tags)

    def boundary(self, name, level, *rings, cut=False, **tags):
        members = [("w", self.way(ring), "outer") for ring in rings] + [("w", 10**9, "outer")] * cut
        tags = {"type": "boundary", "boundary": "administrative", "admin_level": level, "name": name, **tags}
        self.relations.append(mutable.Relation(id=len(self.relations) + 1, members=members, tags=_tags(tags)))

    def write(self, path):
        with osmium.SimpleWriter(path, overwrite=True) as writer:
            for node in self.nodes:
                writer.add_node(node)
            for way in self.ways:
                writer.add_way(way)
            for relation in self.relations:
                writer.add_relation(relation)
        return path

    def saved(self, folder, people_per_cell=20.0):
        """With a grid of people over the 3 km square of `plain_town`, as `--from` wants them."""
        folder.mkdir(exist_ok=True)
        self.write(folder / "map.osm.pbf")
        write_raster(
            folder / "grid.tif", np.full((30, 30), people_per_cell), "EPSG:4326", degrees(0, 3000), 100 / METRES
        )
        return folder


def _tags(tags):
    return {key.replace("__", ":"): str(value) for key, value in tags.items()}


def plain_town(*, boundary=True):
    """3 km square and 18,000 people, with a street every 300 m and one park."""
    drawn = Map()
    if boundary:
        drawn.boundary("Plainton", 8, box(0, 0, 3000, 3000))
    drawn.node(1500, 1500, place="town", name="Plainton", population="18,000")
    for number, at in enumerate(range(0, 3001, 300)):
        for start in range(0, 3000, 300):
            drawn.way([(at, start), (at, start + 300)], highway="residential", name=f"Avenue {number}")
            drawn.way([(start, at), (start + 300, at)], highway="residential", name=f"Street {number}")
    drawn.area(1550, 1550, 60, 60, leisure="park", name="Town Park")
    return drawn
