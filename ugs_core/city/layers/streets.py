"""A street layer, from any line file or an OSMnx GraphML, as a network."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ugs_core.model.network import Network
from ugs_core.utils.arrays import Floats, Ints, sum_by
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import counted, tr

TOUCHING_METRES = 0.5
WELL_CONNECTED = 0.8


def build_network(rows: gpd.GeoDataFrame, notes: Findings) -> Network:
    lines = rows.explode(ignore_index=True)
    lines = lines[lines.geom_type == "LineString"]
    if lines.empty:
        raise InputError(tr("It holds no lines. Streets must be their centre lines, not points or polygons."))
    if {"from_node", "to_node"} <= set(lines) and len(lines) == len(rows):
        network = _by_ids(lines)
    else:
        network = _by_touch(lines.geometry.to_numpy())
        if _connected(network) < WELL_CONNECTED:
            crossed = _by_touch(shapely.get_parts(shapely.union_all(lines.geometry.to_numpy())))
            if _connected(crossed) > _connected(network) + 0.01:
                notes.add(
                    FindingKind.REPAIRED,
                    tr("Few lines share a vertex, so they are joined wherever they cross, overpasses included."),
                )
                network = crossed
    notes.add(
        FindingKind.READ,
        counted(
            len(lines),
            "{n} line; {connected:.0%} of its length is one connected network.",
            "{n} lines; {connected:.0%} of their length is one connected network.",
            connected=_connected(network),
        ),
    )
    return network


def _connected(network: Network) -> float:
    return float(network.connected_metres.max() / (network.metres.sum() or 1))


def _segments(lines: np.ndarray) -> tuple[Floats, Ints, Ints, Floats]:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    first = np.flatnonzero(line[:-1] == line[1:])
    return xy, line, np.column_stack([first, first + 1]), np.hypot(*(xy[first + 1] - xy[first]).T)


def _merged(xy: Floats, node: Ints, ends: Ints, metres: Floats) -> Network:
    _, first, number = np.unique(node, return_index=True, return_inverse=True)
    return Network(xy[first], number[ends], metres)


def _by_touch(lines: np.ndarray) -> Network:
    """Lines meet where they share a vertex, so a bridge does not meet the road below."""
    xy, _, ends, metres = _segments(lines)
    touching = KDTree(xy).query_pairs(TOUCHING_METRES, output_type="ndarray")
    node = connected_components(csr_array((np.ones(len(touching)), tuple(touching.T)), (len(xy), len(xy))), False)[1]
    return _with_junctions(_merged(xy, node, ends, metres))


def _with_junctions(network: Network) -> Network:
    """A street that ends on another meets it, even between that one's vertices."""
    loose = np.flatnonzero(np.bincount(network.ends.ravel()) == 1)
    segments = shapely.STRtree(shapely.linestrings(network.xy[network.ends]))
    end, segment = segments.query(shapely.points(network.xy[loose]), "dwithin", TOUCHING_METRES)
    other = (network.ends[segment] != loose[end, None]).all(axis=1)
    links = np.column_stack([np.repeat(loose[end[other]], 2), network.ends[segment[other]].ravel()])
    metres = np.hypot(*(network.xy[links[:, 0]] - network.xy[links[:, 1]]).T)
    return Network(network.xy, np.concatenate([network.ends, links]), np.append(network.metres, metres))


def main_streets(rows: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """For maps: by their class, or else the longest lines that run on straight."""
    lines = rows.explode(ignore_index=True).loc[lambda table: table.geom_type == "LineString"]
    if (major := lines["highway"].astype("str").str.contains("trunk|primary|secondary", na=False)).any():
        return lines.loc[major, ["geometry"]]
    xy, _, ends, metres = _segments(lines.geometry.to_numpy())
    step = xy[ends[:, 1]] - xy[ends[:, 0]]
    heading = 2 * np.arctan2(step[:, 1], step[:, 0])
    # Ends are near in this space if they touch and point the same way.
    places = np.column_stack(
        [xy[ends.ravel()], np.repeat(2 * np.column_stack([np.cos(heading), np.sin(heading)]), 2, axis=0)]
    )
    joints = KDTree(places).query_pairs(1.2, output_type="ndarray") // 2
    run = connected_components(csr_array((np.ones(len(joints)), tuple(joints.T)), (len(ends), len(ends))), False)[1]
    length = sum_by(run, metres, len(ends))[run]
    long = length >= np.quantile(length, 0.9, weights=metres + 1e-9, method="inverted_cdf")
    drawn = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.linestrings(xy[ends[long]]))))
    return gpd.GeoDataFrame(geometry=drawn, crs=rows.crs)


def _by_ids(lines: gpd.GeoDataFrame) -> Network:
    xy, line, ends, metres = _segments(lines.geometry.to_numpy())
    if "length_m" in lines:
        own = line[ends[:, 0]]
        stated = lines["length_m"].to_numpy(float)
        padded = metres + 1e-9
        metres = np.where(np.isnan(stated[own]), metres, padded * (stated / sum_by(own, padded, len(lines)))[own])
    node = np.arange(len(xy))
    starts = np.flatnonzero(np.diff(line, prepend=-1))
    ids = pd.factorize(pd.concat([lines["from_node"], lines["to_node"]]))[0]
    node[np.concatenate([starts, starts[1:] - 1, [len(xy) - 1]])] = len(xy) + ids
    return _merged(xy, node, ends, metres)
