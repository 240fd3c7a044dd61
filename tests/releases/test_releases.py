"""What was written against a release, or stored with it, works in every later one."""

import json
import shutil
import tomllib

import pytest

from tests.releases.first import program as first
from tests.releases.second import program as second
from tests.releases.third import program as third
from ugs_core import Scenario, load_city
from ugs_core.utils.language import Locale, using_locale
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.scenarios import earlier_scenario, earlier_versions

SAMPLES = first.HERE.parents[1] / "samples"


def broken(before, now, where=""):
    """What has gone or changed. More keys are fine; None stands for any value."""
    if isinstance(before, dict):
        gone = [f"{where}/{key} is gone" for key in before if key not in now]
        return gone + [line for key in before if key in now for line in broken(before[key], now[key], f"{where}/{key}")]
    same = pytest.approx(before, rel=1e-5, abs=1e-5, nan_ok=True) if isinstance(before, float) else before
    return [] if before is None or now == same else [f"{where} was {before!r} and is {now!r}"]


@pytest.mark.parametrize(
    ("program", "part"),
    [
        pytest.param(program, name, marks=[pytest.mark.slow] * (name == "commands"), id=f"{program.HERE.name}-{name}")
        for program in (first, second, third)
        for name in program.PARTS
    ],
)
def test_its_program_sees_what_it_saw(program, part, tmp_path):
    seen = json.loads((program.HERE / "seen.json").read_text("utf-8"))
    with using_locale(Locale()):  # a command's --language lasts as long as its process
        assert not broken(seen[part], program.PARTS[part](tmp_path))


def test_a_lost_column_or_a_moved_figure_would_be_noticed():
    assert len(broken({"a": {"b": 1.0, "c": None}}, {"a": {"b": 1.01, "d": 0}})) == 2


def test_its_stored_scenario_and_city_open_whole():
    stored = tomllib.loads((SAMPLES / "scenario_v1.toml").read_text("utf-8"))
    del stored["format_version"]
    assert not broken(stored, Scenario.load(SAMPLES / "scenario_v1.toml").model_dump(mode="json", exclude_none=True))
    city = load_city(SAMPLES / "city_v1")
    assert (city.name, city.currency, len(city.boroughs), len(city.parks)) == ("Sample", "EUR", 1, 1)


def test_a_stored_capital_plan_opens_whole():
    stored = tomllib.loads((SAMPLES / "scenario_v1_capital.toml").read_text("utf-8"))
    del stored["format_version"]
    opened = Scenario.load(SAMPLES / "scenario_v1_capital.toml")
    assert not broken(stored, opened.model_dump(mode="json", exclude_none=True)) and len(opened.decisions) == 2


def test_a_stored_dashboard_opens_whole_from_its_link():
    shutil.copytree(third.HERE / "home", data_folder())
    address = json.loads((third.HERE / "address.json").read_text("utf-8"))
    session = Session(*map(address.get, ("city", "scenario", "edits", "draft")))
    council = Scenario.load(third.COUNCIL)
    assert (session.city.name, session.draft.config.name, session.take_notices()) == ("Third", "Third, edited", [])
    assert (session.scenario, session.saved.scenario) == (council.change(delta=0.25), council.change(delta=0.2))
    assert [earlier_scenario(key).delta for key in earlier_versions(session.saved.key)] == [0.1]
    assert (council.catalogue["dog_run"].cost, council.land_cost, council.ranges["land_cost"]) == (
        10_000,
        25,
        (12.5, 50),
    )


def test_a_scenario_of_format_2_opens_whole():
    stored = tomllib.loads((SAMPLES / "scenario_v2.toml").read_text("utf-8"))
    del stored["format_version"], stored["prices_listed_at"]
    assert not broken(stored, Scenario.load(SAMPLES / "scenario_v2.toml").model_dump(mode="json", exclude_none=True))
