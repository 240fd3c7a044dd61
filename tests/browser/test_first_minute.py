"""What a newcomer meets first, and what a page shows while it works."""

import os

from playwright.sync_api import expect

from tests.browser.driver import idle, map_frame, proven

NAMES_AND_RANKS = """() => {
    const boxes = kind => [...document.querySelectorAll(kind + ' div')]
        .filter(label => label.style.visibility !== 'hidden').map(label => label.getBoundingClientRect());
    const meet = (a, b) => a.left < b.right && a.right > b.left && a.top < b.bottom && a.bottom > b.top;
    const height = pane => +getComputedStyle(ugs.map.getPane(pane)).zIndex;
    const names = boxes('.ugs-name'), ranks = boxes('.ugs-rank');
    return {
        names: names.length,
        ranks: ranks.length,
        clear: ranks.filter(rank => !names.some(name => meet(name, rank))).length,
        on_top: height('names') > Math.max(height('ranks'), height('overlayPane')),
    } }"""
BADGE = "getComputedStyle(document.querySelector('[data-test-script-state]'), '::after')"


def test_the_first_screen_shows_its_controls_and_its_labels(page, dashboard):
    server = dashboard(preset=None, samples=1)
    page.goto(server.url)
    proven(page)
    sidebar = page.get_by_test_id("stSidebar")
    assert sidebar.locator("label").all_inner_texts()[:3] == ["Where", "Money in total", "Years"]
    for part in (sidebar.locator(".ugs-effect").last, page.get_by_role("button", name="Plan your own city")):
        expect(part).to_be_in_viewport(ratio=1)
    labels = map_frame(page, "plan-map").evaluate(NAMES_AND_RANKS)
    assert labels["on_top"] and labels["names"] >= 8 and labels["ranks"] == 10 and labels["clear"] >= 7


def test_an_undrawn_map_and_a_busy_page_say_so(page, dashboard, tmp_path, town_folder):
    server = dashboard(town_folder)
    page.goto(f"{server.url}/data")
    idle(page)
    slot = page.locator(".st-key-frame-data-map > .stElementContainer").first
    assert slot.evaluate("slot => getComputedStyle(slot, '::before').content") == '"Drawing the map…"'
    assert page.evaluate(f"{BADGE}.content") == "none"

    slow_disk = tmp_path / "scenarios" / "slow.toml"  # reading it lasts until it is written to
    slow_disk.parent.mkdir()
    os.mkfifo(slow_disk)
    page.locator(".st-key-navigation a").filter(has_text="Export").click()
    page.wait_for_function(f"{BADGE}.content === '\"Working…\"' && {BADGE}.visibility === 'visible'")
    with slow_disk.open("w"):
        slow_disk.unlink()
    idle(page)
    assert page.evaluate(f"{BADGE}.content") == "none"
