"""The questions about a plan, asked of the catalogue's projects."""

import itertools
from functools import cache

import numpy as np
import pandas as pd
import pytest

from tests.practice import KINDS, TWO, Town, chosen, equipped_town, practical
from tests.towns import metres, town, write_city
from ugs_core import (
    InputError,
    Scenario,
    alternatives,
    calibrate,
    export,
    flows,
    load_city,
    phase,
    plan,
    robust_plan,
    score,
    stress,
    value_of_money,
    write_report,
)
from ugs_core.present.tables.assumptions import assumption_tables
from ugs_core.present.tables.robustness import other_plans_table
from ugs_core.questions.given.plan_file import read_plan


@pytest.fixture(scope="module")
def layers():
    return equipped_town(1)


@pytest.fixture(scope="module")
def result(layers, tmp_path_factory):
    return plan(load_city(write_city(tmp_path_factory.mktemp("town"), layers)), practical(per_capita=90), workers=0)


def test_flows_are_the_oracles(layers, result):
    oracle = Town(layers)
    visitors = (oracle.chances([]) * oracle.people[..., None]).sum(axis=1)
    expected = pd.DataFrame(visitors, layers["demand"]["zone"], oracle.sites.index).groupby(level=0).sum().stack()
    ours = flows(result.city, result.scenario).set_index(["zone", "site_id"])["visitors"]
    assert ours.to_dict() == pytest.approx(expected[expected > 0].to_dict(), rel=1e-5)


def test_the_order_of_the_years_equals_enumeration(make_city):
    layers, name = equipped_town(2, parks=3), TWO[0]
    oracle, result = Town(layers), plan(make_city(layers), practical(max_new_parks=0), workers=0)
    projects, money = sorted(chosen(result, borough=name)), result.boroughs["budget"][0] / 5
    worth, cost = cache(lambda done: oracle.visitors(done, name)), cache(oracle.cost)

    def by_year(years):
        return [frozenset(p for p, year in zip(projects, years, strict=True) if year <= end) for end in range(1, 6)]

    orders = map(by_year, itertools.product(range(1, 6), repeat=len(projects)))
    best = max(sum(map(worth, o)) for o in orders if all(cost(done) <= money * n for n, done in enumerate(o, 1)))
    years = phase(result).projects.set_index(["site_id", "project"])["year"]
    assert len(projects) > 2
    assert sum(map(worth, by_year(years[projects].tolist()))) == pytest.approx(best, rel=1e-6)


def test_samples_draw_effects_and_costs(layers, result):
    ranges = {"catalogue.renewal.effect_factor": (0.1, 2)}
    stressed = stress(plan(result.city, result.scenario.change(ranges=ranges), workers=0), samples=3)
    for factor, share in stressed.samples[[*ranges, "share"]].to_numpy():
        oracle = Town(layers, effect={"renewal": factor})
        assert share == pytest.approx(oracle.visitors(chosen(result)) / oracle.people.sum(), rel=1e-6)
    assert chosen(result) == set(map(tuple, stressed.projects.query("in_plan")[["site_id", "project"]].to_numpy()))
    assert robust_plan(stressed).summary["spent"].le(result.summary["budget"][0]).all()

    dearer = {f"catalogue.{key}.cost_factor": (1.9, 2) for key in KINDS}
    samples = stress(plan(result.city, result.scenario.change(ranges=dearer), workers=0), samples=2).samples
    assert (samples["cost"] > 1.7 * result.summary["spent"][0]).all() and samples["dropped"].all()
    assert (samples["share"] < result.summary["share"][0]).all()


def test_the_exported_list_is_scored_as_the_same_plan(result, tmp_path):
    export(result, tmp_path)
    scenario = Scenario.load(tmp_path / "scenario.toml")
    assert scenario == result.scenario
    for file in ("priorities.csv", "sites.csv"):
        given = score(result.city, read_plan(tmp_path / file), scenario, optimum=True)
        assert chosen(given, "given") == chosen(result)
        assert given.summary["share"].tolist() == pytest.approx([result.summary["share"][0]] * 2)
    with pytest.raises(InputError, match="it has one already"):
        score(result.city, {"P00": "playground"}, scenario)


def test_the_value_of_money_equals_enumeration(layers, result):
    oracle, curve = Town(layers), value_of_money(result).curves.query(f"borough == '{TWO[0]}'")
    people = result.boroughs["population"][0]
    assert (curve["share"] * people).tolist() == pytest.approx([oracle.best(TWO[0], b) for b in curve["budget"]])


def test_an_alternative_has_other_projects(result):
    others = alternatives(result, count=1, within=0.05)
    assert chosen(others, "alternative_1") != chosen(result)
    assert float(other_plans_table(others).columns[-1].values.iloc[-1]) > 0


def test_the_report_gives_each_assumption_its_source(result, tmp_path):
    page = write_report(result, tmp_path / "report.html").read_text("utf-8")
    for words in ("What to do first", "Phone data on park visits", "Assumed", "Prices were never set", "Sports court"):
        assert words in page


@pytest.fixture(scope="module")
def phone_data(tmp_path_factory):
    """Trips of any length, with no ages, under β 1.3, an offset of 250 m and a size exponent of 0.4."""
    layers, random = town(3, parks=12, homes=50), np.random.default_rng(0)
    parks, homes = layers["parks"], layers["demand"]
    parks["area_m2"], parks["playground"] = (
        random.uniform(2000, 60_000, len(parks)),
        random.integers(2, size=len(parks)),
    )
    apart = np.linalg.norm(metres(homes)[:, None] - metres(parks), axis=2) - np.sqrt(
        parks["area_m2"].to_numpy() / np.pi
    )
    appeal = ((parks["area_m2"] / 1e4) ** 0.4 + 0.6 * parks["playground"]).to_numpy()
    pull = appeal / (250 + 1.3 * np.maximum(apart, 0)) ** 1.3
    table = pd.DataFrame(random.poisson(400 * pull / pull.sum(axis=1, keepdims=True)), homes["id"], parks["id"])
    table = table.rename_axis(index="origin", columns="park").stack().rename("visitors").reset_index()
    stray = pd.DataFrame({"origin": ["H00"], "park": ["509"], "visitors": [7]})
    return load_city(write_city(tmp_path_factory.mktemp("town"), layers)), pd.concat(
        [table[table["visitors"] > 0], stray]
    )


def test_flows_from_beyond_the_reach_give_back_the_truth(phone_data):
    playground = {"cost": 1, "children": 0.3, "adults": 0.3, "seniors": 0.3}
    scenario = Scenario.preset("practical", base_children=1, catalogue={"playground": playground})
    fit = calibrate(*phone_data, scenario)
    found = fit.parameters.set_index("parameter")
    truth = {"beta_adults": 1.3, "area_exponent": 0.4, "distance_offset": 250, "catalogue.playground.effect_factor": 2}
    for key, value in truth.items():
        assert (
            found["identified"][key]
            and abs(found["estimate"][key] - value) < 1.5 * (found["high"] - found["estimate"])[key]
        )
    assert fit.predicted["observed"].sum() == phone_data[1]["visitors"].sum() - 7
    for words in ("flows from 150 origins", "beyond the plan's reach", "'509'", "no ages"):
        assert words in " ".join(fit.notes)
    applied = fit.apply(scenario)
    assert (applied.reach, applied.distance_offset) == (
        1200,
        pytest.approx(found["estimate"]["distance_offset"], abs=1e-3),
    )
    assert "Fitted to observed visits" in assumption_tables(phone_data[0], applied)[1].html()
