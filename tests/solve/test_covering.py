"""The covering models drop designs and needs first. Enumeration shows that no optimum goes with them."""

import itertools

import numpy as np
import pytest
from scipy.sparse import csr_array

from ugs_core.model.constraints import Constraints
from ugs_core.model.cover import Cover
from ugs_core.solve import dominance
from ugs_core.solve.covering import Covering, cheapest_cover, find_shortfalls

SITES, DESIGNS, ROWS = 6, 3, 7


def crowded(seed):
    """Few rows and few prices, so that many designs are alike or beaten."""
    random = np.random.default_rng(seed)
    site = np.repeat(np.arange(SITES), 2)
    gives = random.random((len(site), DESIGNS)) < [0.05, 0.6, 0.6]
    reach = tuple(csr_array(1.0 * (random.random((ROWS, len(site))) < 0.35)) for _ in range(2))
    cover = Cover(1.0 * random.integers(1, 4, ROWS), random.random((2, ROWS)) < [[0.9], [0.3]], reach, site, gives)
    allowed = random.random((SITES, DESIGNS)) < [1, 0.9, 0.35]
    cost = random.choice([0.0, 1, 2], (SITES, DESIGNS), p=[0.1, 0.45, 0.45]) * [0, 1, 1]
    plans = [np.array(designs) for designs in itertools.product(*map(np.flatnonzero, allowed))]
    return random, cover, allowed, cost, plans


def test_the_most_within_two_limits_of_which_one_may_ask_for_projects():
    for seed in range(150):
        random, cover, allowed, cost, plans = crowded(seed)
        other = 1.0 * random.integers(-1, 2, cost.shape) * [0, 1, 1]
        constraints = Constraints(np.array([cost, other]), np.array([random.integers(1, 5), 0.0]))
        designs, bound, _ = Covering(cover, find_shortfalls(cover, allowed), allowed, constraints).maximise_cover(0, 10)
        best = max(map(cover.value, filter(constraints.hold, plans)))
        assert constraints.hold(designs) and [cover.value(designs), bound] == pytest.approx([best, best]), seed


@pytest.mark.parametrize("part", [1, 0.7])
def test_the_cheapest_way_to_serve_all_who_can_be_or_some(part, monkeypatch):
    monkeypatch.setattr(dominance, "BLOCK", 4)
    for seed in range(150):
        _, cover, allowed, cost, plans = crowded(seed)
        wanted = part * max(map(cover.value, plans))
        designs, bound = cheapest_cover(cover, allowed, cost, wanted, 10)
        least = min(cost[range(SITES), plan].sum() for plan in plans if cover.value(plan) >= wanted)
        assert cover.value(designs) >= wanted, seed
        assert [cost[range(SITES), designs].sum(), bound] == pytest.approx([least, least], abs=1e-3), seed
