"""Real Montreal, against an independent solution and the paper."""

import pandas as pd
import pytest

from tests.oracle import Borough
from ugs_core import Scenario, plan, score
from ugs_core.runtime.runtime import process_runtime
from ugs_core.utils.paths import ROOT


def test_budgets_and_shares_match_the_independent_solution(montreal_plan, data):
    expected = pd.read_csv(data / "montreal" / "expected.csv").set_index(["allocation", "borough"])
    ours = montreal_plan.boroughs.set_index(["allocation", "borough"]).loc[expected.index]
    for columns, tolerance in (
        (["budget", "min_budget"], {"rel": 1e-4}),
        (["share", "share_today"], {"abs": 1e-3}),
        (["l1_today"], {"rel": 0.01}),
    ):
        assert ours[columns].to_numpy() == pytest.approx(expected[columns].to_numpy(), **tolerance)
    assert set(ours["status"]) == {"optimal"}
    assert ours["gap"].max() <= 1e-4
    assert (ours["spent"] <= ours["budget"]).all()
    summary = montreal_plan.summary
    assert [summary["share_today"][0], *summary["share"]] == pytest.approx([0.757, 0.820, 0.816], abs=5e-4)


def test_other_settings_score_as_the_formulas_say(montreal, data):
    layers = {
        name: pd.read_csv(data / "montreal" / "ready" / f"{name}.csv") for name in ("parks", "candidates", "demand")
    }
    settings = Scenario(
        delta=0.1,
        per_capita=60,
        years=3,
        beta_adults=2,
        no_choice_scale=0.7,
        new={"theta": [1, 2]},
        allocations=["fair"],
        only_boroughs=["Outremont", "Anjou", "Rosemont"],
    )
    result = plan(montreal, settings)
    for row in result.boroughs.itertuples():
        oracle = Borough(layers, row.borough, (1.5, 2, 1.5), 0.7, new=(1, 2), years=3)
        chosen = oracle.chosen(result.sites)
        assert (row.share, row.spent) == pytest.approx((oracle.share(chosen), oracle.cost(chosen)))
        assert row.share_today < row.share <= row.bound + 1e-12 <= row.share * 1.0001


def test_the_published_rosemont_plan_costs_what_the_paper_had(montreal):
    published = pd.read_csv(ROOT / "data" / "paper" / "rosemont_plans.csv", index_col="site_id")
    result = score(montreal, published["baseline_design"].to_dict(), Scenario(only_boroughs=["Rosemont"]))
    assert result.boroughs["spent"][0] == pytest.approx(29.01e6, abs=5e3)


def test_the_plan_is_the_same_whatever_the_workers_or_the_cache(montreal, montreal_plan):
    process_runtime().cache.clear()
    plan(montreal, Scenario(delta=0.2, only_boroughs=["Rosemont", "Anjou"]), workers=1)
    firsts = []
    again = plan(montreal, workers=0, progress=lambda step: firsts or firsts.append(step.result().boroughs))
    pd.testing.assert_frame_equal(again.sites, montreal_plan.sites, check_exact=True)
    first, final = firsts[0], again.boroughs
    assert (first["status"] == "provisional").sum() > 30
    assert (first["share"] * 1.001 >= final["bound"]).all()
    assert (first["bound"] >= final["share"] - 1e-12).all()
    assert first["gap"].max() <= 0.01
