"""What we say is seen, and what we offer arrives."""

import pandas as pd
from playwright.sync_api import expect

from tests.browser.driver import download, go, idle, open_menu, press, proven, slide, type_in, upload, widget
from tests.browser.server import slow_line
from tests.homes import store_scenario
from tests.practice import equipped_town
from tests.towns import write_city
from ugs_core import Scenario


def test_a_message_stands_beside_its_cause_until_it_is_mended_or_dismissed(page, dashboard, tmp_path):
    layers = equipped_town()
    layers["parks"]["area_m2"] = 9000
    server = dashboard(write_city(tmp_path / "town", layers), preset="capital", samples=1)
    page.goto(f"{server.url}/?city=deleted-abc123")
    proven(page)
    gone = page.get_by_text("The city of this link is no longer here")
    press(page, "Promises and corrections: type, paste or upload them")
    field = widget(page, "decisions file")
    field.scroll_into_view_if_needed()
    expect(gone).to_be_in_viewport(ratio=1)
    press(page, "Dismiss")
    expect(gone).to_have_count(0)

    beside = page.locator(".st-key-said-decisions-file")
    upload(page, "decisions file", "mine.csv", "park,decision\nP01,maybe\n")
    expect(beside.get_by_role("alert")).to_contain_text("Row 2: 'maybe' is no decision")
    expect(beside).to_be_in_viewport()
    upload(page, "decisions file", "mine.csv", "park,decision,project\nP01,require,zeppelin\n")
    expect(beside.get_by_role("alert")).to_contain_text("'zeppelin' is no kind of project")  # the plan finds this
    expect(beside).to_be_in_viewport()
    expect(page.locator("div:has(> .st-key-status .error)")).to_have_css("position", "static")  # one in view is enough
    press(page, "Undo")
    field.evaluate("field => field.scrollIntoView({block: 'end'})")  # so that its messages start out of sight
    upload(page, "decisions file", "mine.csv", "park,decision\nP01,forbid\nP02,\n")
    expect(page.get_by_text("1 row has no decision")).to_be_in_viewport(ratio=0.9)
    expect(page.get_by_role("alert")).to_have_count(0)
    slide(page, "delta", "End")
    proven(page)
    expect(beside).to_contain_text("1 row has no decision")
    go(page, "export")
    expect(page.locator(".st-key-tray")).to_contain_text("1 row has no decision")

    open_menu(page)
    upload(page, "scenario file", "scenario.toml", "delta = 7")
    expect(page.locator(".st-key-said-scenario-file").get_by_role("alert")).to_be_visible()
    press(page, "Reset")
    page.keyboard.press("Escape")
    expect(page.get_by_text("1 row has no decision")).to_have_count(0)

    type_in(page, "total money", "lots")
    refusal = page.get_by_test_id("stSidebar").get_by_role("alert")
    expect(refusal).to_contain_text("“lots” is not a number")
    type_in(page, "total money", "4M")
    expect(refusal).to_have_count(0)


def test_a_download_arrives_over_a_slow_line_while_work_is_running(page, dashboard):
    server = dashboard()
    store_scenario(server.home, Scenario(method="milp").to_toml(), "slow")
    with slow_line(server, 0.3) as url:
        page.goto(f"{url}/?scenario=slow")
        expect(page.locator(".st-key-status")).to_contain_text("Provisional")
        with server.paused_workers():
            idle(page, solving=True)
            for _ in range(3):
                with download(page, "This list (Excel)").open("rb") as file:
                    assert len(pd.read_excel(file, engine="openpyxl")) > 10
            expect(page.locator(".st-key-status")).to_contain_text("Provisional")
