"""What holds on every page, once its background work is done."""

import shutil

import pytest

from pages.components.shell.frame import TITLES
from tests.releases.seeing import FIRST
from ugs_core.utils.paths import data_folder


@pytest.mark.slow
def test_no_page_fails_on_the_first_releases_city_and_scenario(screen):
    shutil.copytree(FIRST / "town", data_folder() / "cities" / "town-abc123")
    (data_folder() / "scenarios").mkdir()
    shutil.copy(FIRST.parents[1] / "samples" / "scenario_v1.toml", data_folder() / "scenarios" / "mine.toml")
    page = screen(city="town-abc123", scenario="mine")
    for address in TITLES:
        page.go(address)
        assert "Côte test" in page.texts(".ugs-title")[0]
        assert not page.alerts, address
