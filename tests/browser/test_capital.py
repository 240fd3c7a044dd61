"""The capital plan, as a planner meets it."""

import io

import openpyxl
from playwright.sync_api import expect

from tests.browser.driver import fact, go, idle, one_file, press, proven, ranked, select, upload, widget
from tests.planning.test_contracts import roomy_town
from tests.towns import write_city
from ugs_core.settings.fields import AGES


def test_promises_come_from_a_sheet_a_paste_and_the_workbook(page, dashboard, tmp_path):
    layers = roomy_town(0)
    layers["demand"][list(AGES)] *= 8
    layers["parks"]["name"] = ["Alder", "Twin", "<b>Birch</b>", "Twin", "Cedar", "Elm"]

    def row_of(name):
        return next((row for row in ranked(page) if row[1] == name), None)

    server = dashboard(write_city(tmp_path / "city", layers), preset=None)
    page.goto(server.url)
    proven(page)
    assert widget(page, "preset").locator("button[data-variant], [role=radio]").all_inner_texts() == [
        "Capital plan",
        "Paper",
    ]
    expect(page.locator(".ugs-figures")).to_contain_text("people; from")
    assert all(row[2].startswith("Year ") and " of 10" in row[2] for row in ranked(page))
    expect(page.get_by_text("no other works and years add more than")).to_be_visible()

    select(page, "site picker", "<b>Birch")
    select(page, "promised year", "4")
    expect(fact(page, "When")).to_have_text("Year 4, as you promised.")
    expect(fact(page, "Next best for the same money")).to_be_visible()
    select(page, "project", "Playground")
    select(page, "lock", "It already has one")
    expect(widget(page, "projects")).to_contain_text("Playground: it has one already.")
    press(page, "← Back to the list")
    assert row_of("<b>Birch</b>")[2].startswith("Year 4") and "Playground" not in row_of("<b>Birch</b>")[2]

    press(page, "Promises and corrections: type, paste or upload them")
    widget(page, "pasted decisions").locator("textarea").fill("Twin\trequire\trenewal\t5\t$750,000\nAlder\tforbid")
    press(page, "Add these rows")
    expect(page.get_by_text("2 parks are called 'Twin'.", exact=True)).to_be_visible()
    expect(widget(page, "pasted decisions").locator("textarea")).to_have_value("")
    page.get_by_role("combobox", name="Which park is meant in decision 3?").click()
    page.get_by_role("option").filter(has_text="P03").click()
    proven(page)
    assert not row_of("Alder")
    assert any(row[2].startswith("Year 5") and "Mid Town" in row[2] for row in ranked(page) if row[1] == "Twin")

    go(page, "export")
    book = openpyxl.load_workbook(io.BytesIO(one_file(page, "All tables").read_bytes()))
    column = {cell.value: cell.column for cell in book.active[1]}
    row = next(row for row in range(2, 9) if book.active.cell(row, column["name"]).value in ("Cedar", "Elm"))
    name = book.active.cell(row, column["name"]).value
    book.active.cell(row, column["decision"], "forbid")
    book.save(filled := io.BytesIO())
    go(page, "plan")
    if not widget(page, "decisions file").count():
        press(page, "Promises and corrections: type, paste or upload them")
    upload(page, "decisions file", "plan.xlsx", filled.getvalue())
    idle(page)
    expect(page.get_by_text("5 decisions are in the table.")).to_be_visible()
    assert not row_of(name)
