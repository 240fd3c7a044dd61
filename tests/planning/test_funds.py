"""Works and payers against every plan of a small town."""

import numpy as np
import pytest

from tests.capital import capital, more_kinds, plan_of, years_of
from tests.funds import FIRST_YEAR, AgeingTown, ageing_town, drawn_funds, worked_town
from tests.planning.test_contracts import budgets_of, promise
from tests.practice import TWO
from ugs_core import InputError, alternatives, fund_worth, phase, plan, robust_plan, score, stress, why

SEEDS = range(6)


def solved(city, more=(), **settings):
    usual = {"first_year": FIRST_YEAR, "per_capita": 70, "new_park_spacing": 0, "currency": "CAD"}
    return plan(city, capital(more, **usual | settings), workers=0)


def people(result, column="objective"):
    return result.summary[column][0] * result.summary["population"][0]


def assert_paid_by_the_rules(town, result, funds):
    works, years, paid = plan_of(result), years_of(result), result.funding
    assert paid.groupby("site_id")["amount"].sum().to_dict() == pytest.approx(
        {name: town.price(name, own) for name, own in works.items()}
    )
    for fund in funds:
        rows = paid[paid["fund"] == fund["name"]]
        assert rows["amount"].sum() <= fund["amount"] + 0.1
        for name, amount in zip(rows["site_id"], rows["amount"], strict=True):
            its_own = [key for key in works[name] if town.may_pay(fund, name, (key,))]
            assert its_own and amount <= town.price(name, its_own) + 0.1
            assert fund.get("first_year", 0) <= years[name] - FIRST_YEAR + 1 <= fund.get("last_year", 9999)
    from_budgets = paid[paid["fund"] == "budget"]
    borough = from_budgets["site_id"].map(lambda name: town.sites[name].borough)
    assert (
        from_budgets["amount"].groupby(borough).sum().reindex(TWO).fillna(0) <= np.add(budgets_of(result), 0.1)
    ).all()
    for year in range(1, 6):
        so_far = from_budgets["amount"][from_budgets["site_id"].map(years) < FIRST_YEAR + year].sum()
        assert so_far <= sum(budgets_of(result)) * year / 5 + 0.1


@pytest.mark.parametrize("replacement", ["compete", "first"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_plan_is_the_best_that_the_budgets_and_funds_can_pay_for(make_city, seed, replacement):
    layers, funds = ageing_town(seed), drawn_funds(seed)
    town, result = AgeingTown(layers), solved(make_city(layers), funds=funds, replacement=replacement)
    required = town.due_first(budgets_of(result), funds) if replacement == "first" else ()
    best = town.best(budgets_of(result), funds, required)
    assert result.summary["status"][0] == "optimal"
    assert town.own_visitors(plan_of(result)) == pytest.approx(best, rel=1e-6)
    assert people(result) == pytest.approx(best, rel=1e-6)
    assert_paid_by_the_rules(town, result, funds)


@pytest.mark.parametrize("per_capita", [50, 110])
@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_funds_what_is_due_comes_first_as_far_as_it_fits(make_city, seed, per_capita):
    layers = ageing_town(seed)
    town, result = AgeingTown(layers), solved(make_city(layers), per_capita=per_capita)
    required = town.due_first(budgets_of(result), [])
    assert people(result) == pytest.approx(town.best(budgets_of(result), [], required), rel=1e-6)
    assert set(result.assets.dropna(subset="replaced")["site_id"]) == {name for name, _ in required}
    assert ("a backlog of" in " ".join(result.warnings)) == (len(required) < 2)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_loose_proof_and_a_first_answer_still_bound_every_plan(make_city, seed):
    layers, funds, firsts = ageing_town(seed), drawn_funds(seed + 10), []
    scenario = capital(first_year=FIRST_YEAR, per_capita=70, new_park_spacing=0, replacement="compete", funds=funds)
    loose = scenario.change(gap=0.5, gap_of_gain=0.15)
    result = plan(make_city(layers), loose, workers=0, progress=lambda so_far: firsts.append(so_far.result()))
    best = AgeingTown(layers).best(budgets_of(result), funds)
    assert firsts[0].summary["status"][0] == "provisional"
    for own in (firsts[0], result):
        assert people(own) <= best * (1 + 1e-9) <= people(own, "bound") * (1 + 1e-6)
    assert result.summary["gap_of_gain"][0] <= 0.15


@pytest.mark.parametrize("seed", range(3))
def test_a_catalogue_too_large_to_list_is_paid_for_as_well_as_can_be(make_city, seed):
    layers, more = ageing_town(seed), more_kinds(5, seed)
    funds = [{"name": "K", "amount": 400_000, "kinds": ["k1", "k3"]}, {"name": "Any", "amount": 200_000}]
    town = AgeingTown(layers, setup_is_of_its_works=False, more=more)
    result = solved(make_city(layers), more, funds=funds, per_capita=30, replacement="compete")
    assert result.setup.sites.mixes is not None
    assert people(result) == pytest.approx(town.best(budgets_of(result), funds), rel=1e-6)
    assert_paid_by_the_rules(town, result, funds)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_plan_is_the_best_whose_funds_pay_in_their_own_years(make_city, seed):
    layers = ageing_town(seed)
    windows = ({"last_year": 1}, {"first_year": 4}, {"first_year": 2, "last_year": 2})
    funds = [fund | window for fund, window in zip(drawn_funds(seed), windows, strict=True)]
    town, result = AgeingTown(layers), solved(make_city(layers), funds=funds, replacement="compete")
    assert_paid_by_the_rules(town, result, funds)
    assert (result.funding["fund"] != "budget").any()
    assert result.summary["status"][0] == "optimal"
    assert people(result) == pytest.approx(town.best(budgets_of(result), funds, in_years=True), rel=1e-6)
    years = phase(result, workers=0).years.groupby("borough")[["for_projects", "projects"]].cumsum()
    assert (years["projects"] <= years["for_projects"] + 0.1).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_funds_worth_is_the_difference_between_the_best_plans(make_city, seed):
    layers, funds = ageing_town(seed), [*drawn_funds(seed)[:2], {"name": "Grant", "amount": 900_000}]
    city, town = make_city(layers), AgeingTown(layers)
    result, without = (solved(city, funds=own, replacement="compete") for own in (funds, funds[:2]))
    assert people(without) == pytest.approx(town.best(budgets_of(result), funds[:2]), rel=1e-6)
    worth = fund_worth(result, "Grant", workers=0)
    assert worth.people == pytest.approx(town.visitors(plan_of(result)) - town.visitors(plan_of(without)), rel=1e-5)
    assert worth.people > 0 and worth.parks == len(plan_of(result)) - len(plan_of(without))
    assert worth.used == pytest.approx(result.funding.query("fund == 'Grant'")["amount"].sum())


def test_a_grant_for_the_most_deprived_goes_there_though_others_would_gain_more(make_city):
    city, grant = make_city(worked_town()), {"name": "Equity", "amount": 900_000}
    free, tied = (
        solved(city, per_capita=0, replacement="none", funds=[grant | limit]) for limit in ({}, {"most_deprived": 0.2})
    )
    assert plan_of(free) == {"A": ("renewal",)} and plan_of(tied) == {"C": ("renewal",)}
    # 150,000 + 1.3 × (300,000 + 130 × 2,000)
    assert tied.funding.to_numpy().tolist() == [["baseline", "C", "Equity", 878_000]]
    assert tied.boroughs["from_funds"].tolist() == pytest.approx([878_000])


def test_a_promise_may_rest_on_a_fund_and_is_refused_if_the_fund_cannot_pay_it(make_city):
    city, promised = make_city(worked_town()), [promise("Cedar", project="renewal", year=2028)]
    grant = {"name": "Grant", "amount": 880_000, "kinds": ["renewal"]}
    result = solved(city, per_capita=0, decisions=promised, funds=[grant])
    assert years_of(result) == {"C": 2028}
    assert "$878,000 short" in fund_worth(result, "Grant", workers=0).obstacle
    for other in ({"kinds": ["playground"]}, {"first_year": 2029}):
        with pytest.raises(InputError, match=r"(?s)\$878,000 short.*all that the funds may pay"):
            solved(city, per_capita=0, decisions=promised, funds=[grant | other])


@pytest.mark.parametrize(
    ("fund", "words"),
    [
        ({"first_year": 2040}, "is not used. Its years are outside the plan's, 2027 to 2031"),
        ({"kinds": ["replace_court"]}, "Nothing that it may pay for is on offer"),
        ({"kinds": ["replace_playground"], "amount": 5e6, "last_year": 5}, "lapses. The plan has all the works"),
        ({"kinds": ["renewal"], "amount": 1e5}, "The cheapest further works that it may pay for need $0.88 M"),
    ],
)
def test_a_fund_that_is_left_over_is_named_with_its_row_and_the_reason(make_city, fund, words):
    funds = [{"name": "Nothing", "amount": 0}, {"name": "Odd", "amount": 1e6} | fund]
    [warning] = [own for own in solved(make_city(worked_town()), per_capita=0, funds=funds).warnings if "Fund" in own]
    assert "Fund 2, 'Odd'" in warning and words in warning.replace("\u00a0", " ")


def test_every_fund_at_fault_is_named_at_once(make_city):
    funds = [
        {"name": "A", "amount": 1, "boroughs": ["Tovn"]},
        {"name": "B", "amount": 1, "kinds": ["playgrond"]},
        {"name": "C", "amount": 1, "first_year": 4, "last_year": 2},
        {"name": "D", "amount": 1, "last_year": 2029},
    ]
    with pytest.raises(InputError) as raised:
        solved(make_city(worked_town()), funds=funds, first_year=None)
    for line, words in zip(str(raised.value).splitlines(), ("Town", "'playground'", "Swap", "first_year"), strict=True):
        assert line.startswith("Fund ") and words in line
    with pytest.raises(InputError, match="Fund 1 is called 'Budget'"):
        capital(funds=[{"name": "Budget", "amount": 1}])


@pytest.mark.parametrize(
    "settings",
    [
        {"pool_unspent": True},
        {"allocations": ["citywide"]},
        {"objective": "standard", "standard": "playground"},
        {"new_park_reserve": 0.3, "replacement_reserve": 0.2, "parks_per_year": 1},
    ],
)
def test_the_other_questions_keep_to_what_can_be_paid(make_city, settings):
    layers, funds = ageing_town(1), drawn_funds(1)
    town, result = AgeingTown(layers), solved(make_city(layers), funds=funds, **settings)
    budgets = np.array(budgets_of(result)) * (1 - settings.get("replacement_reserve", 0))
    others = [
        alternatives(result, count=1, within=0.5, workers=0),
        robust_plan(stress(result, None, 2, workers=0), workers=0),
    ]
    for other in others:
        for name in other.outcomes:
            assert town.can_pay(plan_of(other, name), budgets + 1, funds)
    assert (result.funding["fund"] != "budget").any()
    assert all(
        why(result, name, workers=0).changes["site_id"].eq(name).any() for name in plan_of(result, result.name_of(None))
    )
    given = score(result.city, {"P01": "renewal"}, result.scenario, workers=0)
    assert given.funding["fund"].tolist() == ["budget"] and given.capital_plan["year"].notna().all()
