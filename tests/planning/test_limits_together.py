"""Made-up towns in which several limits meet, each with what a planner would expect of it."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.capital import drawn_kinds, with_kinds
from tests.capital import plan_of, years_of
from tests.planning.test_contracts import promise
from ugs_core import InputError, Scenario, fund_worth, load_city, lock_costs, plan, robust_plan, score, stress, why
from ugs_core.model.rows import OnWorks, Rows
from ugs_core.planning.designs import decisions
from ugs_core.planning.limits import families

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def towns():
    return {
        name: load_city(ROOT / "tests" / "samples" / f"town-of-{name}") for name in ("six", "ten", "twelve", "fourteen")
    }


def solved(city, total=None, **settings):
    scenario = Scenario.preset("capital", **{"allocations": ["baseline"], "total_budget": total, **settings})
    return plan(city, scenario, workers=0)


def people(result):
    assert set(result.summary["status"]) == {"optimal"}
    return result.capital_plan["gain"].sum()


def spent_by_year(result, allocation="baseline"):
    rows = result.capital_plan.query("allocation == @allocation")
    return np.bincount(rows["year"].astype(int), rows["capital"] + rows["upkeep"], result.scenario.years + 1)[1:]


@pytest.mark.slow
def test_the_demo_is_proven_under_a_tight_cap():
    result = solved(load_city(ROOT / "data" / "demo"), parks_per_year=15)
    assert result.summary["status"][0] == "optimal" and result.summary["gap_of_gain"][0] <= 0.01
    assert result.capital_plan["year"].value_counts().max() <= 15


@pytest.mark.slow
def test_under_inflation_no_borough_waits_for_the_others_or_pays_for_waiting():
    result = solved(load_city(ROOT / "data" / "demo"), inflation=0.04)
    boroughs, total = result.boroughs.set_index("borough"), result.budgets["baseline"].sum()
    assert result.summary["status"][0] == "optimal"
    assert (np.cumsum(spent_by_year(result)) <= total * np.arange(1, 6) / 5 + 1).all()
    assert boroughs["budget"].sum() == pytest.approx(total) and (boroughs["spent"] <= boroughs["budget"] + 0.01).all()
    assert (boroughs["budget"] - boroughs["moved"]).tolist() == pytest.approx(result.budgets["baseline"].tolist())
    years = result.capital_plan.groupby("borough")["year"].agg(["min", "size"])
    assert (years["min"][years["size"] >= 5] <= 2).all()


def test_a_fund_on_top_of_yearly_money_that_lapses_never_loses_people(towns):
    fund = {"name": "Renewals", "amount": 1.5e6, "kinds": ["renewal"]}
    before, after = (solved(towns["six"], 4e6, carry_over=False, funds=funds) for funds in ([], [fund]))
    assert people(before) == pytest.approx(122, abs=0.5) and people(after) > people(before)


def test_inflation_leaves_no_money_for_a_contract_unspent(towns):
    result = solved(towns["six"], 3.88e6, replacement="compete", inflation=0.02, replacement_reserve=0)
    assert people(result) >= 529 and result.summary["spent"][0] > 3.8e6
    assert "carry_over" not in " ".join(result.warnings)


@pytest.mark.parametrize("year", [1, 4])
@pytest.mark.parametrize("project", ["renewal", ""])
def test_a_cost_that_is_stated_for_a_year_is_not_inflated(towns, project, year):
    promised = promise("P3", project=project, year=year, cost=500_000)
    result = solved(towns["six"], 8e6, inflation=0.05, replacement="compete", decisions=[promised])
    rows = result.priorities.query("site_id == 'P3'")
    assert rows["capital"][(rows["project"] == project) | (not project)].sum() == pytest.approx(500_000, abs=0.01)


def test_a_fund_for_the_most_deprived_pays_no_park_that_is_not_among_them(towns):
    result = solved(towns["six"], 4e6, funds=[{"name": "Equity", "amount": 1e6, "most_deprived": 0.2, "last_year": 5}])
    assert set(result.funding["fund"]) == {"budget"}
    assert "lapses. No park or site that is being planned lies where it may be used" in " ".join(result.warnings)


@pytest.mark.slow
def test_thirty_kinds_are_proven_and_do_as_well_as_their_first_twenty(towns):
    scenario = Scenario.preset("capital", allocations=["baseline"], total_budget=8e6, pool_unspent=False)
    fewer, more = (plan(towns["ten"], with_kinds(scenario, drawn_kinds(23)[:count]), workers=0) for count in (13, 23))
    assert people(fewer) > 0 and people(more) > 0
    assert more.summary["objective"][0] >= fewer.summary["objective"][0]


def test_requiring_a_plans_own_rows_gives_the_same_plan_with_its_pooled_money(towns):
    first = solved(towns["ten"], 4e6)
    rows = [promise(row.site_id, project=row.works, year=row.year) for row in first.capital_plan.itertuples()]
    again = solved(towns["ten"], 4e6, decisions=rows)
    assert first.summary["moved"][0] > 0
    assert (plan_of(again), years_of(again)) == (plan_of(first), years_of(first))
    with pytest.raises(InputError, match=r"Birch needs .*65,114 short"):
        solved(towns["ten"], 4e6, decisions=rows, pool_unspent=False)


def test_a_promise_takes_no_pooled_money_that_another_borough_can_use(towns):
    with pytest.raises(InputError, match="Birch needs"):
        solved(towns["ten"], 4e6, decisions=[promise("P7", cost=3.5e6)])


def test_a_promise_elsewhere_takes_none_of_a_boroughs_yearly_money(towns):
    alder = {"only_boroughs": ["Alder"], "planned_budget": 3e6, "years": 2, "yearly_budgets": [1.5e6, 1.5e6]}
    alder["rest_years"] = 0
    alone, beside = (solved(towns["ten"], **alder, decisions=rows) for rows in ([], [promise("P7", cost=2e6)]))
    assert people(alone) == people(beside) == pytest.approx(745, abs=0.5)


def test_a_sum_for_a_new_park_is_its_whole_contract(towns):
    result = solved(towns["ten"], 8e6, decisions=[promise("L0", cost=500_000)])
    assert result.capital_plan.set_index("site_id")["capital"]["L0"] == pytest.approx(500_000)
    assert "pays for no works on offer" in " ".join(result.warnings)


@pytest.mark.parametrize("more", [{}, {"funds": [{"name": "Early", "amount": 1e6, "last_year": 2}]}])
def test_a_plan_that_is_scored_has_its_own_years(towns, more):
    result = solved(towns["ten"], 8e6, years=4, parks_per_year=1, decisions=[promise("P3", year=1)], **more)
    given = score(result.city, plan_of(result), result.scenario, workers=0)
    assert years_of(given, "given") == years_of(result) and years_of(result)["P3"] == 1


def test_a_plan_that_is_scored_is_told_which_limits_it_passes(towns):
    scenario = Scenario.preset("capital", total_budget=4e6, years=2, parks_per_year=1, carry_over=False)
    given = score(towns["ten"], {"P1": "renewal", "P8": "renewal", "P4": "exercise"}, scenario, workers=0)
    warnings = " ".join(given.warnings)
    assert "Contracts over that cap: 1." in warnings and "fit the money of each year" in warnings
    assert given.capital_plan["year"].notna().all()


def test_the_robust_plan_keeps_every_limit(towns):
    result = solved(
        towns["twelve"], 7e6, years=3, parks_per_year=2, funds=[{"name": "Early", "amount": 2e6, "last_year": 1}]
    )
    robust = robust_plan(stress(result, samples=4, workers=0), workers=0)
    paid = robust.funding.query("allocation == 'robust'").assign(
        year=lambda rows: rows["site_id"].map(years_of(robust, "robust"))
    )
    from_budgets = paid.query("fund == 'budget'").groupby("year")["amount"].sum().reindex([1, 2, 3], fill_value=0)
    assert (from_budgets.cumsum() <= 7e6 * np.arange(1, 4) / 3 + 0.1).all()
    assert (
        set(paid.query("fund == 'Early'")["year"]) == {1} and paid.query("fund == 'Early'")["amount"].sum() <= 2e6 + 0.1
    )
    assert paid.groupby("year")["site_id"].nunique().max() <= 2 and paid["year"].notna().all()


def test_a_fund_that_changes_nothing_is_worth_nothing_and_no_lock_is_a_gain(towns):
    limits = {"allocations": ["fair"], "years": 3, "parks_per_year": 1}
    limits["decisions"] = [promise("P3", project="renewal", year=2, cost=400_000)]
    result, without = (
        solved(towns["fourteen"], 9.79e6, **limits, funds=own) for own in ([{"name": "F", "amount": 1e6}], [])
    )
    assert plan_of(result, "fair") == plan_of(without, "fair")
    assert fund_worth(result, "F", workers=0).people == 0
    assert lock_costs(result, workers=0)["cost_in_visitors"].tolist() == [0]


def test_a_fund_for_some_kinds_pays_a_sum_that_was_promised_for_no_kind(towns):
    fund = {"name": "Renewals", "amount": 1e6, "kinds": ["renewal"]}
    result = solved(towns["ten"], 0, funds=[fund], decisions=[promise("P8", cost=900_000)])
    assert result.funding[["site_id", "fund", "amount"]].to_numpy().tolist() == [["P8", "Renewals", 900_000]]


@pytest.mark.parametrize("amount", [1e6, 3e6])
@pytest.mark.parametrize("site", ["L0", "L1"])
def test_why_not_agrees_with_requiring_a_new_park(towns, site, amount):
    settings = {"total": 1e6, "funds": [{"name": "Any", "amount": amount}]}
    answer = why(solved(towns["ten"], **settings), site, workers=0)
    try:
        is_possible = site in plan_of(solved(towns["ten"], **settings, decisions=[promise(site)]))
    except InputError:
        is_possible = False
    assert not answer.chosen and (answer.obstacle == "") == is_possible == (amount == 3e6)


def test_each_of_many_decisions_at_one_park_is_compared_with_few(towns, monkeypatch):
    compared, check = [], decisions._require_agreement
    monkeypatch.setattr(
        decisions, "_require_agreement", lambda rows, earlier: compared.append(len(earlier)) or check(rows, earlier)
    )
    assert "P3" in plan_of(solved(towns["ten"], 8e6, decisions=[promise("P3", note=str(row)) for row in range(500)]))
    assert len(compared) >= 500 and max(compared) == 1


@pytest.mark.parametrize("factor", [1e-3, 1e5])
def test_the_plan_is_the_same_in_a_currency_of_any_size(towns, factor):
    limits = {"parks_per_year": 2, "max_new_parks": 0}  # the lots have land prices of their own

    def in_money(size):
        funds = [
            {"name": "A", "amount": 1e6 * size, "last_year": 2},
            {"name": "B", "amount": 7e5 * size, "kinds": ["renewal"]},
        ]
        return solved(towns["twelve"], 7e6 * size, price_factor=size, funds=funds, inflation=0.03, **limits)

    assert people(in_money(factor)) == pytest.approx(people(in_money(1)), rel=1e-6)


def test_a_new_limit_is_one_function(towns, monkeypatch):
    def two_parks_in_all(purse):
        contracts = OnWorks.of(purse.contracts, purse.sites_in(purse.those_planned), purse.all_years)
        yield Rows("two parks", (contracts,), np.array([2.0]))

    assert len(solved(towns["ten"], 8e6).capital_plan) > 2
    monkeypatch.setattr(families, "FAMILIES", (*families.FAMILIES, two_parks_in_all))
    result = solved(towns["ten"], 8e6)
    assert len(result.capital_plan) == 2 and people(result) > 0
    assert len(plan_of(robust_plan(stress(result, samples=2, workers=0), workers=0), "robust")) == 2
    with pytest.raises(InputError, match="do not fit the limit 'two parks'"):
        solved(towns["ten"], 8e6, decisions=[promise(park) for park in ("P1", "P3", "P8")])
