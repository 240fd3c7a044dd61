import tomllib
from pathlib import Path

import pytest

from tests.towns import HOSTILE
from ugs_core import InputError, Scenario
from ugs_core.basics.paths import ROOT
from ugs_core.settings.presets import PRESETS

SAMPLES = Path(__file__).parents[1] / "samples"


def holds(whole, part):
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_a_scenario_of_format_1_opens_whole():
    path = SAMPLES / "scenario_v1.toml"
    stored = tomllib.loads(path.read_text("utf-8"))
    assert stored.pop("format_version") == 1
    assert holds(Scenario.load(path).model_dump(mode="json"), stored)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", HOSTILE[:4])
def test_a_scenario_survives_its_file(name, encoding):
    scenario = Scenario(name=name, delta=0.123456789, boroughs={"St. É": {"rho": 2}}, new={"theta_adults": [1, 1, 1]})
    assert Scenario.from_toml(scenario.to_toml().encode(encoding)) == scenario


@pytest.mark.parametrize(
    ("text", "message"), [("format_version = 2", "Update UGS Planner"), ("delta = ", "not valid TOML")]
)
def test_an_unreadable_scenario_says_why(text, message):
    with pytest.raises(InputError, match=message):
        Scenario.from_toml(text)


def test_a_stored_scenario_keeps_its_values_whatever_the_preset_becomes(monkeypatch):
    stored = Scenario.load(ROOT / "tests" / "samples" / "scenario_v1_practical.toml")
    assert (stored.per_capita, stored.catalogue["playground"].cost, stored.require) == (25, 600_000, ("P1:court",))
    monkeypatch.setitem(PRESETS["practical"], "per_capita", 99)
    assert Scenario.from_toml(stored.to_toml(), "practical") == stored
    assert Scenario.preset("paper") == Scenario()
    with pytest.raises(InputError, match="Did you mean 'practical'"):
        Scenario.preset("practicle")


def test_a_short_file_changes_one_row_of_a_presets_catalogue():
    scenario = Scenario.from_toml('preset = "practical"\n[catalogue.court]\ncost = 1\n[catalogue.dog_run]\ncost = 2')
    assert [scenario.catalogue[key].cost for key in ("court", "dog_run", "playground")] == [1, 2, 600_000]
