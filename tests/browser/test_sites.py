from playwright.sync_api import expect

from tests.browser.driver import (
    click_map,
    fact,
    go,
    idle,
    map_frame,
    press,
    proven,
    save_as,
    select,
    table_rows,
    widget,
)
from tests.towns import degrees, town
from ugs_core import Scenario, plan


def test_a_site_is_added_a_park_locked_and_the_same_plan_comes_back(page, tmp_path, town_server, small_city):
    lon, lat = (value[0] for value in degrees([(1700, 1100)]).values())
    park = town()["parks"].iloc[1]
    page.goto(town_server.url)
    proven(page)
    before = table_rows(page)
    go(page, "sites")
    expect(map_frame(page, "plan-map").locator(".ugs-blocks")).to_be_visible()
    click_map(page, "plan-map", lon, lat)
    widget(page, "new site area_m2").locator("input").fill("4000")
    widget(page, "new site cost").locator("input").fill("1000")
    press(page, "Add the site")
    expect(widget(page, "projects")).to_contain_text("2,600")
    expect(fact(page, "What is built")).to_contain_text("New park, design 3")
    expect(widget(page, "projects")).to_contain_text("Without this project")

    press(page, "← Back to the list")
    click_map(page, "plan-map", park["lon"], park["lat"])
    expect(widget(page, "projects")).to_contain_text(park["name"])
    idle(page)
    select(page, "lock", "Fix at design 3")
    press(page, "What does each decision cost?")
    assert table_rows(page)[0][:2] == [f"{park['name']} ({park['id']})", "Fixed at design 3"]
    save_as(page, "Mine")
    page.goto(page.url)
    proven(page)
    rows = table_rows(page)
    assert rows != before
    [saved] = map(Scenario.load, (tmp_path / "scenarios").glob("*.toml"))
    assert (saved.fix, saved.added_sites[0].area_m2) == ({park["id"]: 3}, 4000)
    assert abs(saved.added_sites[0].lon - lon) < 2e-4
    shares = plan(small_city, saved, workers=0).boroughs["share"]  # in another process than the server's
    assert [row[column] for column in (3, 8) for row in rows[:-1]] == [f"{share * 100:.1f} %" for share in shares]


def test_the_finder_adds_sites_to_the_map(page, town_server):
    page.goto(f"{town_server.url}/sites")
    proven(page)
    press(page, "Site finder")
    widget(page, "field propose_sites").locator("input").fill("2")
    page.keyboard.press("Enter")
    expect(map_frame(page, "plan-map").locator(".ugs-site")).to_have_count(6 + 6)
