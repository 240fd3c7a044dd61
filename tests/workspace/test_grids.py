"""The dashboard's editable tables, from the edits that Streamlit reports to a scenario."""

import pytest

from ugs_core import InputError, Scenario
from ugs_core.files.values.typed import read_typed, typed
from ugs_core.utils.language import Locale, using_locale
from ugs_core.workspace.editing import grids
from ugs_core.workspace.editing.grid_edits import GridEdits


def edit(table, changed=None, added=(), deleted=()):
    """Cells are typed, so they come as text."""

    def as_typed(cells):
        return {name: None if cell is None else str(cell) for name, cell in cells.items()}

    grid = GridEdits(table, "settings")
    rows = {number: as_typed(cells) for number, cells in (changed or {}).items()}
    grid.note({"edited_rows": rows, "added_rows": list(map(as_typed, added)), "deleted_rows": list(deleted)})
    return grid.table({"amount": "Money"})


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


@pytest.mark.parametrize("text", ["4,000,000", "4 000 000", "4.000.000", "4'000'000", "$4M", "4 M$", "4000k", "4e6"])
@pytest.mark.parametrize("language", ["en", "fr"])
def test_four_million_however_it_is_typed(text, language):
    with using_locale(Locale(language)):
        assert edit(grids.yearly_grid(Scenario()), {0: {"amount": text}})["amount"][0] == 4e6


@pytest.mark.parametrize(("language", "with_a_comma"), [("en", 4000), ("fr", 4)])
def test_a_comma_is_read_by_the_language_and_every_number_comes_back(language, with_a_comma):
    with using_locale(Locale(language)):
        assert [read_typed(text) for text in ("4,000", "1,5", "1.500", "−0.5", " ")] == [
            with_a_comma,
            1.5,
            1.5,
            -0.5,
            None,
        ]
        for value in (0, 0.125, 1234.5, 2030, 12_345.678, -73.56789, 4e12, 1e-7):
            assert read_typed(typed(value)) == value


@pytest.mark.parametrize("text", ["four", "4,00,0", "1.2.3", "1e999", "-"])
def test_what_is_no_number_is_named_with_its_cell(text):
    with pytest.raises(InputError, match=f"Row 2, Money: “{text}” is not a number"):
        edit(grids.yearly_grid(Scenario()), {1: {"amount": text}})


def test_cells_that_were_not_touched_keep_every_digit():
    thirds = Scenario(yearly_budgets=[1e6 / 3] * 5)
    assert grids.yearly_settings(edit(grids.yearly_grid(thirds))) == [1e6 / 3] * 5
