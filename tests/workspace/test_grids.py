"""The dashboard's editable tables, from the edits that Streamlit reports to a scenario."""

import pytest

from ugs_core import InputError, Scenario
from ugs_core.workspace import grids


def edit(table, changed=None, added=(), deleted=()):
    return grids.edited(table, {"edited_rows": changed or {}, "added_rows": list(added), "deleted_rows": list(deleted)})


def test_designs_are_added_removed_and_given_their_own_values():
    table = edit(
        grids.design_grid(Scenario().new), {0: {"theta_children": 4}}, [{"theta": 6, "names": "Pool", "cost": 9}], [1]
    )
    designs = Scenario(new=grids.design_settings(table, Scenario())).new
    assert (designs.theta, designs.theta_children, designs.theta_adults) == ((0.75, 3, 6), (4, 3, 6), None)
    assert (designs.cost, designs.names) == ((1, 1.8, 9), ("", "", "Pool"))
    with pytest.raises(InputError, match="needs its appeal"):
        grids.design_settings(edit(table, added=[{"names": "Half typed"}]), Scenario())


def test_a_boroughs_values_are_set_and_cleared(small_city):
    table = grids.borough_grid(small_city, Scenario(boroughs={"west end": {"rho": 2, "baseline": 5e6}}))
    stated = grids.borough_settings(edit(table, {0: {"max_new_parks": 1}, 2: {"rho": None}}))
    assert Scenario(boroughs=stated) == Scenario(
        boroughs={"Côte-Est": {"max_new_parks": 1}, "West End": {"baseline": 5e6}}
    )


def test_ranges_and_yearly_amounts_come_back_as_they_went_in():
    assert Scenario(ranges=grids.range_settings(edit(grids.range_grid(Scenario())))) == Scenario()
    with pytest.raises(InputError, match="only one end"):
        grids.range_settings(edit(grids.range_grid(Scenario()), {0: {"low": None}}))
    years = grids.yearly_grid(Scenario(years=3))
    assert (grids.yearly_settings(edit(years)), grids.yearly_settings(edit(years, {1: {"amount": 7}}))) == (
        [],
        [0, 7, 0],
    )
