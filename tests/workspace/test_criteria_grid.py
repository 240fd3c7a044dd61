"""The criteria as a grid, in a stored scenario, and to start from."""

import pytest

from tests.conftest import ROOT
from tests.towns import NAMES, boroughs, town
from ugs_core import InputError, Scenario
from ugs_core.utils.cache import StepCache
from ugs_core.utils.language import Locale, using_locale
from ugs_core.workspace.editing.criteria import criteria_grid, criteria_settings, starting_criteria, with_criterion
from ugs_core.workspace.editing.grid_edits import GridEdits

SAMPLE = ROOT / "tests" / "samples" / "scenario_v1_criteria.toml"


def edited(scenario, **changes):
    grid = GridEdits(criteria_grid(scenario), "equity")
    grid.note({"edited_rows": {}, "deleted_rows": [], "added_rows": []} | changes)
    return scenario.change(criteria=criteria_settings(grid.table({})))


@pytest.mark.parametrize("language", ["en", "fr"])
def test_stored_criteria_open_and_pass_through_the_grid_whole(language):
    scenario = Scenario.load(SAMPLE)
    assert [(own.title, own.most_points) for own in scenario.criteria] == [("Summer heat", 2), ("canopy", 1.5)]
    assert (scenario.points_weight, scenario.priority_points, scenario.funds[0].min_points) == (3, 2.5, 2)
    with using_locale(Locale(language)):
        assert edited(scenario) == scenario == Scenario.from_toml(scenario.to_toml())


def test_a_row_is_typed_as_people_write_and_refused_by_its_number():
    scenario, row = Scenario.load(SAMPLE), {"column": "asthma", "worse": "High", "bands": "10 = 1;12.5: 2;"}
    assert [(band.at, band.points) for band in edited(scenario, added_rows=[row]).criteria[2].bands] == [
        (10, 1),
        (12.5, 2),
    ]
    for fault in ({"bands": "10"}, {"worse": None}, {"bands": "", "worst_part": "140"}):
        with pytest.raises(InputError, match="Row 3"):
            edited(scenario, added_rows=[row | fault])


def test_a_column_can_be_added_twice_or_be_called_like_one_of_ours():
    scenario = Scenario()
    for column in ("heat", "heat", "rank"):
        scenario = with_criterion(scenario, ("demand", column), "high", 40, 1)
    assert [own.title for own in scenario.criteria] == ["heat", "heat 2", "rank 2"]


def test_the_start_takes_the_finest_figures_that_tell_places_apart(make_city):
    layers = town() | {"boroughs": boroughs(NAMES, rho_social=[1, 2, 3], rho_pollution=[1, 2, 2])}
    layers["demand"] = layers["demand"].drop(columns="pollution").assign(material_deprivation=1)
    layers["parks"]["last_renewed"] = range(2000, 2009)
    starts = starting_criteria(make_city(layers), StepCache())
    assert [(own["column"], own.get("worse")) for own in starts] == [
        ("social_deprivation", None),
        ("rho_pollution", None),
        ("last_renewed", "low"),
    ]
    assert [own.get("bands") for own in starts] == [None, [{"at": 2, "points": 1}], None]
