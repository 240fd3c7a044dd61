"""The dashboard's addresses, which users have bookmarked since the first release (f8f009f)."""

from urllib.parse import urlencode, urlparse

import pytest
from playwright.sync_api import expect

from pages.components.shell.frame import TITLES
from tests.browser.driver import idle, slider_value
from tests.homes import store_the_first_releases_work
from tests.releases.seeing import FIRST

PATHS = "data plan sites budgets years settings compare equity money robustness sensitivity calibration method export"


@pytest.mark.parametrize("path", dict.fromkeys((*PATHS.split(), *TITLES, "")))
def test_a_cold_deep_link_opens_its_page_with_the_saved_city_and_scenario(page, dashboard, tmp_path, path):
    query = urlencode(store_the_first_releases_work(tmp_path))
    page.goto(f"{dashboard(FIRST / 'town').url}/{path}?{query}&edits=gone")
    idle(page, solving=True)
    expect(page.locator(".ugs-title h1")).to_have_text(TITLES[path or "plan"])
    expect(page.locator(".ugs-title")).to_contain_text("Côte test")
    assert urlparse(page.url).path in (f"/{path}", "/" * (path == "plan"))
    assert "city=town-abc123" in page.url
    expect(page.get_by_text("Page not found")).to_have_count(0)
    expect(page.get_by_test_id("stSidebarNav")).to_have_count(0)
    expect(page.locator(".ugs-callout.error")).to_have_count(0)
    if not path:
        expect(slider_value(page, "delta")).to_have_text("20%")
