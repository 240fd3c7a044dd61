"""Saving a scenario, and coming back to it."""

import pytest

from tests.towns import town, write_city
from ugs_core import Scenario
from ugs_core.runtime.runtime import process_runtime
from ugs_core.utils.paths import data_folder


def save_as(page, name):
    page.enter("scenario name", name)
    page.press("Save")


def test_two_tabs_stay_independent(screen, town_folder):
    page, other = screen(town_folder), screen(town_folder)
    untouched = other.rows()
    page.enter("slider delta", 0.0)
    for each in (page, other):
        save_as(each, "Mine")
    assert other.rows() == untouched != page.rows()
    saved = map(Scenario.load, (data_folder() / "scenarios").glob("*.toml"))
    assert {scenario.name: scenario.delta for scenario in saved} == {"Mine": 0, "Mine (2)": 0.3}
    other.go("compare")
    other.select("compare Left", "Mine: Fair")
    assert "From Mine: Fair to Mine (2): Fair" in other["verdict"].text


@pytest.mark.slow
def test_a_scenario_survives_a_change_of_page_a_refresh_and_a_restart(screen, town_folder):
    def delta():
        return page.node("slider delta").value

    page = screen(town_folder)
    page.enter("slider delta", 100.0)
    for name in ("compare", "budgets", "method", "settings", "plan"):
        page.go(name)
        assert name == "method" or delta() == 100
    page = screen(town_folder, **page.app.query_params)  # not yet saved
    assert delta() == 100
    save_as(page, "Council")
    rows = page.rows()
    page = screen(town_folder, **page.app.query_params)
    assert delta() == 100

    process_runtime().cache.clear()  # as a restart does; `tests/browser/test_team.py` has a real one
    page = screen(town_folder)
    page.assert_proven()
    assert delta() == 30
    page.select("open scenario", "Council")
    assert page.rows() == rows
    assert Scenario.from_toml(page.download("Download scenario")) == Scenario(name="Council", delta=1)


@pytest.mark.slow
def test_the_demo_leads_on_and_saved_work_is_offered_on_return(screen):
    page = screen()
    assert "Continue with" not in page.text
    assert "No effect on Baseline" in page.text
    page.press("Fair")
    assert "more money may move" in page.text
    page.press("Get real Montreal")
    assert "Download Montreal" in page

    write_city(data_folder() / "cities" / "montreal", town(), 'name = "<b>*Real*</b>"')
    page.go("plan")
    page.press("Open real Montreal")
    page.enter("slider delta", 100.0)
    save_as(page, "{{7*7}} plan")

    page = screen()
    page.press("Continue with {{7*7}} plan, <b>*Real*</b>")
    assert "<b>*Real*</b> · {{7*7}} plan" in page.texts(".ugs-title")[0]
    assert page.node("slider delta").value == 100
    assert "welcome" not in page or not page["welcome"].block.button
