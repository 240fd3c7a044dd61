"""The dashboard's addresses, which users have bookmarked since the first release (f8f009f)."""

import shutil
from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect

from pages.components.shell.frame import TITLES
from tests.browser.driver import idle, slider_value
from tests.releases.seeing import FIRST

TOWN = FIRST / "town"
PATHS = "data plan sites budgets years settings compare equity money robustness sensitivity calibration method export"


@pytest.mark.parametrize("path", dict.fromkeys((*PATHS.split(), *TITLES, "")))
def test_a_cold_deep_link_opens_its_page_with_the_saved_city_and_scenario(page, dashboard, tmp_path, path):
    shutil.copytree(TOWN, tmp_path / "cities" / "town-abc123")
    (tmp_path / "scenarios").mkdir()
    shutil.copy(TOWN.parents[2] / "samples" / "scenario_v1.toml", tmp_path / "scenarios" / "0123456789abcdef.toml")
    page.goto(f"{dashboard(TOWN).url}/{path}?city=town-abc123&scenario=0123456789abcdef&edits=gone")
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
