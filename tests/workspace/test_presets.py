"""The dashboard's switch between presets."""

import pytest

from tests.workspace.test_grids import edit
from ugs_core import InputError, Scenario
from ugs_core.workspace.editing.grids import catalogue_grid, catalogue_settings
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.cities import save_city


def test_every_city_opens_on_capital_and_keeps_the_general_settings(town_folder):
    key, session = save_city(town_folder), Session()
    assert session.scenario == Session(key).scenario == Scenario.preset("capital")
    own = {"total_budget": 1e6, "decisions": [{"park": "G0001", "decision": "forbid"}]}
    session.set({"delta": 0.1, **own})
    session.switch_city(key)
    assert session.scenario == Scenario.preset("capital", delta=0.1)
    session.switch_city("demo")
    assert session.scenario == Scenario.preset("capital", delta=0.1, **own)


def test_practical_is_on_the_switch_for_those_who_use_it():
    session = Session()
    assert session.presets == ["capital", "paper"]
    session.use(Scenario.preset("practical"))
    session.switch_preset("paper")
    assert session.presets == ["capital", "practical", "paper"]


def test_a_switch_keeps_the_decisions_that_still_mean_something():
    session = Session()
    session.switch_preset("paper")
    session.set({"forbid": ["G0001", "H1G"], "fix": {"G0002": 2}, "delta": 0.1})
    before = session.scenario
    session.switch_preset("practical")
    assert "Some of your decisions" in session.take_notices()[0]
    assert session.scenario == Scenario.preset("practical", forbid=["G0001"], delta=0.1)
    session.undo()
    assert session.scenario == before


def test_the_catalogue_goes_through_its_grid_and_takes_a_new_row():
    scenario = Scenario.preset("practical")
    grid = catalogue_grid(scenario)
    assert scenario.change(catalogue=catalogue_settings(grid)) == scenario
    changed = edit(grid, added=[{"name": "Dog run", "cost": 2e5, "adults": 0.2}], deleted=[1])
    catalogue = scenario.change(catalogue=catalogue_settings(changed)).catalogue
    assert "splash_pad" not in catalogue and catalogue["dog_run"].effects == [0, 0.2, 0]
    with pytest.raises(InputError, match="Row 7 of the catalogue has no name"):
        catalogue_settings(edit(grid, added=[{"cost": 1}], deleted=[1]))
