"""What money buys, against enumeration."""

import numpy as np
import pytest

from tests.oracle import Borough
from tests.towns import NAMES, town
from ugs_core import InputError, Scenario, least_budget, plan, value_of_money


def test_the_value_of_money_and_the_least_budget_equal_enumeration(small_city):
    result, oracle = plan(small_city, Scenario(gap=0, only_boroughs=NAMES[:1]), workers=0), Borough(town(), NAMES[0])
    cost, share = np.array([(oracle.cost(p), oracle.share(p)) for p in oracle.plans()]).T
    value = value_of_money(result)
    row = value.boroughs.iloc[0]
    assert value.curves["share"].tolist() == pytest.approx(
        [share[cost <= b + 1e-6].max() for b in value.curves["budget"]], rel=1e-6
    )
    assert row["share_next_million"] == pytest.approx(share[cost <= row["budget"] + 1e6].max() - row["share"], abs=1e-6)
    assert row["of_little_use"] == pytest.approx(row["budget"] - cost[share >= row["share"] - 0.001].min(), abs=0.02)
    for target in (0, *np.quantile(share, [0.3, 0.9]) + 1e-4):
        assert least_budget(result, target)["least_budget"][0] == pytest.approx(cost[share >= target].min(), abs=0.02)
    assert least_budget(result, 1).iloc[0][["least_budget", "share_at_most"]].tolist() == pytest.approx(
        [np.nan, share.max()], nan_ok=True
    )


def test_money_has_no_value_where_nobody_lives(make_city):
    city = make_city(town() | {"demand": town()["demand"].query("borough != 'Mid Town'")})
    with pytest.raises(InputError, match="Nobody lives"):
        value_of_money(plan(city, Scenario(only_boroughs=["Mid Town"]), workers=0))
