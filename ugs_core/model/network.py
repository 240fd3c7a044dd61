"""Walking distances along streets, in both directions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from ugs_core.basics import limits
from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by
from ugs_core.basics.language import tr
from ugs_core.model.distances import TOO_MANY, Pairs, joined

TILE_METRES = 1500
SITES_PER_SEARCH = 200
SHORTEST_USEFUL_METRES = 500  # a stray piece of street would trap whoever lives beside it
NOT_ZERO = 1e-9  # a sparse graph takes a zero for no edge


@dataclass(frozen=True, eq=False)
class Network:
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
        (place, found), away = tree.query_nearest(
            shapely.points(places), within, return_distance=True, all_matches=False
        )
        start, end = self.xy[self.ends[useful[found]]].transpose(1, 0, 2)
        along = ((places[place] - start) * (end - start)).sum(axis=1) / np.maximum(
            ((end - start) ** 2).sum(axis=1), NOT_ZERO
        )
        return place, useful[found], along.clip(0, 1), away


def street_pairs(
    network: Network, homes: Floats, gates: Floats, gate_site: Ints, farthest: float, snap_metres: float
) -> tuple[Pairs, Bools, Ints]:
    """Shortest walks to each site's nearest gate, the steps to and from the street included.

    Also returns which homes are on the network, and the sites that are.
    """
    place, segment, along, away = network.snap(np.concatenate([homes, gates]), snap_metres)
    graph, xy = _with_stops(network, segment, along)
    node, is_home = len(network.xy) + np.arange(len(place)), place < len(homes)
    home_at, step = np.full(len(xy), -1), np.zeros(len(xy))
    home_at[node[is_home]], step[node] = place[is_home], away
    gate, site = node[~is_home], gate_site[place[~is_home] - len(homes)]

    # Searching only the streets around a few sites at a time keeps the work in line with the city's size.
    tree, parts, count = KDTree(xy), [Pairs(site[:0], site[:0], away[:0])], 0
    tile = np.unique(xy[gate] // TILE_METRES, axis=0, return_inverse=True)[1]
    order = np.lexsort((site, tile))
    for batch in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(order) else ():
        low, high = xy[gate[batch]].min(axis=0), xy[gate[batch]].max(axis=0)
        near = np.sort(tree.query_ball_point((low + high) / 2, (high - low).max() / 2 + 1.05 * farthest + 1, p=np.inf))
        streets, homes_near = graph[near][:, near].tocoo(), np.flatnonzero(home_at[near] >= 0)
        sites, source = np.unique(site[batch], return_inverse=True)
        tails = np.concatenate([streets.row, len(near) + source])
        heads = np.concatenate([streets.col, np.searchsorted(near, gate[batch])])
        size = len(near) + len(sites)
        metres = np.concatenate([streets.data, step[gate[batch]] + NOT_ZERO])
        local = csr_array((metres, (tails.astype(np.int32), heads.astype(np.int32))), (size, size))
        for first in range(0, len(sites), SITES_PER_SEARCH):
            sources = np.arange(len(near) + first, min(len(near) + first + SITES_PER_SEARCH, size))
            walks = dijkstra(local, indices=sources, limit=farthest + 1e-6)[:, homes_near] + step[near[homes_near]]
            which, home = np.nonzero(walks <= farthest + 1e-6)
            limits.refuse_above(count := count + len(home), limits.PAIRS, tr("point-site pairs"), TOO_MANY)
            parts.append(Pairs(home_at[near[homes_near[home]]], sites[first + which], walks[which, home]))
    return joined(*parts), np.isin(np.arange(len(homes)), place), np.unique(site)


def _with_stops(network: Network, segment: Ints, along: Floats) -> tuple[csr_array, Floats]:
    """The graph with a new node at each stop, numbered after the network's own."""
    count, every = len(network.ends), np.arange(len(network.ends))
    node = np.concatenate([network.ends[:, 0], len(network.xy) + np.arange(len(segment)), network.ends[:, 1]])
    on, at = np.concatenate([every, segment, every]), np.concatenate([np.zeros(count), along, np.ones(count)])
    order = np.lexsort((at, on))
    node, on, at = node[order], on[order], at[order]
    link = np.flatnonzero(on[:-1] == on[1:])
    metres = np.tile((at[link + 1] - at[link]) * network.metres[on[link]], 2) + NOT_ZERO
    # Of parallel streets between two nodes, `joined` keeps the shortest.
    edges = joined(
        Pairs(np.concatenate([node[link], node[link + 1]]), np.concatenate([node[link + 1], node[link]]), metres)
    )
    start, end = network.xy[network.ends[segment]].transpose(1, 0, 2)
    xy = np.concatenate([network.xy, start + along[:, None] * (end - start)])
    return csr_array((edges.metres, (edges.point, edges.site)), (len(xy), len(xy))), xy
