"""Walking distances along streets, in both directions."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from ugs_core.model.distances import Pairs, joined, no_pairs, refuse_too_many_pairs
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by

TILE_METRES = 1500
SITES_PER_SEARCH = 200
SHORTEST_USEFUL_METRES = 500  # a stray piece of street would trap whoever lives beside it
NOT_ZERO = 1e-9  # a sparse graph takes a zero for no edge


@dataclass(frozen=True, eq=False)
class Network:
    """A city's streets as straight segments."""

    xy: Floats  # [node, 2]
    ends: Ints  # [segment, 2]; each segment is straight
    metres: Floats  # [segment]

    @cached_property
    def connected_metres(self) -> Floats:
        """For each segment, the length of all the streets that it leads to."""
        size = len(self.xy)
        graph = csr_array((np.ones(len(self.ends)), tuple(self.ends.T)), (size, size))
        count, piece = connected_components(graph, directed=False)
        return np.asarray(sum_by(piece[self.ends[:, 0]], self.metres, count)[piece[self.ends[:, 0]]])

    @cached_property
    def _index(self) -> tuple[Ints, shapely.STRtree]:
        useful = np.flatnonzero(self.connected_metres >= min(SHORTEST_USEFUL_METRES, self.connected_metres.max()))
        return useful, shapely.STRtree(shapely.linestrings(self.xy[self.ends[useful]]))

    def snap(self, places: Floats, within: float) -> tuple[Ints, Ints, Floats, Floats]:
        """The places near a street; for each, its segment, how far along it, and how far away."""
        useful, tree = self._index
        points = shapely.points(places)
        (place, found), away = tree.query_nearest(points, within, return_distance=True, all_matches=False)
        start, end = self.xy[self.ends[useful[found]]].transpose(1, 0, 2)
        projected = ((places[place] - start) * (end - start)).sum(axis=1)
        along = projected / np.maximum(((end - start) ** 2).sum(axis=1), NOT_ZERO)
        return place, useful[found], along.clip(0, 1), away


@dataclass(frozen=True, eq=False)
class _Graph:
    """The streets, with a node of its own where each home and each gate meets them."""

    edges: csr_array  # [node, node] metres
    xy: Floats  # [node, 2]
    tree: KDTree
    home_at: Ints  # [node] the home there, or −1
    step: Floats  # [node] metres from the street to its home or gate


def street_pairs(
    network: Network, homes: Floats, gates: Floats, gate_site: Ints, farthest: float, snap_metres: float
) -> tuple[Pairs, Bools, Ints]:
    """Shortest walks to each site's nearest gate, the steps to and from the street included.

    Also returns which homes are on the network, and the sites that are.
    """
    place, segment, along, away = network.snap(np.concatenate([homes, gates]), snap_metres)
    edges, xy = _with_stops(network, segment, along)
    node = len(network.xy) + np.arange(len(place))
    is_home = place < len(homes)
    home_at = np.full(len(xy), -1)
    home_at[node[is_home]] = place[is_home]
    step = np.zeros(len(xy))
    step[node] = away
    graph = _Graph(edges, xy, KDTree(xy), home_at, step)
    gate = node[~is_home]
    site = gate_site[place[~is_home] - len(homes)]

    parts = [no_pairs()]
    count = 0
    for batch in _by_tile(xy[gate], site):
        for pairs in _walks_from(graph, gate[batch], site[batch], farthest):
            count += len(pairs.site)
            refuse_too_many_pairs(count)
            parts.append(pairs)
    return joined(*parts), np.isin(np.arange(len(homes)), place), np.unique(site)


def _by_tile(gates: Floats, site: Ints) -> list[Ints]:
    """The gates in batches that lie together. Searching only around each keeps the work in line with the city."""
    if not len(gates):
        return []
    tile = np.unique(gates // TILE_METRES, axis=0, return_inverse=True)[1]
    order = np.lexsort((site, tile))
    return np.split(order, np.flatnonzero(np.diff(tile[order])) + 1)


def _walks_from(graph: _Graph, gate: Ints, site: Ints, farthest: float) -> Iterator[Pairs]:
    """Dijkstra on the streets around some gates, from an added node for each site that leads to its gates."""
    low = graph.xy[gate].min(axis=0)
    high = graph.xy[gate].max(axis=0)
    half_width = (high - low).max() / 2 + 1.05 * farthest + 1
    near = np.sort(graph.tree.query_ball_point((low + high) / 2, half_width, p=np.inf))
    streets = graph.edges[near][:, near].tocoo()
    homes = np.flatnonzero(graph.home_at[near] >= 0)

    sites, source = np.unique(site, return_inverse=True)
    tails = np.concatenate([streets.row, len(near) + source]).astype(np.int32)
    heads = np.concatenate([streets.col, np.searchsorted(near, gate)]).astype(np.int32)
    metres = np.concatenate([streets.data, graph.step[gate] + NOT_ZERO])
    size = len(near) + len(sites)
    local = csr_array((metres, (tails, heads)), (size, size))

    for first in range(0, len(sites), SITES_PER_SEARCH):
        sources = np.arange(len(near) + first, min(len(near) + first + SITES_PER_SEARCH, size))
        along_streets = dijkstra(local, indices=sources, limit=farthest + 1e-6)[:, homes]
        walks = along_streets + graph.step[near[homes]]
        which, home = np.nonzero(walks <= farthest + 1e-6)
        yield Pairs(graph.home_at[near[homes[home]]], sites[first + which], walks[which, home])


def _with_stops(network: Network, segment: Ints, along: Floats) -> tuple[csr_array, Floats]:
    """The graph with a new node at each stop, numbered after the network's own."""
    count = len(network.ends)
    every = np.arange(len(network.ends))
    node = np.concatenate([network.ends[:, 0], len(network.xy) + np.arange(len(segment)), network.ends[:, 1]])
    on = np.concatenate([every, segment, every])
    at = np.concatenate([np.zeros(count), along, np.ones(count)])
    order = np.lexsort((at, on))
    node = node[order]
    on = on[order]
    at = at[order]
    link = np.flatnonzero(on[:-1] == on[1:])
    metres = np.tile((at[link + 1] - at[link]) * network.metres[on[link]], 2) + NOT_ZERO
    # Of parallel streets between two nodes, `joined` keeps the shortest.
    tails = np.concatenate([node[link], node[link + 1]])
    heads = np.concatenate([node[link + 1], node[link]])
    edges = joined(Pairs(tails, heads, metres))
    start, end = network.xy[network.ends[segment]].transpose(1, 0, 2)
    xy = np.concatenate([network.xy, start + along[:, None] * (end - start)])
    return csr_array((edges.metres, (edges.point, edges.site)), (len(xy), len(xy))), xy
