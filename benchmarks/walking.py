"""Routing is on a jittered grid of 316×316 junctions 60 m apart, in a new process, from the lines to all walks within
800 m. The detour factor is the walk along streets over the straight line, for each home and park of a borough that are
100 to 615 m apart and both within 150 m of a street (graphs © OpenStreetMap contributors, cut at the borough's edge).
The site finder's time includes finding the sites.
"""

import sys
from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import shapely

from benchmarks.common import DATA, Row, montreal, timed, watched
from ugs_core import Scenario, plan
from ugs_core.city.config import LayerConfig
from ugs_core.city.layers.layer import read_layer
from ugs_core.city.layers.streets import build_network
from ugs_core.model.network import street_pairs
from ugs_core.utils.findings import Findings

GRAPHS = {
    "outremont_walk": "Outremont",
    "montreal_nord_walk": "Montréal-Nord",
    "rosemont_drive": "Rosemont-La Petite-Patrie",
}


def route_grid() -> None:
    random, side = np.random.default_rng(0), 316
    xy = 60 * np.indices((side, side)).transpose(1, 2, 0) + random.normal(0, 5, (side, side, 2))
    ends = [np.stack(pair, axis=2).reshape(-1, 2, 2) for pair in ((xy[1:], xy[:-1]), (xy[:, 1:], xy[:, :-1]))]
    lines = gpd.GeoDataFrame(geometry=shapely.linestrings(np.concatenate(ends)))
    homes, sites = (random.uniform(0, 60 * (side - 1), (count, 2)) for count in (36_000, 1400))
    print(timed(lambda: street_pairs(build_network(lines, Findings("")), homes, sites, np.arange(1400), 800, 150))[0])


def detour(graph: str, borough: str) -> Row:
    city, path = montreal(), DATA / "montreal" / "streets" / f"{graph}.graphml"
    lines = read_layer(path.parent, path, "streets", LayerConfig(), Findings("")).to_crs(city.crs)
    homes, parks = (
        layer.loc[layer["borough"] == borough, ["x", "y"]].to_numpy() for layer in (city.demand, city.parks)
    )
    pairs = street_pairs(build_network(lines, Findings("")), homes, parks, np.arange(len(parks)), 5000, 150)[0]
    straight = np.hypot(*(homes[pairs.point] - parks[pairs.site]).T)
    ratio = (pairs.metres / straight)[(straight >= 100) & (straight <= 615)]
    low, middle, high = np.percentile(ratio, [10, 50, 90])
    return Row(
        f"Detour factor, {graph.replace('_', ' ')}",
        "the paper has 1.3",
        f"median {middle:.2f}, mean {ratio.mean():.2f}, 80% in {low:.2f} to {high:.2f}",
    )


def rows() -> Iterator[Row]:
    _, memory, printed = watched(sys.executable, "-c", "from benchmarks.walking import route_grid; route_grid()")
    measured = f"{float(printed):.1f} s, {memory:.2f} GB"
    yield Row(
        "Routing 100,000 nodes, 36,000 homes, 1,400 sites", "15 s, 2 GB", measured, float(printed) < 15 and memory < 2
    )
    yield from (detour(*item) for item in GRAPHS.items())
    before = plan(montreal(), Scenario(allocations=["baseline"])).summary.iloc[0]
    seconds, result = timed(lambda: plan(montreal(), Scenario(allocations=["baseline"], propose_sites=30, gap=1e-3)))
    after, north = result.summary.iloc[0], result.boroughs.set_index("borough")["share"]["Montréal-Nord"]
    measured = (
        f"city {after['share']:.1%}, Montréal-Nord {north:.1%}, unserved {before['unserved']:,.0f} to "
        f"{after['unserved']:,.0f}; "
        f"gap {result.boroughs['gap'].max():.2%} in {seconds:.1f} s"
    )
    met = min(after["share"], north) > 0.88 and after["unserved"] <= before["unserved"] / 2 and seconds <= 60
    yield Row(
        "30 proposed sites per borough",
        "88%, 88%, halved; 0.1% in 60 s",
        measured,
        met and after["status"] == "optimal",
    )
