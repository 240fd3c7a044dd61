"""An OSMnx GraphML to a table of lines."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import shapely

from ugs_core.files.hidden import SHAPE
from ugs_core.files.options import FileConfig
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import tr


def read_graphml(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    """One row per edge, with the ids of its ends and its stated length."""
    names: dict[str, str] = {}
    nodes = {}
    edges = []
    crs = None
    try:
        for _, element in ElementTree.iterparse(path):
            tag = element.tag.rpartition("}")[2]
            if tag == "key":
                names[element.attrib["id"]] = element.attrib["attr.name"]
            elif tag in ("node", "edge", "graph"):
                data = {names.get(child.get("key", "")): child.text or "" for child in element}
                if tag == "node":
                    nodes[element.attrib["id"]] = float(data["x"]), float(data["y"])
                elif tag == "edge":
                    edges.append(
                        (
                            element.attrib["source"],
                            element.attrib["target"],
                            float(data.get("length", "nan")),
                            data.get("geometry"),
                        )
                    )
                else:
                    crs = data.get("crs")
                element.clear()
        frame = pd.DataFrame(edges, range(1, len(edges) + 1), ["from_node", "to_node", "length_m", SHAPE])
        start, end = (
            np.array([nodes[node] for node in frame[side]]).reshape(-1, 2) for side in ("from_node", "to_node")
        )
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError(
            tr("It is not a GraphML with x and y on its nodes, as OSMnx writes ({error}). Save it again.", error=error)
        ) from None
    drawn = shapely.from_wkt(frame[SHAPE].to_numpy(object, na_value=None), on_invalid="ignore")
    lines = np.where(shapely.is_missing(drawn), shapely.linestrings(np.stack([start, end], axis=1)), drawn)
    # An undirected graph may name an edge's ends in either order.
    first = shapely.get_point(lines, 0)
    backwards = shapely.distance(first, shapely.points(start)) > shapely.distance(first, shapely.points(end))
    frame[SHAPE] = pd.Series(np.where(backwards, shapely.reverse(lines), lines), frame.index, object)
    frame.attrs["crs"] = crs
    return frame
