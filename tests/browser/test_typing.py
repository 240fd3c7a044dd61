"""What a planner types is neither wiped by progress nor dropped on the way to another page."""

from playwright.sync_api import expect

from tests.browser.driver import deliver_late, go, idle, press, proven, reruns, table_rows, widget
from tests.homes import store_scenario
from tests.towns import NAMES
from ugs_core import Scenario


def test_text_typed_into_lists_outlasts_a_redraw(page, dashboard, tmp_path, town_folder):
    """A redraw is what progress sends. It is repeated here by hand, so that it falls between two keys."""
    store_scenario(tmp_path, Scenario(only_boroughs=NAMES[:1]).to_toml())
    server = dashboard(town_folder)
    page.goto(f"{server.url}/settings?scenario=mine")
    proven(page)
    press(page, "What to plan")
    for key, start, rest in (("field only_boroughs", "Wes", "t E"), ("field standard", "WH", "O")):
        field = widget(page, key).get_by_role("combobox")
        field.click()
        idle(page)
        page.keyboard.press("Control+a")
        page.keyboard.type(start)
        deliver_late(page, reruns(page)[-1])
        page.keyboard.type(rest)
        expect(field).to_have_value(start + rest)
        page.keyboard.press("Enter")
        idle(page)
        page.keyboard.press("Escape")
    expect(widget(page, "field only_boroughs")).to_contain_text(f"{NAMES[0]}{NAMES[2]}")


def type_in_first_row(page, table, column, text):
    canvas = widget(page, f"editor {table}").locator(".dvn-scroller")
    canvas.scroll_into_view_if_needed()
    canvas.hover(position={"x": 20, "y": 52})
    page.mouse.down()
    page.mouse.up()
    idle(page)
    for _ in range(column):
        page.keyboard.press("ArrowRight")
    idle(page)
    page.keyboard.press("Enter")
    page.locator(".gdg-input").fill(text)
    page.keyboard.press("Enter")
    idle(page)


def test_four_million_typed_in_a_table_waits_there_until_it_is_applied(page, town_server):
    page.goto(f"{town_server.url}/budgets")
    proven(page)
    press(page, "State a borough's priority or budget outright")
    type_in_first_row(page, "boroughs", 1, "4,000,000")
    expect(page.get_by_text("No plan uses these edits yet.")).to_be_visible()
    go(page, "plan")
    expect(page.get_by_text("has edits that no plan uses yet")).to_be_visible()
    go(page, "budgets")
    press(page, "State a borough's priority or budget outright")
    type_in_first_row(page, "boroughs", 3, "high")
    press(page, "Apply")
    expect(page.get_by_role("alert")).to_contain_text("Row 1, Priority (ρ): “high” is not a number")
    type_in_first_row(page, "boroughs", 3, "2")
    press(page, "Apply")
    go(page, "plan")
    proven(page)
    expect(page.get_by_text("has edits that no plan uses yet")).to_have_count(0)
    assert table_rows(page)[0][2] == "CA$4.0 M"
