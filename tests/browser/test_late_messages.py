"""A slow browser or line delivers messages whose values are out of date. They must change nothing."""

from playwright.sync_api import expect

from tests.browser.driver import deliver_late, idle, press, proven, reruns, select, slide, slider_value, upload, widget
from tests.homes import store_scenario
from ugs_core import Scenario


def undo(page):
    return page.get_by_role("button", name="Undo").first


def test_a_late_message_takes_back_neither_an_import_nor_an_undo(page, town_server):
    verdict = widget(page, "verdict")
    page.goto(f"{town_server.url}/compare")
    proven(page)
    slide(page, "delta", "End")
    expect(undo(page)).to_be_enabled()
    proven(page)
    moved = reruns(page)[-1]
    undo(page).click()
    expect(slider_value(page, "delta")).to_have_text("30%")
    proven(page)
    press(page, "Import a plan")
    upload(page, "upload plan", "mine.csv", "site_id;design\nP01;3\n")
    expect(verdict).to_contain_text("From Your plan to Best for the same money")
    imported = reruns(page)[-1]

    deliver_late(page, moved)
    expect(verdict).to_contain_text("From Your plan to Best for the same money")
    expect(slider_value(page, "delta")).to_have_text("30%")

    page.keyboard.press("Escape")
    select(page, "compare Left", "Today")
    expect(verdict).to_contain_text("From Today to Best for the same money")
    deliver_late(page, imported)  # the file is not taken twice
    expect(verdict).to_contain_text("From Today to Best for the same money")


def test_a_progress_poll_moves_no_slider(page, dashboard, tmp_path):
    store_scenario(tmp_path, Scenario(method="milp").to_toml(), "slow")
    server = dashboard()
    page.goto(f"{server.url}/?scenario=slow")
    expect(widget(page, "status")).to_contain_text("borough plans proven")
    expect(slider_value(page, "delta")).to_have_text("30%")
    page.wait_for_function("count => reruns.length > count", arg=page.evaluate("reruns.length"))
    poll = reruns(page, polls=True)[-1]
    slide(page, "delta", "End")
    expect(undo(page)).to_be_enabled()

    deliver_late(page, poll)
    undo(page).click()
    expect(undo(page)).to_be_disabled()  # the planner's one change was the only one
    expect(slider_value(page, "delta")).to_have_text("30%")


def test_a_redraw_leaves_a_drag_alone(page, town_server):
    page.goto(f"{town_server.url}/settings")
    idle(page)
    slide(page, "per_capita", "ArrowRight")  # a message to repeat
    expect(undo(page)).to_be_enabled()
    idle(page)
    label = slider_value(page, "delta").bounding_box()
    page.mouse.move(label["x"] + label["width"] / 2, label["y"] + label["height"] + 6)
    page.mouse.down()
    page.mouse.move(label["x"] + 400, label["y"], steps=4)
    expect(slider_value(page, "delta")).to_have_text("100%")
    deliver_late(page, reruns(page)[-1])
    expect(slider_value(page, "delta")).to_have_text("100%")
    page.mouse.up()
