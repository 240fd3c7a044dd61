"""Files that a dashboard finds in its data folder when a test opens it."""

import shutil

from tests.releases.seeing import FIRST


def store_scenario(home, text, key="mine"):
    """Store a scenario's TOML where the address `?scenario=KEY` opens it."""
    (home / "scenarios").mkdir(parents=True, exist_ok=True)
    (home / "scenarios" / f"{key}.toml").write_text(text, "utf-8")


def store_the_first_releases_work(home):
    """Store a city and a scenario of the first release, and return the parts of an address that open them."""
    keys = {"city": "town-abc123", "scenario": "0123456789abcdef"}
    shutil.copytree(FIRST / "town", home / "cities" / keys["city"])
    store_scenario(home, (FIRST.parents[1] / "samples" / "scenario_v1.toml").read_text("utf-8"), keys["scenario"])
    return keys
