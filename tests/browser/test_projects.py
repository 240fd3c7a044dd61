"""The preset practical, as a planner meets it."""

import re

from playwright.sync_api import expect

from tests.browser.driver import click_map, fact, go, idle, press, proven, ranked, select, widget
from tests.practice import equipped_town
from tests.towns import write_city
from ugs_core import Scenario, load_city, plan
from ugs_core.settings.fields import AGES
from ugs_core.settings.topics.projects import kind_name


def test_named_projects_are_listed_and_one_is_forbidden(page, dashboard, tmp_path):
    layers = equipped_town(2, parks=3)
    layers["demand"][list(AGES)] *= 10
    layers["lots"]["name"] = "Old yard " + layers["lots"]["id"]
    folder = write_city(tmp_path / "city", layers)
    server = dashboard(folder, preset="practical")
    page.goto(server.url)
    proven(page)
    expect(widget(page, "status")).to_contain_text("of the gain")
    expect(page.locator(".ugs-callout.warning").first).to_contain_text("Prices were never set")
    first = plan(load_city(folder), Scenario.preset("practical"), workers=0).priorities.iloc[0]
    work = kind_name(first["project"], Scenario.preset("practical").catalogue[first["project"]])
    shown = [first["name"], f"{work} · {first['borough']}"]
    assert ranked(page)[0][:3] == ["1", *shown]

    click_map(page, "plan-map", first["lon"], first["lat"])
    expect(widget(page, "projects")).to_contain_text("Back to the list")
    idle(page)
    select(page, "project", work)
    widget(page, "project cost").locator("input").fill("123000")
    page.keyboard.press("Enter")
    expect(fact(page, "What is built")).to_contain_text("0.12")
    idle(page)
    select(page, "lock", "Forbid it")
    press(page, "← Back to the list")
    for name in ("settings", "robustness", "plan"):
        go(page, name)
    assert shown not in [row[1:3] for row in ranked(page)]

    press(page, "Paper")
    proven(page)
    assert "design" in ranked(page)[0][2]


def test_settings_are_found_by_a_word_and_marked_when_changed(page, town_server):
    page.goto(f"{town_server.url}/settings")
    proven(page)
    expect(widget(page, "field detour")).to_have_count(0)
    widget(page, "settings search").locator("input").fill("detour")
    widget(page, "field detour").locator("input").fill("1.5")
    page.keyboard.press("Enter")
    expect(widget(page, "field detour")).to_contain_text("● Detour factor")
    widget(page, "settings search").locator("input").fill("")
    widget(page, "reset detour").get_by_role("button").first.click()
    expect(page.get_by_text("Changed from the preset")).to_have_count(0)


def test_a_standard_is_planned_for_and_a_development_added(page, town_server):
    page.goto(f"{town_server.url}/equity")
    proven(page)
    select(page, "field standard", "WHO")
    select(page, "field objective", "The standard")
    expect(widget(page, "status")).to_contain_text("The objective is the share that meets the standard")
    expect(page.get_by_text(re.compile("No money reaches 95|Reaching 95"))).to_be_visible()
    go(page, "sites")
    expect(page.locator(".ugs-figures")).to_contain_text("WHO standard")
    for label in ("Add by position", "Housing to come", "Add the development"):
        press(page, label)
    expect(page.locator(".ugs-figures")).to_contain_text("With nothing done")
