"""The citywide splits and the indices, each against enumeration or a worked value."""

import numpy as np
import pytest

from tests.oracle import Borough
from tests.towns import NAMES, town
from ugs_core import InputError, Scenario, plan
from ugs_core.model.equity import gini, lorenz, worst_tenth
from ugs_core.present.tables.equity import winners_and_losers
from ugs_core.present.view import PlanView

FIVE = ["baseline", "fair", "proportional", "citywide", "equity"]


def welfare(layers, oracle, aversion):
    """People's summed welfare under a plan, from the documented formula."""
    demand = layers["demand"]
    people = demand[["children", "adults", "seniors"]].sum(axis=1)

    def percentile(score):
        return score.map(lambda v: (people[score < v].sum() + people[score == v].sum() / 2) / people.sum())

    rank = percentile((percentile(demand["social_deprivation"]) + percentile(demand["material_deprivation"])) / 2)
    weight = oracle.people * np.exp(aversion * (rank[oracle.homes.index].to_numpy()[:, None] - 0.5) / 4)

    def total(designs):
        p = oracle.visiting(designs)
        return (weight * ((1 - np.exp(-aversion * p)) / (1 - np.exp(-aversion)) if aversion else p)).sum()

    return total


@pytest.mark.parametrize("seed", range(4))
def test_citywide_and_equity_equal_enumeration(make_city, seed):
    layers, cap = town(seed, parks=2, candidates=2 - seed % 2), [None, 1][seed == 2]
    result = plan(make_city(layers), Scenario(allocations=FIVE, gap=0, per_capita=35, max_new_parks=cap), workers=0)
    limits, summary = result.budgets.set_index("borough"), result.summary.set_index("allocation")
    for allocation, aversion in (("citywide", 0), ("equity", 3)):
        drawn, worth, ours = 0, 0, 0
        for name in NAMES:
            oracle = Borough(layers, name)
            total = welfare(layers, oracle, aversion)
            plans = [
                p for p in oracle.plans() if oracle.cost(p) <= limits["highest"][name] and (cap is None or 0 in p[2:])
            ]
            drawn = np.add.outer(drawn, [max(oracle.cost(p), limits["lowest"][name]) for p in plans])
            worth = np.add.outer(worth, [total(p) for p in plans])
            ours += total(oracle.chosen(result.sites[result.sites["allocation"] == allocation]))
        best = worth[drawn <= limits["baseline"].sum()].max()
        assert ours == pytest.approx(best, rel=1e-6)
        assert summary["bound"][allocation] * summary["population"][allocation] == pytest.approx(best, rel=1e-5)
    assert summary["share"]["citywide"] >= summary["share"].max() - 1e-9
    rows = result.boroughs.join(limits[["lowest", "highest"]], on="borough")
    assert rows["budget"].between(np.maximum(rows["lowest"], rows["spent"]) - 1e-6, rows["highest"] + 1e-6).all()
    assert summary["budget"].tolist() == pytest.approx([limits["baseline"].sum()] * 5)


def test_equity_at_zero_is_citywide(small_city):
    sites = (
        plan(small_city, Scenario(allocations=FIVE[3:], inequality_aversion=0), workers=0)
        .sites.groupby("allocation")["design"]
        .agg(list)
    )
    assert sites["equity"] == sites["citywide"]


def test_the_equity_objective_within_a_borough_equals_enumeration(small_city):
    result = plan(
        small_city, Scenario(allocations=["fair"], equity_in_boroughs=True, inequality_aversion=8, gap=0), workers=0
    )
    for row in result.boroughs.itertuples():
        oracle = Borough(town(), row.borough)
        total = welfare(town(), oracle, 8)
        assert total(oracle.chosen(result.sites)) == pytest.approx(
            max(total(p) for p in oracle.plans() if oracle.cost(p) <= row.budget), rel=1e-6
        )


def test_citywide_can_pay_for_a_project_that_the_baseline_cannot(small_city):
    scenario = Scenario(allocations=["citywide"], fix={"C00": 3, "C01": 3}, delta=1, per_capita=45)
    with pytest.raises(InputError, match="short"):
        plan(small_city, scenario.change(allocations=["baseline"]))
    assert plan(small_city, scenario, workers=0).sites.query("site_id == 'C00'")["design"].item() == 3


@pytest.mark.parametrize("demand", ["clusters", "zones"])
def test_equity_plans_at_coarser_levels(small_city, demand):
    summary = plan(small_city, Scenario(allocations=["equity"], demand=demand, clusters=5), workers=0).summary.iloc[0]
    assert (summary["status"], summary["share"] > summary["share_today"]) == ("optimal", True)


def test_proportional_follows_rho_smoothly(small_city):
    def budgets(rho):
        stated = {name: {"rho": value, "baseline": 1e6} for name, value in zip(NAMES, (rho, 1.0, 0.9), strict=True)}
        return plan(small_city, Scenario(allocations=["proportional"], boroughs=stated), workers=0).budgets

    assert budgets(1.1)["proportional"].tolist() == pytest.approx([1.1e6, 1e6, 0.9e6])
    assert budgets(5)["proportional"].tolist() == pytest.approx([1.3e6, 1.7e6 / 1.9, 1.7e6 * 0.9 / 1.9])
    moved = (budgets(1.001)[["proportional", "fair"]] - budgets(0.999)[["proportional", "fair"]]).abs().max()
    assert moved["proportional"] < 2000 < 200_000 < moved["fair"]


def test_the_indices_equal_those_of_single_people():
    random = np.random.default_rng(0)
    values, people = random.random(40).round(1), random.multinomial(500, np.ones(40) / 40)
    each = np.sort(np.repeat(values, people))
    assert gini(values, people) == pytest.approx(np.abs(each[:, None] - each).mean() / (2 * each.mean()))
    assert worst_tenth(values, people) == pytest.approx(each[:50].mean())
    assert lorenz(values, people, np.array([0.3, 1])) == pytest.approx([each[:150].sum() / each.sum(), 1])


def test_the_summary_and_the_winners_count_everyone(small_city):
    result = plan(small_city, Scenario(allocations=["baseline", "citywide"], delta=0.6), workers=0)
    oracles = [Borough(town(), name) for name in NAMES]
    people = np.concatenate([oracle.people.ravel() for oracle in oracles])
    before, after = (
        np.concatenate([o.visiting(o.chosen(sites)).ravel() for o in oracles])
        for _, sites in result.sites.groupby("allocation")
    )
    pairs = np.outer(people, people) / people.sum() ** 2
    assert result.summary["gini"][1] == pytest.approx(
        (pairs * np.abs(after[:, None] - after)).sum() / (2 * np.average(after, weights=people))
    )
    expected = people[after > before + 0.01].sum(), people[after < before - 0.01].sum()
    assert winners_and_losers(PlanView(result, "citywide")) == pytest.approx(expected)
    assert min(expected) > 0


def test_on_montreal_citywide_beats_the_rules_and_equity_serves_the_worst_tenth(montreal):
    summary = plan(montreal, Scenario(allocations=FIVE)).summary.set_index("allocation")
    assert summary["share"]["citywide"] == summary["share"].max() >= 0.8268
    assert summary["gap"].max() <= 1e-3
    assert summary["worst_tenth"]["equity"] > summary["worst_tenth"][["baseline", "fair"]].max()


def test_a_citywide_answer_is_provisional_with_a_valid_bound_until_it_is_proven(small_city):
    seen = []
    scenario = Scenario(allocations=["citywide"], gap=0)
    final = plan(small_city, scenario, workers=0, progress=lambda step: seen.append(step.result().summary.iloc[0]))
    best = final.summary["share"][0]
    assert [row["status"] for row in seen] == ["provisional"] * (len(seen) - 1) + ["optimal"]
    assert all(row["share"] - 1e-9 <= best <= row["bound"] + 1e-9 for row in seen)
