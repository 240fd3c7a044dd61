"""The funds as a grid, and in a stored scenario."""

import pytest

from tests.conftest import ROOT
from ugs_core import InputError, Scenario
from ugs_core.workspace.editing.funds import fund_grid, fund_settings
from ugs_core.workspace.editing.grid_edits import GridEdits

SAMPLE = ROOT / "tests" / "samples" / "scenario_v1_funds.toml"


def edited(scenario, **changes):
    grid = GridEdits(fund_grid(scenario), "budgets")
    grid.note({"edited_rows": {}, "deleted_rows": [], "added_rows": []} | changes)
    return scenario.change(funds=fund_settings(grid.table({})))


def test_a_stored_scenarios_funds_open_and_pass_through_the_grid_whole():
    scenario = Scenario.load(SAMPLE)
    assert [(fund.amount, fund.last_year, fund.most_deprived) for fund in scenario.funds] == [
        (3e6, None, 0.2),
        (8e6, 2029, None),
    ]
    assert scenario.funds[1].boroughs == ("Hill, East", "Harbour") and scenario.replacement_reserve == 0.25
    assert edited(scenario) == scenario


def test_a_row_is_typed_as_people_write_and_refused_by_its_number():
    scenario, row = Scenario.load(SAMPLE), {"name": "Parks", "amount": "1.5M", "kinds": "Playground ; Renewal;"}
    added = edited(scenario, added_rows=[row | {"first_year": "2028"}]).funds[2]
    assert (added.amount, added.kinds, added.first_year) == (1.5e6, ("Playground", "Renewal"), 2028)
    for fault in ({"amount": ""}, {"name": None}, {"most_deprived": "120"}):
        with pytest.raises(InputError, match="Row 3"):
            edited(scenario, added_rows=[row | fault])
