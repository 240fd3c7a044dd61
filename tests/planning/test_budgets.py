"""Stage 1, against the paper's figures, another LP solver and worked values."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from tests.towns import boroughs, points, town
from ugs_core import InputError, Scenario, plan
from ugs_core.solve.allocation import fair_budgets
from ugs_core.utils.paths import ROOT


def test_the_published_fair_budgets_are_reproduced():
    paper = pd.read_csv(ROOT / "data" / "paper" / "boroughs.csv")
    baseline, published, rho = (
        paper[c].to_numpy() for c in ("baseline_budget_millions", "fair_budget_millions", "rho")
    )
    tied = rho == 1.10
    # The paper gives no minimums; where a cut stops short of 30 %, the minimum stopped it.
    held = ~tied & (published <= baseline) & (published > 0.7 * baseline + 0.1)
    fair = fair_budgets(baseline, np.where(held, published, 0), rho, 0.30)
    assert tied.sum() == 4
    assert fair[~tied] == pytest.approx(published[~tied], abs=0.1)
    assert fair[tied].sum() == pytest.approx(83.6, abs=0.2)


@pytest.mark.parametrize("seed", range(25))
def test_the_fair_split_is_optimal_and_blind_to_row_order(seed):
    random = np.random.default_rng(seed)
    baseline, rho, delta = random.uniform(1e6, 5e7, 9), random.choice([0.9, 1, 1.1, 1.2], 9), random.random()
    minimum = baseline * random.uniform(0.3, 1.2, 9).clip(max=1)
    fair = fair_budgets(baseline, minimum, rho, delta)
    low, high = np.maximum(minimum, (1 - delta) * baseline), (1 + delta) * baseline
    assert rho @ fair == pytest.approx(-linprog(-rho, [np.ones(9)], [baseline.sum()], bounds=np.c_[low, high]).fun)
    assert fair.sum() == pytest.approx(baseline.sum(), rel=1e-11)
    assert ((low <= fair) & (fair <= high)).all()
    order = random.permutation(9)
    assert fair_budgets(baseline[order], minimum[order], rho[order], delta) == pytest.approx(fair[order], rel=1e-11)


def test_tied_boroughs_get_one_multiple_within_their_own_limits():
    """The first takes 30; the others share a cut of 30, of which the last can give only 2."""
    fair = fair_budgets(np.array([100.0, 100, 180, 100]), np.array([0.0, 0, 0, 98]), np.array([2.0, 1, 1, 1]), 0.3)
    assert fair == pytest.approx([130, 90, 162, 98])


def test_equal_priorities_give_the_baseline_back():
    baseline = np.array([3e6, 7.1e6, 0.0, 1.3e7])
    assert fair_budgets(baseline, baseline / 2, np.ones(4), 0.3).tolist() == baseline.tolist()


@pytest.fixture
def two_boroughs(make_city):
    def build(**given):
        homes = [(600, 600), (700, 600), (1800, 600)]
        demand = points(
            homes, population=[100, 300, 600], social_deprivation=[1, 2, 2], material_deprivation=[-1, 0, 3]
        )
        parks = points([(500, 500), (1700, 500)], area_m2=[1000, 10_000])
        return make_city(
            {"boroughs": boroughs(["A", "B"], area_km2=[1.0, 1.0], **given), "parks": parks, "demand": demand}
        )

    return build


def test_factors_minimums_and_baselines_as_worked_by_hand(two_boroughs):
    wide = Scenario(density_cap=0.9, social_cap=0.9, material_cap=0.9)
    result = plan(two_boroughs(), wide, workers=0)
    table = result.budgets
    assert table["rho_density"].tolist() == pytest.approx([0.8, 1.2])
    assert table["rho_social"].tolist() == pytest.approx([1.75 / 1.9, 2 / 1.9])
    assert table["rho_material"].tolist() == pytest.approx([0.2 / 0.5, 0.7 / 0.5])  # percentiles 0.05, 0.25 and 0.7
    assert table["min_budget"].tolist() == pytest.approx([1.05 * 15_500, 1.05 * 155_000])
    assert table["baseline"].tolist() == pytest.approx([42 * 5 * 400, 1.05 * 155_000])
    assert table["limit"].tolist() == ["largest cut", "city total"]
    assert any("no pollution data" in note for note in result.notes)
    capped = plan(two_boroughs(), Scenario(density_weight=2), workers=0).budgets
    assert capped["rho"].tolist() == pytest.approx([0.9**2 * 0.95 * 0.95, 1.1**2 * 1.05 * 1.05])


def test_the_scenario_outranks_the_city_which_outranks_the_factors(two_boroughs):
    city = two_boroughs(rho=[1.5, 0.5], rho_density=[1.3, 0.7])

    def rho(**settings):
        return plan(city, Scenario(**settings), workers=0).budgets["rho"].tolist()

    assert rho() == [1.5, 0.5]
    assert rho(boroughs={"b": {"rho": 2}}) == [1.5, 2]
    assert rho(compute_rho=True) == pytest.approx([1.3 * 0.95**2, 0.7 * 1.05**2])
    assert rho(density_cap=0.2) == pytest.approx([1.2 * 0.95**2, 0.8 * 1.05**2])


def test_a_budget_below_maintenance_is_refused_with_the_amounts(two_boroughs):
    with pytest.raises(InputError, match=r"B needs CA\$155,000, CA\$55,000 short"):
        plan(two_boroughs(), Scenario(boroughs={"B": {"baseline": 100_000}}))
    with pytest.raises(InputError, match=r"B needs CA\$155,000, CA\$43,000 short"):
        plan(two_boroughs(rho=[2, 1]), Scenario(per_capita=100, boroughs={"B": {"baseline": 160_000, "min_budget": 0}}))


def test_narrowing_to_one_borough_leaves_stage_one_alone(make_city):
    city = make_city(town())
    whole, part = (plan(city, Scenario(only_boroughs=names), workers=0).boroughs for names in ((), ("cote est",)))
    assert set(part["borough"]) == {"Côte-Est"}
    assert part["budget"].tolist() == whole[whole["borough"] == "Côte-Est"]["budget"].tolist()
