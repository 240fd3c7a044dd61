"""Why this site, and what each lock costs, against enumeration."""

import pytest

from tests.oracle import Borough
from tests.towns import EXACT, NAMES, town
from ugs_core import lock_costs, plan, why


def test_why_and_the_cost_of_each_lock_equal_enumeration(small_city):
    oracle, result = Borough(town(), NAMES[0]), plan(small_city, EXACT, workers=0)
    budget, chosen = result.boroughs["budget"][0], oracle.chosen(result.sites)
    for n, site in enumerate(oracle.ids):
        has_project = chosen[n] > oracle.today[n]
        answer = why(result, site)
        assert answer.chosen == has_project
        best = oracle.best(budget, lambda p, n=n, had=has_project: (p[n] > oracle.today[n]) != had)
        assert answer.share_otherwise == pytest.approx(best, rel=1e-6)
    assert "short" in why(plan(small_city, EXACT.change(per_capita=0), workers=0), "C00").obstacle

    costs = lock_costs(plan(small_city, EXACT.change(forbid=["P00"], max_new_parks=0), workers=0))
    lifted = [oracle.best(budget, lambda p: p[3:] == (0, 0)), oracle.best(budget, lambda p: p[0] == 1)]
    both = oracle.best(budget, lambda p: p[3:] == (0, 0) and p[0] == 1)
    assert costs["cost_in_share"].tolist() == pytest.approx([share - both for share in lifted], abs=1e-6)
