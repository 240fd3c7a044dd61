"""The Scenario menu."""

from ugs_core import Scenario
from ugs_core.utils.paths import data_folder


def test_two_tabs_stay_independent(screen, town_folder):
    page, other = screen(town_folder), screen(town_folder)
    untouched = other.rows()
    page.enter("slider delta", 0.0)
    for each in (page, other):
        each.enter("scenario name", "Mine")
        each.press("Save")
    assert other.rows() == untouched != page.rows()
    saved = map(Scenario.load, (data_folder() / "scenarios").glob("*.toml"))
    assert {scenario.name: scenario.delta for scenario in saved} == {"Mine": 0, "Mine (2)": 0.3}
    other.go("compare")
    other.select("compare Left", "Mine: Fair")
    assert "From Mine: Fair to Mine (2): Fair" in other["verdict"].text
