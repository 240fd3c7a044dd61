"""Read an OSMnx GraphML file into a table of lines."""

from pathlib import Path
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd
import shapely

from ugs_core.files.hidden import SHAPE
from ugs_core.files.options import FileConfig
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import tr


def read_graphml(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    """Return one row for each edge, with the ids of its ends, its stated length, its class, its name and its line."""
    import networkx as nx  # slow to load, and most cities do not need it

    try:
        with path.open("rb") as file:
            graph = nx.read_graphml(file, force_multigraph=True)
        nodes = {node: (float(data["x"]), float(data["y"])) for node, data in graph.nodes(data=True)}
        edges = [
            (start, end, float(data.get("length", "nan")), data.get("highway"), data.get("name"), data.get("geometry"))
            for start, end, data in graph.edges(data=True)
        ]
    except (ParseError, nx.NetworkXError, KeyError, ValueError, TypeError) as error:
        raise InputError(
            tr("It is not a GraphML with x and y on its nodes, as OSMnx writes ({error}). Save it again.", error=error)
        ) from None
    frame = pd.DataFrame(
        edges, range(1, len(edges) + 1), ["from_node", "to_node", "length_m", "highway", "name", SHAPE]
    )
    start, end = (np.array([nodes[node] for node in frame[side]]).reshape(-1, 2) for side in ("from_node", "to_node"))
    drawn = shapely.from_wkt(frame[SHAPE].to_numpy(object, na_value=None), on_invalid="ignore")
    lines = np.where(shapely.is_missing(drawn), shapely.linestrings(np.stack([start, end], axis=1)), drawn)
    # An undirected graph may name an edge's ends in either order.
    first = shapely.get_point(lines, 0)
    backwards = shapely.distance(first, shapely.points(start)) > shapely.distance(first, shapely.points(end))
    frame[SHAPE] = pd.Series(np.where(backwards, shapely.reverse(lines), lines), frame.index, object)
    frame.attrs["crs"] = graph.graph.get("crs")
    return frame
