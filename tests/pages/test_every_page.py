"""What holds on every page."""

import shutil

import pytest

from pages.components.shell.frame import TITLES
from tests.releases.seeing import FIRST
from ugs_core import Scenario
from ugs_core.utils.paths import data_folder

pytestmark = pytest.mark.slow


def test_no_page_fails_on_the_first_releases_city_and_scenario(screen):
    shutil.copytree(FIRST / "town", data_folder() / "cities" / "town-abc123")
    (data_folder() / "scenarios").mkdir()
    shutil.copy(FIRST.parents[1] / "samples" / "scenario_v1.toml", data_folder() / "scenarios" / "mine.toml")
    page = screen(city="town-abc123", scenario="mine")
    for address in TITLES:
        page.go(address)
        assert "Côte test" in page.texts(".ugs-title")[0]
        assert not page.alerts, address


def test_every_page_says_that_the_demos_parks_are_generated(screen):
    (data_folder() / "scenarios").mkdir(parents=True)
    scenario = Scenario.preset("capital", only_boroughs=["Outremont"], allocations=["baseline"])
    (data_folder() / "scenarios" / "mine.toml").write_text(scenario.to_toml(), "utf-8")
    page = screen(preset=None, scenario="mine")
    for address in TITLES:
        page.go(address, settled=False)
        assert "parks are generated" in page.texts(".ugs-title .ugs-notice")[0]
        assert not page.alerts, address
