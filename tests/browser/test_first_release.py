"""The dashboard's addresses in the first release (f8f009f), which users have bookmarked."""

import shutil
from urllib.parse import urlparse

from playwright.sync_api import expect

from tests.browser.driver import idle, widget
from tests.browser.server import Server
from tests.releases.seeing import FIRST

TOWN = FIRST / "town"
PATHS = "data plan sites budgets years settings compare equity money robustness sensitivity calibration method export"


def test_each_address_opens_the_saved_city_and_scenario(page, tmp_path):
    shutil.copytree(TOWN, tmp_path / "cities" / "town-abc123")
    (tmp_path / "scenarios").mkdir()
    shutil.copy(TOWN.parents[2] / "samples" / "scenario_v1.toml", tmp_path / "scenarios" / "0123456789abcdef.toml")
    with Server(tmp_path, TOWN) as server:
        for path in (*PATHS.split(), ""):
            page.goto(f"{server.url}/{path}?city=town-abc123&scenario=0123456789abcdef&edits=gone")
            expect(page.locator(".ugs-title")).to_contain_text("Côte test")
            idle(page)
            assert urlparse(page.url).path in (f"/{path}", "/" * (path == "plan"))
            assert "city=town-abc123" in page.url
            expect(page.get_by_text("Page not found")).to_have_count(0)
            expect(page.locator(".ugs-callout.error")).to_have_count(0)
        expect(widget(page, "slider delta").get_by_test_id("stSliderThumbValue")).to_have_text("20%")
