"""What only a browser can show of the criteria and the cost of a visit."""

from playwright.sync_api import expect

from tests.browser.driver import axe_violations, go, map_frame, proven, select
from tests.funds import HEAT, heated_town
from tests.homes import store_scenario
from tests.towns import write_city
from ugs_core import Scenario


def test_the_criteria_are_mapped_and_pass_axe_and_a_cost_shows_its_assumption(page, dashboard, tmp_path):
    criteria = [{"column": HEAT}, {"column": "invested", "worse": "low"}]
    scenario = Scenario.preset("capital", replacement="none", total_budget=900_000, points_weight=0, criteria=criteria)
    store_scenario(tmp_path, scenario.to_toml())
    server = dashboard(write_city(tmp_path / "city", heated_town(), 'name = "Montreal"\n[amenities]\nages_in = 2027'))
    page.goto(f"{server.url}/?scenario=mine")
    proven(page)
    assumption = page.get_by_text("22 park visits a year")
    expect(assumption).to_be_hidden()
    page.get_by_text("How?").click()
    expect(assumption).to_be_visible()

    go(page, "equity")
    select(page, "criterion", "invested")
    assert map_frame(page, "points-map").evaluate("ugs.marks.length") == 2
    assert not axe_violations(page, {"include": [[".stHtml"]]})
