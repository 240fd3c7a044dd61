import tomllib
from pathlib import Path

import pytest

from tests.towns import HOSTILE
from ugs_core import InputError, Scenario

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
