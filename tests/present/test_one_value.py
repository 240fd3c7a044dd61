"""A figure has one value on every page, and each page says only what is true of the plan on it."""

import re

import pandas as pd
import pytest

from tests.capital import CapitalTown, capital
from tests.practice import TWO, equipped_town, practical
from ugs_core import InputError, plan, stress, value_of_money, write_report
from ugs_core.present.summary import budget_sentences, headline_figures
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.tables.decisions import decision_lines
from ugs_core.present.tables.plan import borough_table, stage_one_table
from ugs_core.present.tables.robustness import chosen_table
from ugs_core.present.tables.value import value_table
from ugs_core.present.view import PlanView
from ugs_core.present.words import GROWTH, MONEY
from ugs_core.workspace.editing.decisions import outside_sentence

BOTH = ["baseline", "fair"]
BASELINES = dict(zip(TWO, (2.6e6, 2e6), strict=True))


def column(table, heading, group=""):
    """The values of a column, by the first column's."""
    [found] = [own for own in table.columns if (own.heading, own.group) == (heading, group)]
    return dict(zip(table.columns[0].values, found.values, strict=True))


@pytest.fixture
def pooled(make_city):
    """The first borough has one small park to improve, so most of its money is left over."""
    layers = equipped_town(parks=3)
    layers["parks"]["area_m2"] = [1500, 500, 500, 9000, 9000, 40_000]
    layers["lots"] = layers["lots"][1:]
    boroughs = {
        name: {"baseline": amount, "rho": 2 - number} for number, (name, amount) in enumerate(BASELINES.items())
    }
    return plan(make_city(layers), capital(pool_unspent=True, allocations=BOTH, boroughs=boroughs), workers=0)


def test_money_and_compare_say_that_fair_moves_the_same_sum(make_city):
    layers = equipped_town(1, parks=4)
    result = plan(make_city(layers), capital(pool_unspent=True, allocations=BOTH, per_capita=150), workers=0)
    budgets = result.boroughs.pivot(index="borough", columns="allocation", values="budget")
    cut = MONEY((budgets["baseline"] - budgets["fair"]).clip(lower=0).sum(), result.setup.currency)
    before_pooling = (result.budgets["baseline"] - result.budgets["fair"]).clip(lower=0).sum()
    assert cut != MONEY(before_pooling, result.setup.currency)
    assert f"Fair moves {cut} from" in " ".join(budget_sentences(result))
    assert f"gets {cut} less" in " ".join(Comparison(*(PlanView(result, name) for name in BOTH)).verdict())
    assert column(stage_one_table(result), "Fair", "After pooling") == budgets["fair"].to_dict()


def test_the_headline_says_when_pooling_takes_a_borough_past_the_limit(pooled):
    view = PlanView(pooled, "fair")
    changes = view.boroughs.set_index("borough")["budget"] / pd.Series(BASELINES) - 1
    assert changes[TWO[1]] > 0.3 and changes[TWO[0]] < -0.3
    assert "pooling takes 2 boroughs past the 30.0\u00a0% limit" in str(headline_figures(view)).replace(
        "\\xa0", "\u00a0"
    )
    assert any(f"{GROWTH(changes[TWO[1]])} on its baseline" in figure.beside for figure in headline_figures(view, 1))
    verdict = " ".join(Comparison(PlanView(pooled, "baseline"), view).verdict())
    assert f"{TWO[1]} ({GROWTH(changes[TWO[1]])})" in verdict
    within = plan(pooled.city, pooled.scenario.change(delta=1), workers=0)
    assert "past the" not in str(headline_figures(PlanView(within, "baseline")))


def test_what_more_would_buy_shows_the_share_that_the_plan_page_does(make_city):
    result = plan(make_city(equipped_town(parks=4)), practical(), workers=0)
    view = PlanView(result, "baseline")
    table = value_table(value_of_money(result), view)
    on_the_plan_page = column(borough_table(view), "Share", "Baseline")
    assert column(table, "In this plan", "Share") == {name: on_the_plan_page[name] for name in TWO}
    assert column(table, "Planned alone", "Share") != column(table, "In this plan", "Share")


@pytest.mark.parametrize("by_contract", [True, False])
def test_a_project_outside_the_plan_shows_what_it_would_cost(make_city, by_contract):
    layers = equipped_town(parks=4)
    scenario = capital(per_capita=100) if by_contract else practical(per_capita=70)
    tested = stress(plan(make_city(layers), scenario, workers=0), samples=8)
    others = tested.projects[~tested.projects["in_plan"]]
    oracle = CapitalTown(layers) if by_contract else CapitalTown(layers, fees=0, setup=0)
    assert len(others) and not others["cost"].any()
    for row in others.query("kind == 'existing'").itertuples():
        assert row.price == pytest.approx(oracle.cost({row.site_id: tuple(row.project.split("+"))}))
    assert min(next(own for own in chosen_table(tested).columns if own.heading == "Added cost").values) > 0


@pytest.mark.slow
def test_a_report_has_only_its_own_plans_cautions(make_city, tmp_path):
    boroughs = {name: {"baseline": 4e6, "rho": 2 - number} for number, name in enumerate(TWO)}
    result = plan(make_city(equipped_town()), capital(allocations=BOTH, delta=0.9, boroughs=boroughs), workers=0)
    for own, other in (BOTH, BOTH[::-1]):
        report = write_report(result, tmp_path / f"{own}.html", own).read_text("utf-8")
        cautions = " ".join(PlanView(result, own).warnings)
        assert re.search(rf"[Tt]he {own} (plan|split)", cautions)
        assert not re.search(rf"[Tt]he {other} plan leaves|money in the {other} plan", report)


def test_a_promise_in_another_borough_is_named_as_outside_the_plan(make_city):
    layers = equipped_town()
    layers["parks"] = layers["parks"].assign(area_m2=9000, name=["Jarry Nord", "Molson", "Jarry", "Molson"])
    city = make_city(layers)
    rows = [{"park": site, "decision": "require", "project": "renewal"} for site in ("P00", "P02")]
    alone = capital(only_boroughs=["Mid"], per_capita=400)
    view = PlanView(plan(city, alone.change(decisions=rows), workers=0), "baseline")
    assert (
        f"outside this plan, because its borough is not being planned: Jarry Nord (P00), {TWO[0]}." in view.warnings[0]
    )
    assert ["outside this plan" in line for line in decision_lines(view)] == [True, False]
    assert outside_sentence(view.result.scenario, view.result.setup.design_space.parks).endswith(": Jarry Nord (P00).")
    for typed, suggested in (
        ("Molson", r"\(P03\), Mid Town, [^;o]*; Molson \(P01\).*outside"),
        ("Jarr", r"id: Jarry \(P02\)"),
    ):
        with pytest.raises(InputError, match=suggested):
            plan(city, alone.change(decisions=[{"park": typed, "decision": "require"}]), workers=0)
