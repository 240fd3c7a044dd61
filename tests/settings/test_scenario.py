import tomllib
from pathlib import Path

import pytest

from tests.towns import HOSTILE
from ugs_core import InputError, Scenario
from ugs_core.settings.presets import PRESETS
from ugs_core.utils.paths import ROOT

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
    ("text", "message"), [("format_version = 3", "Update UGS Planner"), ("delta = ", "not valid TOML")]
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


@pytest.mark.parametrize("based_on", ["", 'based_on = "practical"'])
def test_a_few_common_keys_do_not_make_a_file_whole(based_on):
    keys = 'allocations = ["fair"]\ndelta = 0.2\nreach = 900\ngap = 0.01\ntime_limit = 60\n'
    expected = Scenario.preset("practical", allocations=["fair"], delta=0.2, reach=900, gap=0.01, time_limit=60)
    assert Scenario.from_toml(f'preset = "practical"\n{keys}{based_on}') == expected


def test_no_table_of_a_scenario_can_be_changed_in_place():
    scenario = Scenario.preset("practical", fix={"P01": 1})
    tables = [value for _, value in scenario if isinstance(value, dict | list | set)]
    assert len(tables) > 5
    for table in (*tables, *(value for _, value in Scenario() if isinstance(value, dict))):
        for change in (lambda own: own.__setitem__("x", 1), lambda own: own.update(x=1), lambda own: own.clear()):
            with pytest.raises(TypeError):
                change(table)
