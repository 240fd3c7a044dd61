"""The capital plan against every plan of a small town."""

import numpy as np
import pytest

from tests.capital import CapitalTown, capital, plan_of, years_of
from tests.practice import TWO, equipped_town
from tests.towns import degrees
from ugs_core import InputError, Scenario, phase, plan

SEEDS = range(4)


def roomy_town(seed, parks=3, lots=1):
    layers = equipped_town(seed, parks=parks, lots=lots)
    layers["parks"]["area_m2"] = np.random.default_rng(seed).choice([1500, 3500, 6000], len(layers["parks"]))
    return layers


def solved(city, **settings):
    return plan(city, capital(**settings), workers=0)


def budgets_of(result):
    return result.boroughs["budget"].tolist()


def promise(park, **more):
    return {"park": park, "decision": "require", **more}


def test_the_preset_is_practical_with_contracts():
    ours, practical = Scenario.preset("capital"), Scenario.preset("practical")
    differing = {key for key in Scenario.model_fields if getattr(ours, key) != getattr(practical, key)}
    limits = {"works_together", "setup_cost", "fees", "pool_unspent", "new_park_spacing", "rest_years"}
    limits |= {"replacement_reserve", "needs_evidence", "search_area_share"}
    assert differing == {*limits, "replacement", "points_weight", "based_on", "catalogue", "ranges", "gap_of_gain"}
    assert ours.catalogue["exercise"].effects == [0, 0.05, 0.2]
    assert ours.ranges["catalogue.court.effect_factor"][0] == 0


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("many", [30, 0], ids=["searched", "rounded and exchanged"])
def test_each_borough_has_its_best_contracts_at_their_true_price(make_city, monkeypatch, seed, many):
    monkeypatch.setattr("ugs_core.planning.results.timing.FEW_CONTRACTS", many)
    layers = roomy_town(seed)
    town, result = CapitalTown(layers), solved(make_city(layers))
    ours = plan_of(result)
    for borough, budget in zip(TWO, budgets_of(result), strict=True):
        best = max(town.visitors(other, borough) for other in town.plans(borough, budget))
        assert town.visitors(town.part(ours, borough), borough) == pytest.approx(best, rel=1e-7)
    table = result.capital_plan
    assert (table["capital"] + table["upkeep"]).tolist() == pytest.approx([town.price(*row) for row in ours.items()])
    assert table["gain"].sum() == pytest.approx(town.visitors(ours) - town.visitors({}))
    by_park = result.priorities.groupby("site_id")[["capital", "gain"]].sum().loc[table["site_id"]]
    assert by_park.to_numpy() == pytest.approx(table[["capital", "gain"]].to_numpy())
    total, pace = sum(budgets_of(result)), town.pace(ours, budgets_of(result))
    assert town.fits(ours, years_of(result), total) and town.keeps_pace(ours, years_of(result), pace)
    orders = (years for years in town.timings(ours, total) if town.keeps_pace(ours, years, pace))
    best = max(town.gain_over_the_years(ours, years) for years in orders)
    assert town.gain_over_the_years(ours, years_of(result)) >= (0.98 if many else 0.85) * best  # neither is exact


@pytest.mark.parametrize("seed", SEEDS)
def test_a_cap_on_parks_is_shared_in_the_best_way(make_city, seed):
    layers = roomy_town(seed, parks=4, lots=0) | {"lots": roomy_town(seed)["lots"][:1]}
    town, city = CapitalTown(layers), make_city(layers)
    result = solved(city, parks_per_year=1, per_capita=200)
    assert len(solved(city, per_capita=200).capital_plan) > 5  # so the cap binds
    plans = [other for other in town.city_plans(budgets_of(result)) if len(other) <= 5]
    best = max(map(town.own_visitors, plans))
    summary = result.summary.iloc[0]
    assert town.own_visitors(plan_of(result)) == pytest.approx(best, rel=1e-7)
    assert summary["status"] == "optimal" and summary["bound"] * summary["population"] >= best * (1 - 1e-7)
    assert town.fits(plan_of(result), years_of(result), sum(budgets_of(result)), cap=1)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_programme_has_the_plans_years_money_and_gap(make_city, seed):
    layers = roomy_town(seed, parks=2)
    town, result = CapitalTown(layers), solved(make_city(layers), per_capita=90)
    total, programme = sum(budgets_of(result)), phase(result, workers=0)
    best = max(
        town.own_visitors(other) for other in town.city_plans(budgets_of(result)) if any(town.timings(other, total))
    )
    assert town.own_visitors(plan_of(result)) == pytest.approx(best, rel=1e-7)
    assert (programme.gap, programme.joint_gap) == pytest.approx(tuple(result.summary[["gap", "gap_of_gain"]].iloc[0]))
    assert programme.projects.groupby("site_id")["year"].first().to_dict() == years_of(result)
    by_borough = programme.years.groupby("borough")[["for_projects", "projects"]].cumsum()
    assert (by_borough["projects"] <= by_borough["for_projects"] + 1e-3).all()
    assert programme.years.groupby("year")["for_projects"].sum().tolist() == pytest.approx([total / 5] * 5)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_promised_year_limits_what_else_its_contract_takes(make_city, seed):
    layers = roomy_town(seed, parks=2)
    town, city = CapitalTown(layers), make_city(layers)
    result = solved(city, per_capita=120, first_year=2027, decisions=[promise("Parc Hebert 1", year=2027)])
    total = sum(budgets_of(result))
    plans = [other for other in town.city_plans(budgets_of(result)) if "P01" in other]
    best = max(town.own_visitors(other) for other in plans if any(town.timings(other, total, {"P01": 1})))
    assert years_of(result)["P01"] == 2027
    assert town.own_visitors(plan_of(result)) == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("allocation", ["baseline", "citywide"])
@pytest.mark.parametrize("xs", [(1100, 1000, 1300, 1500), (1150, 1140, 1260, 2300)])
def test_new_parks_keep_apart_across_boroughs(make_city, xs, allocation):
    layers = roomy_town(0, parks=2, lots=2)
    layers["parks"]["area_m2"] = 900
    layers["lots"] = layers["lots"].assign(**degrees([(x, 600 + 30 * n) for n, x in enumerate(xs)]), area_m2=1000)
    town, city = CapitalTown(layers), make_city(layers)
    settings = {"per_capita": 150, "allocations": [allocation], "delta": 0}
    assert not town.is_spaced(plan_of(solved(city, new_park_spacing=0, **settings), allocation), 300)
    result = solved(city, **settings)
    value = town.own_visitors if allocation == "baseline" else town.visitors
    best = max(value(other) for other in town.city_plans(budgets_of(result)) if town.is_spaced(other, 300))
    assert town.is_spaced(plan_of(result, allocation), 300)
    assert value(plan_of(result, allocation)) == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_pooled_money_moves_and_no_borough_loses_what_it_was_using(make_city, seed):
    layers = roomy_town(seed)
    town, city = CapitalTown(layers), make_city(layers)
    stated = {"boroughs": {TWO[0]: {"baseline": 1.5e6}, TWO[1]: {"baseline": 460_000}}}  # too little for a contract
    stated["boroughs"][TWO[0]]["baseline"] = town.cost(plan_of(solved(city, **stated))) + 400_000
    apart, pooled = solved(city, **stated), solved(city, pool_unspent=True, **stated)
    before, after = apart.boroughs, pooled.boroughs
    assert after["budget"].tolist() == pytest.approx((before["budget"] + after["moved"]).tolist())
    assert after["moved"].sum() == pytest.approx(0, abs=1e-3) and pooled.summary["moved"][0] > 0
    assert (after["budget"] >= before["spent"] - 1e-3).all() and (after["spent"] <= after["budget"] + 1e-3).all()
    assert (after["objective"] >= before["objective"] - 1e-12).all()
    assert any("of the money moves" in warning for warning in pooled.warnings) == (
        pooled.summary["moved"][0] > 0.1 * after["budget"].sum()
    )
    assert after["objective"].sum() > before["objective"].sum()
    for borough, budget in zip(TWO, after["budget"], strict=True):
        best = max(town.visitors(other, borough) for other in town.plans(borough, budget))
        assert town.visitors(town.part(plan_of(pooled), borough), borough) == pytest.approx(best, rel=1e-7)


def test_unspent_money_has_its_cause_and_cure(make_city):
    city = make_city(roomy_town(0))
    poor = {"boroughs": {name: {"baseline": 400_000} for name in TWO}}
    assert "Switch on pool_unspent" in " ".join(solved(city, **poor).warnings)
    assert "parks_per_year allows" in " ".join(solved(city, per_capita=900, years=2, parks_per_year=1).warnings)
    assert "Add kinds to the catalogue" in " ".join(solved(city, per_capita=2000, pool_unspent=True).warnings)
    assert "The cheapest at another park costs $0.49" in " ".join(
        solved(city, total_budget=3e5, currency="CAD").warnings
    )


def test_a_total_is_shared_by_residents_after_what_is_stated(make_city):
    city = make_city(roomy_town(0))
    budgets = solved(city, total_budget=3e6).budgets
    assert budgets["baseline"].tolist() == pytest.approx(
        (3e6 * budgets["population"] / budgets["population"].sum()).tolist()
    )
    assert budgets["fair"].sum() == pytest.approx(3e6)
    stated = {"boroughs": {TWO[0]: {"baseline": 1e6}}}
    assert solved(city, total_budget=3e6, **stated).budgets["baseline"].tolist() == pytest.approx([1e6, 2e6])
    with pytest.raises(InputError, match="100,000 more than total_budget"):
        solved(city, total_budget=9e5, **stated)
    paper = plan(city, Scenario(total_budget=2e6, min_budget_factor=6), workers=0).budgets
    assert paper["baseline"].sum() == pytest.approx(2e6) and (paper["baseline"] >= paper["min_budget"]).all()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("settings", [{"carry_over": False}, {"yearly_budgets": [0, 0, 1e6, 0, 1e6]}])
def test_every_contract_fits_the_money_of_its_year(make_city, seed, settings):
    layers = roomy_town(seed)
    town, result = CapitalTown(layers), solved(make_city(layers), **settings)
    table = result.capital_plan
    spent = np.bincount(table["year"].astype(int), table["capital"] + table["upkeep"], 6)[1:]
    if "carry_over" in settings:
        assert town.fits(plan_of(result), years_of(result), sum(budgets_of(result)), carry_over=False)
    else:
        assert (np.cumsum(spent) <= np.cumsum(settings["yearly_budgets"]) + 1e-3).all()
    assert len(table) and result.summary["status"][0] == "optimal"


def test_a_park_rests_after_a_renewal_unless_it_is_required(make_city):
    layers = roomy_town(0)
    layers["parks"]["last_renewed"] = ["2018", "03/2017", "2020/01/01 00:00:00+00", "1970-01-01", "-", "lately"]
    city = make_city(layers)
    rich = {"per_capita": 2000, "first_year": 2027}
    renewed = {site for site, works in plan_of(solved(city, **rich)).items() if "renewal" in works}
    assert renewed == {"P01", "P03", "P04", "P05"}
    assert "renewal" in plan_of(solved(city, decisions=[promise("P00", project="renewal")], **rich))["P00"]
    assert any("lately" in finding.message for finding in city.findings)


def test_numbered_designs_take_fees_and_a_set_up_too(small_city):
    base = Scenario(per_capita=400, gap=0, allocations=["baseline"], require=["P00"], fix={"P01": 2})
    plain, dear = (plan(small_city, base.change(**more), workers=0) for more in ({}, {"fees": 0.5, "setup_cost": 1000}))
    before, after = (result.capital_plan.set_index("site_id")["capital"]["P01"] for result in (plain, dear))
    assert after == pytest.approx(1.5 * before + 1000)
