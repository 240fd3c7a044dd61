import html
import time
from importlib.metadata import version

import pandas as pd
import pytest

from tests.practice import equipped_town
from tests.towns import town, write_city
from tests.visits import busy_town, survey, true_chances
from ugs_core import Scenario
from ugs_core.cli.progress import progress_bar
from ugs_core.runtime.runtime import process_runtime


def test_solve_writes_the_promised_columns_and_a_scenario_that_reruns_it(ugs, town_folder, tmp_path):
    options = ["--set", "delta=0.1", "--set", "new.theta=1,2", "--allocation", "fair", "--borough", "West End"]
    code, text = ugs("solve", town_folder, "--out", tmp_path / "a", *options)
    assert (code, "Proven" in text) == (0, True)
    boroughs, sites = (pd.read_csv(tmp_path / "a" / name) for name in ("boroughs.csv", "sites.csv"))
    assert " ".join(boroughs.columns[:16]) == (
        "allocation borough population min_budget budget spent share_today share bound gap status "
        "l1 l2 worst_walk unserved seconds"
    )
    assert " ".join(sites.columns[:9]) == "allocation borough site_id name kind design cost lon lat"
    assert boroughs[["allocation", "borough"]].to_numpy().tolist() == [["fair", "West End"]]
    assert ugs("solve", town_folder, "--out", tmp_path / "b", "--scenario", tmp_path / "a" / "scenario.toml")[0] == 0
    assert (tmp_path / "b" / "sites.csv").read_bytes() == (tmp_path / "a" / "sites.csv").read_bytes()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "delta=30"], "delta is 30, but must be a number from 0 to 1. It is a fraction"),
        (["--set", "years=2.5"], "a whole number from 1 to 50"),
        (["--set", "per_capita=nan"], "per_capita is nan"),
        (["--set", "detla=0.2"], "Did you mean 'delta'?"),
        (["--set", "delta"], "KEY=VALUE"),
        (["--set", "delta.x=1"], "has no parts"),
        (["--set", "new.theta_children=[1]"], "one value per design"),
        (
            ["--preset", "paper", "--set", "boroughs.West End.baseline=1000"],
            "short: its baseline of CA$1,000 does not cover the maintenance",
        ),
        (["--allocation", "fiar"], "'fair'"),
        (["--borough", "Wets End"], "Did you mean 'West End'?"),
        (["--scenario", "nowhere.toml"], "Cannot read nowhere.toml"),
    ],
)
def test_a_mistake_in_a_setting_exits_2_with_its_fix(ugs, town_folder, tmp_path, options, message):
    code, text = ugs("solve", town_folder, "--out", tmp_path / "out", *options)
    assert (code, message in text) == (2, True), text
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("command", [["check"], ["solve", "--out", "out"], ["app"]])
def test_every_missing_layer_and_column_is_named_at_once(ugs, tmp_path, command):
    layers = town()
    folder = write_city(
        tmp_path, {**layers, "demand": None, "parks": layers["parks"].rename(columns={"area_m2": "size"})}
    )
    code, text = ugs(*command, folder)
    assert code == 2
    assert "demand: This layer is missing" in text
    assert 'columns = { area_m2 = "size" }' in text


def test_results_never_overwrite_the_city(ugs, town_folder):
    code, text = ugs("solve", town_folder, "--out", town_folder)
    assert (code, "own folder" in text) == (2, True)


def test_check_with_no_city_reads_the_demo(ugs):
    code, text = ugs("check")
    assert (code, "19 boroughs" in text, "parks are generated" in text) == (0, True, True)


def test_why_and_score(ugs, town_folder, tmp_path):
    assert "the best plan for Côte-Est" in ugs("why", town_folder, "--site", "C00", "--preset", "paper")[1]
    assert ugs("why", town_folder, "--site", "C00")[1].strip().endswith("min_budget.")
    assert "Forbidden" in ugs("why", town_folder, "--set", "forbid=P00,P01", "--set", "fix.C01=0")[1]
    (tmp_path / "mine.csv").write_text("site_id,design\nP01,3")
    assert ugs("score", tmp_path / "mine.csv", town_folder, "--out", tmp_path / "out")[0] == 0
    assert set(pd.read_csv(tmp_path / "out" / "summary.csv")["allocation"]) == {"given", "same_money"}


@pytest.mark.parametrize(
    ("command", "file"),
    [(["phase"], "programme.csv"), (["value"], "curves.csv"), (["value", "--target", "0.3"], "least_budget.csv")],
)
def test_the_money_commands_write_their_tables(ugs, town_folder, tmp_path, command, file):
    options = ["--allocation", "equity", "--borough", "Mid Town", "--set", "per_capita=100"]
    assert ugs(*command, town_folder, "--out", tmp_path, *options)[0] == 0
    assert set(pd.read_csv(tmp_path / file)["borough"]) == {"Mid Town"}


@pytest.mark.slow
def test_calibrate_sweep_and_report_follow_each_other(ugs, tmp_path):
    city, out = write_city(tmp_path / "city", busy_town()), tmp_path / "out"
    survey(true_chances(busy_town()), 2000, 0).to_csv(tmp_path / "survey.csv")
    assert ugs("calibrate", tmp_path / "survey.csv", city, "--out", out, "--preset", "paper")[0] == 0
    common = [city, "--out", out, "--scenario", out / "scenario.toml", "--samples", 3, "--from-fit"]
    code, text = ugs("sweep", *common, "--vary", "delta=0:0.4:3", "--tornado", "--robust", "--alternatives", 1)
    assert (code, "No-regret projects" in text) == (0, True), text
    solved = set((out / "cases").iterdir())
    assert ugs("report", *common)[0] == 0
    assert set((out / "cases").iterdir()) == solved
    report = (out / "report.html").read_text("utf-8")
    assert "--samples 3 --from-fit" in report
    assert Scenario.from_toml(html.unescape(report.split("<pre>")[-1].split("</pre>")[0])) == Scenario.load(
        out / "scenario.toml"
    )
    assert ugs("sweep", city, "--out", out, "--vary", "delta=0:1")[0] == ugs("sweep", city, "--out", out)[0] == 2


def test_a_list_that_is_set_twice_keeps_both_and_older_maps_are_pointed_out(ugs, town_folder, tmp_path):
    (tmp_path / "map_equity.png").write_bytes(b"from another run")
    twice = ["--set", "forbid=C00", "--set", "forbid=C01", "--set", "delta=0.1", "--set", "delta=0.2"]
    code, text = ugs("solve", town_folder, "--out", tmp_path, "--allocation", "fair", *twice)
    scenario = Scenario.load(tmp_path / "scenario.toml")
    assert (code, scenario.forbid, scenario.delta) == (0, ("C00", "C01"), 0.2)
    assert "left as they are: map_equity.png." in text
    assert "demo" not in text
    assert "this is the demo" in ugs("check")[1]


def test_the_preset_practical_writes_a_ranked_list_and_reruns(ugs, tmp_path):
    city = write_city(tmp_path / "city", equipped_town())
    code, text = ugs("solve", city, "--preset", "practical", "--set", "per_capita=90", "--out", tmp_path / "a")
    assert code == 0 and "what to do first" in text and "Warning: Prices were never set" in text
    assert " ".join(pd.read_csv(tmp_path / "a" / "priorities.csv")) == (
        "allocation rank borough site_id name area_m2 project capital upkeep gain gain_per_million lon lat"
        " check_on_site"
    )
    assert ugs("solve", city, "--scenario", tmp_path / "a" / "scenario.toml", "--out", tmp_path / "b")[0] == 0
    assert (tmp_path / "a" / "priorities.csv").read_bytes() == (tmp_path / "b" / "priorities.csv").read_bytes()
    assert ugs("why", city, "--preset", "usual")[0] == 2


def test_standard_says_what_a_target_costs(ugs, town_folder, tmp_path):
    code, text = ugs("standard", town_folder, "--set", "standard=who", "--trade-off", "--out", tmp_path)
    assert code == 0 and "No money reaches 95" in text
    assert len(pd.read_csv(tmp_path / "trade_off.csv")) == 6 and len(pd.read_csv(tmp_path / "left.csv"))


def test_the_version_is_the_installed_packages(ugs):
    assert ugs("--version") == (0, f"UGS Planner {version('ugs-planner')}\n")


def test_the_log_is_written_only_when_asked(ugs, town_folder):
    def output(*flags):
        process_runtime().cache.clear()
        return ugs("why", town_folder, *flags)[1]

    assert "Solving: " in (steps := output("--verbose")) and "SCIP" not in steps
    assert "SCIP Status" in output("--scip-log")
    assert "Solving: " not in output()


def test_a_long_wait_is_never_silent(monkeypatch, capsys):
    monkeypatch.setattr("ugs_core.cli.progress.SECONDS_BETWEEN_LINES", 0.01)
    said, deadline = "", time.monotonic() + 60
    with progress_bar() as report:
        report(0.5, "Waiting for Verdun.")
        while "Waiting for Verdun." not in said and time.monotonic() < deadline:
            time.sleep(0.01)
            said += capsys.readouterr().err
    assert " s: Waiting for Verdun." in said


def test_commands_start_from_capital_and_a_file_with_no_preset_from_the_paper(ugs, town_folder, tmp_path):
    (tmp_path / "mine.toml").write_text("delta = 0.1")
    starts = {"capital": [], "paper": ["--scenario", tmp_path / "mine.toml"]}
    for preset, options in starts.items():
        assert ugs("solve", town_folder, "--out", tmp_path / preset, "--workers", 0, *options)[0] == 0
        assert Scenario.load(tmp_path / preset / "scenario.toml").based_on == preset
