"""What holds on every page."""

import pytest

from pages.components.shell.frame import TITLES
from tests.homes import store_scenario, store_the_first_releases_work
from ugs_core import Scenario
from ugs_core.utils.paths import data_folder

pytestmark = pytest.mark.slow


def test_no_page_fails_on_the_first_releases_city_and_scenario(screen):
    page = screen(**store_the_first_releases_work(data_folder()))
    for address in TITLES:
        page.go(address)
        assert "Côte test" in page.texts(".ugs-title")[0]
        assert not page.alerts, address


def test_every_page_says_that_the_demos_parks_are_generated(screen):
    scenario = Scenario.preset("capital", only_boroughs=["Outremont"], allocations=["baseline"])
    store_scenario(data_folder(), scenario.to_toml())
    page = screen(preset=None, scenario="mine")
    for address in TITLES:
        page.go(address, settled=False)
        assert "parks are generated" in page.texts(".ugs-title .ugs-notice")[0]
        assert not page.alerts, address
