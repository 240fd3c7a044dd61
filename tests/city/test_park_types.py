"""What is a park: our guesses, the user's word, and what plans say until there is one."""

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.cities import said
from tests.towns import town, write_city
from ugs_core import Scenario, load_city, plan
from ugs_core.city.fingerprint import fingerprint
from ugs_core.city.layers.park_roles import labels_of
from ugs_core.city.layers.park_words import guess_role, holds_labels
from ugs_core.cli import commands
from ugs_core.planning.results.result import has_project
from ugs_core.utils.paths import ROOT
from ugs_core.workspace.store.cities import city_archive

TYPES = ["Park", "Old Burying Ground", "Planting Strips/Triangles", "Zone K", "park", "Golf", "Park", "Park", "Park"]
STATUSES = ["Open"] * 7 + ["Closed", "Planned"]
GUESSING = "[parks]\nguess_roles = true\n"
LAVISH = Scenario(per_capita=2000, allocations=["baseline"])  # pays for the best design everywhere


def typed_town():
    layers = town()
    layers["parks"] = layers["parks"].assign(PropertyType=TYPES, SITE_STATUS=STATUSES, area_m2=5000)
    return layers


def improved(result):
    sites = result.sites
    return sorted(sites["site_id"][has_project(sites) & (sites["kind"] == "existing")].str[-1])


@pytest.mark.parametrize(
    ("role", "labels"),
    [
        ("no park", ["Waldfriedhof", "묘지공원", "CIMETIÈRE", "Proposed Park", "Not open to the public", "Car Park"]),
        ("no works", ["BREEZEWAY_ISLAND", "Îlot de voirie", "NaturePreserve", "Allotments Or Growing Spaces"]),
        ("works", ["Enclosed garden", "Stadtpark", "어린이공원", "Neighborhood Park or Playground", "Open", ""]),
        (None, ["Special", "Open_Restricted", "Undeveloped", "R2", "Not closed", "Parkinson"]),
    ],
)
def test_a_label_is_guessed_by_the_words_within_it(role, labels):
    assert {label: guess_role(label) for label in labels} == dict.fromkeys(labels, role)


@pytest.mark.parametrize(
    ("heading", "cells", "holds"),
    [
        ("PARK_STATUS", ["Open", "Open", "Closed"], True),
        ("공원구분", ["가", "나", "가"], True),
        ("col7", ["Park", "Park", "Park", "Cemetery"], True),
        ("Closed", ["Y", "N", "N"], True),
        ("RETIRED", ["True", "False"], True),
        ("etat", ["Bon", "Bon", "En projet"], True),
        ("etat", ["Bon", "Bon", "Moyen"], False),
        ("adjacent_land_use", ["Cemetery", "Parking", "Housing"], False),
        ("STREET_TYPE", ["Park", "Pkwy", "Ave"], False),
        ("Ownership", ["Recreation & Park"] * 3 + ["Public Library"], False),
        ("Washrooms", ["Y", "N", "N"], False),
        ("Site", ["Alder Park", "Birch Park", "Zoo Park"], False),
    ],
)
def test_columns_of_labels_are_found_by_their_heading_or_their_cells(heading, cells, holds):
    assert holds_labels(heading, pd.Series(cells)) == holds


def test_each_value_has_its_count_and_its_area(make_city):
    rows = [(x.column, x.value, x.parks, x.area_m2, x.guess) for x in labels_of(make_city(typed_town()))]
    assert rows[0] == ("PropertyType", "Park", 5, 25_000, "works")
    assert rows[-3:] == [
        ("SITE_STATUS", "Open", 7, 35_000, "works"),
        ("SITE_STATUS", "Closed", 1, 5000, "no park"),
        ("SITE_STATUS", "Planned", 1, 5000, "no park"),
    ]


def test_an_earlier_city_keeps_its_figures_and_its_plans_name_what_they_spend_on(make_city):
    layers = typed_town()
    city = make_city(layers)
    assert fingerprint(city) == fingerprint(make_city(layers | {"parks": layers["parks"].iloc[:, :-2]}))
    assert "0.5 ha); SITE_STATUS = Closed (1 park, 0.5 ha), Planned (1 park, 0.5 ha)" in said(city, "doubt")
    doubtful, unplaced = plan(city, LAVISH, workers=0).warnings
    assert "Planned (1 park)" in doubtful and "do not recognise: PropertyType = Zone K (1 park)" in unplaced


def test_a_new_city_goes_by_our_guesses(make_city):
    city = make_city(typed_town(), GUESSING)
    result = plan(city, LAVISH, workers=0)
    assert sorted(city.parks["id"].str[-1]) == list("023456")
    assert improved(result) == list("0346")
    assert len(result.warnings) == 1 and "Zone K" in result.warnings[0]


def test_a_reviewed_city_of_format_1_opens_whole_and_so_does_its_download(tmp_path):
    folder = ROOT / "tests" / "samples" / "city_v1_reviewed"
    (tmp_path / "city.zip").write_bytes(city_archive(folder))
    for city in (load_city(folder), load_city(tmp_path / "city.zip")):
        assert city.parks.set_index("id")["no_projects"].to_dict() == {"a": False, "c": True}
        assert city.demand.groupby("borough")["people"].sum().tolist() == pytest.approx([3000, 1000])


def test_a_plan_that_spends_nothing_there_names_no_type(make_city):
    scenario = Scenario(**LAVISH.model_dump() | {"only_boroughs": ["Côte-Est"]})
    assert not plan(make_city(typed_town(), GUESSING), scenario, workers=0).warnings


def test_the_users_word_overrules_our_guess_and_ends_the_warning(make_city):
    roles = "[parks.roles.propertytype]\n'zone k' = 'no works'\n'Old Burying Ground' = 'works'\n"
    result = plan(make_city(typed_town(), GUESSING + roles), LAVISH, workers=0)
    assert improved(result) == list("0146") and not result.warnings


def test_the_users_word_overrules_a_presets_list(make_city):
    scenario = Scenario(**LAVISH.model_dump() | {"no_projects_in": ["Golf", "Zone K"]})
    mapped = "[parks]\ncolumns = { type = 'PropertyType' }\n"
    said_so = mapped + "roles.PropertyType = { Golf = 'works', 'Zone K' = 'works' }"
    assert "5" not in improved(plan(make_city(typed_town(), mapped), scenario, workers=0))
    assert set("35") & set(improved(plan(make_city(typed_town(), said_so), scenario, workers=0))) == {"5"}


@pytest.mark.parametrize(
    "config", ["", "# Mine\n[parks]\nencoding = 'utf-8'\n\n[demand]\n", "parks = { decimal = '.' }\n"]
)
def test_check_prints_the_table_and_saves_it(tmp_path, config):
    folder = write_city(tmp_path / "city", typed_town(), config)
    printed = CliRunner().invoke(commands, ["check", str(folder)]).output
    assert "SITE_STATUS Closed 1 0.5 ha Is no park Our guess" in " ".join(printed.split())
    assert CliRunner().invoke(commands, ["check", str(folder), "--save-types"]).exit_code == 0
    city = load_city(folder)
    assert len(city.parks) == 6 and not city.doubts and all(label.said for label in labels_of(city))
    assert ("# Mine" in (folder / "city.toml").read_text("utf-8")) == ("# Mine" in config)
