"""The Plan page: its sliders, its list and its sheets."""

import io

import openpyxl
import pytest

from tests.planning.test_contracts import roomy_town
from tests.practice import equipped_town
from tests.towns import write_city
from ugs_core import Scenario, load_city, plan
from ugs_core.settings.fields import AGES
from ugs_core.settings.topics.projects import kind_name

PROMISES = "Promises and corrections: type, paste or upload them"


@pytest.mark.parametrize(
    ("slider", "end", "settings", "direction"),
    [
        ("delta", "min", {"delta": 0}, 0),
        ("per_capita", "max", {"per_capita": 150}, 1),
        ("beta_adults", "max", {"beta_adults": 3}, 1),  # parks within reach are nearer than the no-choice distance
        ("existing theta 3", "max", {"existing": {"theta": [0, 0.5, 5]}}, 1),
        ("new theta 1", "max", {"new": {"theta": [5, 1.5, 3]}}, 1),
        ("no_choice_scale", "max", {"no_choice_scale": 3}, -1),
    ],
)
def test_each_family_of_sliders_changes_the_result(screen, town_folder, small_city, slider, end, settings, direction):
    page = screen(town_folder)
    before = page.rows()
    page.enter(f"slider {slider}", getattr(page.node(f"slider {slider}"), end))
    page.assert_proven()
    after, expected = page.rows(), plan(small_city, Scenario(**settings), workers=0).boroughs
    assert after != before
    assert [row[column] for column in (3, 8) for row in after[:-1]] == [f"{s * 100:.1f} %" for s in expected["share"]]
    change = float(after[-1][3][:-2]) - float(before[-1][3][:-2])
    assert (change > 0) - (change < 0) == direction


def test_the_slider_of_the_budget_follows_a_total_and_moves_it(screen, town_folder, small_city):
    page, people = screen(town_folder), small_city.demand["people"].sum()
    page.enter("total money", f"{people * 5 * 120:.0f}")
    slider = page.node("slider per_capita")
    assert slider.proto.format % slider.value == "CA$120"
    page.enter("slider per_capita", slider.value + slider.step)
    assert page.node("total money").value == f"{people * 5 * 121:,.0f}"
    assert page.node("slider per_capita").value == 121


def test_a_bad_setting_gives_a_message_and_marks_the_old_plan(screen, town_folder):
    page = screen(town_folder)
    page.upload("scenario file", "scenario.toml", "[boroughs.'West End']\nbaseline = 5")
    assert "West End needs" in page.alerts and "Out of date" in page.alerts
    page.go("years")
    assert "This follows once the plan is settled." in page.text
    page.press("Undo")
    page.assert_proven()
    assert "Done in year 1" in page.text


@pytest.mark.slow
def test_promises_come_from_a_sheet_a_paste_and_the_workbook(screen, tmp_path):
    layers = roomy_town(0)
    layers["demand"][list(AGES)] *= 8
    layers["parks"]["name"] = ["Alder", "Twin", "<b>Birch</b>", "Twin", "Cedar", "Elm"]

    def row_of(name):
        return next((row for row in page.ranked() if row[1] == name), None)

    page = screen(write_city(tmp_path / "city", layers), preset=None)
    page.assert_proven()
    assert page.node("preset").options == ["Capital plan", "Paper"]
    assert "people; from" in page.texts(".ugs-figures")[0]
    assert all(row[2].startswith("Year ") and " of 10" in row[2] for row in page.ranked())
    assert "We planned again under 10 other guesses" in page.text

    page.select("site picker", "<b>Birch")
    page.select("promised year", "4")
    assert page.fact("When") == "Year 4, as you promised."
    assert page.fact("Next best for the same money")
    page.select("project", "Playground")
    page.select("lock", "It already has one")
    assert "Playground: it has one already." in page["projects"].text
    page.press("← Back to the list")
    assert row_of("<b>Birch</b>")[2].startswith("Year 4") and "Playground" not in row_of("<b>Birch</b>")[2]

    page.unfold(PROMISES)
    page.fill("pasted decisions", "Twin\trequire\trenewal\t5\t$750,000\nAlder\tforbid")
    page.press("Add these rows")
    assert "2 parks are called 'Twin'." in page.text.splitlines()
    assert page.node("pasted decisions").value == ""
    page.select("Which park is meant in decision 3?", "P03")
    page.assert_proven()
    assert not row_of("Alder")
    assert any(row[2].startswith("Year 5") and "Mid Town" in row[2] for row in page.ranked() if row[1] == "Twin")

    page.go("export")
    book = openpyxl.load_workbook(io.BytesIO(page.one_file("All tables")))
    column = {cell.value: cell.column for cell in book.active[1]}
    row = next(row for row in range(2, 9) if book.active.cell(row, column["name"]).value in ("Cedar", "Elm"))
    name = book.active.cell(row, column["name"]).value
    book.active.cell(row, column["decision"], "forbid")
    book.save(filled := io.BytesIO())
    page.go("plan")
    page.unfold(PROMISES)
    page.upload("decisions file", "plan.xlsx", filled.getvalue())
    assert "5 decisions are in the table." in page.text
    assert not row_of(name)


@pytest.mark.slow
def test_named_projects_are_listed_and_one_is_forbidden(screen, tmp_path):
    layers = equipped_town(2, parks=3)
    layers["demand"][list(AGES)] *= 10
    layers["lots"]["name"] = "Old yard " + layers["lots"]["id"]
    folder = write_city(tmp_path / "city", layers)
    page = screen(folder, preset="practical")
    page.assert_proven()
    assert "of the gain" in page["status"].text
    assert "Prices were never set" in page.texts(".ugs-callout.warning")[0]
    first = plan(load_city(folder), Scenario.preset("practical"), workers=0).priorities.iloc[0]
    work = kind_name(first["project"], Scenario.preset("practical").catalogue[first["project"]])
    shown = [first["name"], f"{work} · {first['borough']}"]
    assert page.ranked()[0][:3] == ["1", *shown]

    page.select("site picker", first["name"])
    assert "Back to the list" in page["projects"].text
    page.select("project", work)
    page.enter("project cost", "123000")
    assert "0.12" in page.fact("What is built")
    page.select("lock", "Forbid it")
    page.press("← Back to the list")
    for name in ("settings", "robustness", "plan"):
        page.go(name)
    assert shown not in [row[1:3] for row in page.ranked()]

    page.press("Paper")
    page.assert_proven()
    assert "design" in page.ranked()[0][2]
