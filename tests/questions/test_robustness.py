import itertools
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

from tests.oracle import Borough
from tests.towns import town
from ugs_core import InputError, Scenario, alternatives, plan, robust_plan, stress, sweep, write_report
from ugs_core.questions.uncertainty.cases import read_case
from ugs_core.questions.uncertainty.sweeps import parse_values
from ugs_core.runtime.runtime import process_runtime
from ugs_core.utils.paths import ROOT

WIDE = {"beta_adults": (0, 3), "no_choice_scale": (0.1, 30), "existing_theta_scale": (0, 4), "per_capita": (1, 9)}
SCENARIO = Scenario(gap=0, per_capita=90, allocations=["baseline"], ranges=WIDE)


def oracles(samples, name, layers):
    return [
        Borough(
            layers,
            name,
            (1.5, row.beta_adults, 1.5),
            row.no_choice_scale,
            row.existing_theta_scale * np.array([0, 0.5, 1]),
        )
        for row in samples.itertuples()
    ]


@pytest.mark.parametrize("seed", range(4))
def test_regret_frequencies_and_the_robust_plan_equal_enumeration(make_city, seed):
    layers = town(seed, names=["A"], parks=4, candidates=1, homes=40)
    result = plan(make_city(layers), SCENARIO.change(seed=seed, per_capita=40), workers=0)
    tested = stress(result, samples=6)
    versions, budget = oracles(tested.samples, "A", layers), result.boroughs["budget"][0]
    plans = [p for p in versions[0].plans() if versions[0].cost(p) <= budget]
    shares = np.array([[version.share(p) for p in plans] for version in versions])
    ours = shares[:, plans.index(versions[0].chosen(result.sites))]
    assert tested.samples["regret"].tolist() == pytest.approx((shares.max(axis=1) - ours).tolist(), abs=1e-6)
    chosen = (np.array(plans)[shares.argmax(axis=1)] > versions[0].today).mean(axis=0)
    assert tested.projects.set_index("site_id")["chosen"].reindex(
        versions[0].ids, fill_value=0
    ).tolist() == pytest.approx(chosen.tolist())

    robust = robust_plan(tested)
    found = plans.index(versions[0].chosen(robust.sites.query("allocation == 'robust'")))
    assert shares.mean(axis=0)[found] == pytest.approx(shares.mean(axis=0).max(), rel=1e-6)
    assert robust.summary["objective"][1] == pytest.approx(shares.mean(axis=0).max(), rel=1e-6)
    assert "Dislike of walking: adults (β) from" in tested.notes[0]
    assert "per_capita" in tested.notes[1]


def test_alternatives_differ_and_stay_within_the_distance(make_city):
    result = plan(
        make_city(town(3, parks=12, candidates=6, homes=60)), Scenario(per_capita=70, allocations=["fair"]), workers=0
    )
    others = alternatives(result, count=2, within=0.03)
    shares = others.boroughs.pivot(index="borough", columns="allocation", values="share")
    assert (shares.min(axis=1) >= shares["fair"] - 0.03).all()
    assert (others.boroughs["spent"] <= others.boroughs["budget"]).all()
    money = others.sites.assign(extra=lambda t: t["cost"] - t["cost_today"]).pivot(
        index="site_id", columns="allocation", values="extra"
    )
    for earlier, later in itertools.combinations(["fair", "alternative_1", "alternative_2"], 2):
        assert money[earlier][money[later] > 0].sum() < 0.8 * money[earlier].sum()


@pytest.mark.parametrize("settings", [{"allocations": ["equity"]}, {"demand": "zones"}, {"cross_borders": True}])
def test_alternatives_keep_their_share_when_the_objective_is_another_figure(make_city, settings):
    for seed in range(4):
        result = plan(make_city(town(seed)), Scenario(per_capita=100, **settings), workers=0)
        shares = alternatives(result, count=1).boroughs.pivot(index="borough", columns="allocation", values="share")
        assert (shares.min(axis=1) >= shares[result.scenario.allocations[0]] - 0.005).all()


def test_a_borough_tested_alone_keeps_its_citywide_budget(make_city):
    city = make_city(town(1))
    result = plan(
        city, Scenario(per_capita=100, allocations=["citywide"], only_boroughs=["Mid Town"], gap=0), workers=0
    )
    samples = stress(result, samples=4).samples
    for row in samples.itertuples():
        drawn = {key: getattr(row, key) for key in result.scenario.ranges}
        held = {"Mid Town": {"baseline": result.boroughs["budget"][0]}}
        alone = plan(city, result.scenario.change(allocations=["baseline"], boroughs=held, **drawn), workers=0)
        assert row.share_best == pytest.approx(alone.boroughs["share"][0])


def test_a_report_refuses_the_test_of_another_plan(small_city, tmp_path):
    result = plan(small_city, workers=0)
    tested = stress(result, "baseline", samples=2)
    for other, allocation in ((result, "fair"), (plan(small_city, Scenario(per_capita=90), workers=0), "baseline")):
        with pytest.raises(InputError, match="of another plan"):
            write_report(other, tmp_path / "report.html", allocation, tested)


def test_a_sweep_of_two_settings_and_a_tornado_equal_single_plans(small_city):
    table = sweep(
        small_city, SCENARIO, dict(map(parse_values, ["years=2:3:5", "method=cuts", "no_choice_scale=0.5,2"]))
    )
    assert table[["years", "no_choice_scale"]].to_numpy().tolist() == [[2, 0.5], [2, 2], [3, 0.5], [3, 2]]
    assert table["share"][1] == plan(small_city, SCENARIO.change(years=2, no_choice_scale=2)).summary["share"][0]
    tornado = sweep(small_city, SCENARIO).set_index(["setting", "value"])["share"]
    assert len(tornado) == 9
    assert tornado["beta_adults", 3] == plan(small_city, SCENARIO.change(beta_adults=3)).summary["share"][0]


def test_a_corner_with_no_plan_does_not_cost_the_rest(small_city):
    table = sweep(small_city, SCENARIO.change(require=["C00"]), {"per_capita": [0, 90]})
    assert ("short" in table["problem"][0], table["problem"][1], table["share"].isna().tolist()) == (
        True,
        "",
        [True, False],
    )
    with pytest.raises(InputError, match="Did you mean 'delta'"):
        sweep(small_city, SCENARIO, {"detla": [0]})


@pytest.mark.slow
def test_a_killed_run_resumes_with_nothing_lost_or_repeated(ugs, town_folder, tmp_path):
    def command(out):
        return ["sweep", town_folder, "--samples", "60", "--out", tmp_path / out]

    def cases():
        return {path.name: path.stat().st_mtime_ns for path in (tmp_path / "killed" / "cases").glob("*.json")}

    with subprocess.Popen([sys.executable, "-m", "ugs_core.cli", *command("killed")]) as process:
        while len(cases()) < 5 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    before = cases()
    assert 5 <= len(before) < 60
    for out in ("killed", "whole"):
        process_runtime().cache.clear()
        assert ugs(*command(out))[0] == 0
    assert (len(cases()), before.items() <= cases().items()) == (60, True)
    for name in ("samples.csv", "projects.csv"):
        assert (tmp_path / "killed" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_saved_cases_are_not_reused_for_other_data(make_city, tmp_path):
    layers = town()
    first = sweep(make_city(layers), SCENARIO, {"delta": [0]}, folder=tmp_path)
    layers["demand"].loc[0, "adults"] += 1000
    assert sweep(make_city(layers), SCENARIO, {"delta": [0]}, folder=tmp_path)["population"][0] == pytest.approx(
        first["population"][0] + 1000
    )


def test_a_case_of_format_1_opens_whole():
    case = read_case(ROOT / "tests" / "samples" / "case_v1.json")
    assert pd.DataFrame(case.summary)["allocation"].tolist() == list(case.projects) == ["baseline", "fair"]
    assert all(case.projects.values())
