import pytest
from playwright.sync_api import expect

from pages.components.shell.frame import TITLES
from tests.browser.driver import (
    click_map,
    go,
    idle,
    map_frame,
    one_file,
    press,
    proven,
    ranked,
    reruns,
    save_as,
    select,
    slide,
    table_rows,
    widget,
)
from tests.towns import HOSTILE, degrees, hostile_town, town, write_city
from ugs_core import Scenario, load_city, plan
from ugs_core.settings.fields import AGES

VIEW = "[ugs.map.getCenter().lat, ugs.map.getCenter().lng, ugs.map.getZoom()]"


def test_clicks_open_a_borough_and_a_park_and_the_view_is_kept(page, town_server):
    page.goto(town_server.url)
    proven(page)
    frame = map_frame(page, "plan-map")
    whole = frame.evaluate(VIEW)
    click_map(page, "plan-map", *(value[0] for value in degrees([(1260, 1150)]).values()))
    expect(widget(page, "borough").get_by_role("combobox")).to_have_value("Mid Town")
    idle(page)
    assert ranked(page)[0][0] == "1"
    assert {row[1] for row in ranked(page)} <= {*(f"Parc Hébert {n}" for n in (3, 4, 5)), "Site C02", "Site C03"}
    zoomed = frame.evaluate(VIEW)
    assert zoomed[2] > whole[2]

    slide(page, "per_capita", "End")
    proven(page)
    assert frame.evaluate(VIEW) == pytest.approx(zoomed, abs=1e-4)
    park = town()["parks"].iloc[4]
    click_map(page, "plan-map", park["lon"], park["lat"])
    for text in (park["name"], "design", "more residents", "What would replace it"):
        expect(widget(page, "projects")).to_contain_text(text)
    assert frame.evaluate(VIEW) != pytest.approx(zoomed, abs=1e-4)
    press(page, "← Back to the list")
    assert frame.evaluate(VIEW) == pytest.approx(zoomed, abs=1e-4)

    select(page, "shading", "Pollution")
    expect(frame.locator(".ugs-blocks")).to_be_visible()
    press(page, "This map as a table, and its sources")
    people = [int(cell.replace(",", "")) for row in table_rows(widget(page, "frame-plan-map")) for cell in row[1:]]
    assert sum(people) == pytest.approx(town()["demand"][list(AGES)].sum().sum(), abs=10)


def test_a_map_reruns_the_page_for_each_click_and_for_nothing_else(page, town_server):
    """A rerun names the page it came from, so a stray one would undo a change of page made just before it."""
    page.goto(f"{town_server.url}/sites")
    map_frame(page, "plan-map").evaluate("void ugs.map.panBy([5, 5], {animate: false})")
    idle(page)
    assert len(reruns(page)) == 1
    for count in (2, 3):
        click_map(page, "plan-map", *(value[0] for value in degrees([(1260, 1150)]).values()))
        idle(page)
        assert len(reruns(page)) == count


def test_both_compare_maps_draw_and_stay_in_step(page, town_server):
    page.goto(f"{town_server.url}/compare")
    proven(page)
    left, right = (map_frame(page, f"{side}-map") for side in ("left", "right"))
    for frame in (left, right):
        expect(frame.locator(".ugs-borough")).to_have_count(3)
    start = right.evaluate(VIEW)
    page.locator(".st-key-frame-left-map").scroll_into_view_if_needed()
    left.locator(".leaflet-control-zoom-in").click()
    right.wait_for_function(f"ugs.map.getZoom() == {start[2] + 1}")
    expect(left.locator(".leaflet-zoom-anim")).to_have_count(0)
    box = right.locator("#map_div").bounding_box()
    right.evaluate("void ugs.map.once('dragend', () => ugs.map.once('moveend', () => window.panned = true))")
    page.mouse.move(box["x"] + 100, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 220, steps=4)
    page.mouse.up()
    right.wait_for_function("window.panned")
    assert left.evaluate(VIEW) == pytest.approx(right.evaluate(VIEW), abs=1e-4)
    assert left.evaluate(VIEW)[1] < start[1] - 1e-3
    panned = left.evaluate(VIEW)
    press(page, "Difference")
    assert map_frame(page, "difference-map").evaluate(VIEW) == pytest.approx(panned, abs=1e-4)
    select(page, "compare Left", "Today")
    expect(widget(page, "verdict").get_by_text("From Today to Fair")).to_be_visible()


def test_hostile_names_stay_text_everywhere(page, dashboard, tmp_path):
    folder = write_city(tmp_path / "city", hostile_town(), f"name = '{HOSTILE[1]}'\nnotice = '**a** {HOSTILE[0]}'")

    def check_map(frame):
        expect(frame.locator(".ugs-outline")).to_have_count(9)
        titles = frame.evaluate(
            """Object.values(ugs.map._layers).filter(layer => layer.feature?.properties.site).map(layer => {
                const tip = layer.openTooltip().getTooltip().getElement();
                return (tip.querySelector('b') || tip).textContent })"""
        )
        assert set(frame.locator(".ugs-name").all_text_contents()) == set(HOSTILE[:3])
        assert set(HOSTILE) < set(titles)
        assert not frame.locator('img[src="x"]').count()

    server = dashboard(folder)
    page.goto(server.url)
    proven(page)
    slide(page, "per_capita", "End")
    proven(page)
    assert {row[0] for row in table_rows(page)} == {*HOSTILE[:3], "Whole city"}
    check_map(map_frame(page, "plan-map"))
    select(page, "borough", HOSTILE[0])
    assert HOSTILE[1] in {row[1] for row in ranked(page)}
    for name in TITLES:
        go(page, name, settled=False)
        expect(page.locator(".ugs-title")).to_contain_text(
            f"{HOSTILE[1]} · Unnamed, 1 setting changed**a** {HOSTILE[0]}"
        )
        assert not page.locator('img[src="x"]').count()
    go(page, "compare")
    expect(page.locator(".ytick").first).to_be_attached()
    assert set(page.locator(".ytick").all_text_contents()) == set(HOSTILE[:3])
    select(page, "compare Left", "Today")
    improved = plan(load_city(folder), Scenario(per_capita=150), workers=0).sites.query("design > 1 and name != ''")
    assert {*HOSTILE[:4], *improved.query("allocation == 'fair'")["name"]} < set(
        page.locator("table.ugs td").all_text_contents()
    )
    save_as(page, "{{7*7}} plan")
    page.goto(server.url)
    press(page, f"Continue with {{{{7*7}}}} plan, {HOSTILE[1]}")  # a button's label passes through Markdown
    go(page, "export")
    (tmp_path / "map.html").write_bytes(one_file(page, "Fair plan, to explore").read_bytes())
    page.outside.clear()
    page.goto((tmp_path / "map.html").as_uri())
    check_map(page)
    assert not page.outside
