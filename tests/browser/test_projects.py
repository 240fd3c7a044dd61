"""The preset practical, as a planner meets it."""

from playwright.sync_api import expect

from tests.browser.driver import click_map, go, idle, press, proven, select, table_rows, widget
from tests.browser.server import Server
from tests.practice import equipped_town
from tests.towns import write_city
from ugs_core import Scenario, load_city, plan
from ugs_core.settings.projects import kind_name


def test_a_city_opens_on_named_projects_and_one_is_forbidden(page, tmp_path):
    folder = write_city(tmp_path / "city", equipped_town(2, parks=3))
    with Server(tmp_path, folder, preset=None) as server:
        page.goto(server.url)
        proven(page)
        expect(widget(page, "status")).to_contain_text("of the gain")
        expect(page.locator(".ugs-callout.warning").first).to_contain_text("Prices were never set")
        first = plan(load_city(folder), Scenario.preset("practical"), workers=0).priorities.iloc[0]
        work = kind_name(first["project"], Scenario.preset("practical").catalogue[first["project"]])
        ranked = page.locator(".ugs-scroll").filter(has_text="People gained")
        assert table_rows(ranked)[0][:4] == ["1", first["name"], first["borough"], work]

        go(page, "sites")
        click_map(page, "sites-map", first["lon"], first["lat"])
        expect(widget(page, "projects")).to_contain_text(first["name"])
        idle(page)
        select(page, "project", work)
        select(page, "lock", "Forbid this project")
        for name in ("settings", "robustness", "plan"):
            go(page, name)
        assert [first["name"], first["borough"], work] not in [row[1:4] for row in table_rows(ranked)]

        press(page, "Paper")
        proven(page)
        assert "design" in table_rows(ranked)[0][3]
