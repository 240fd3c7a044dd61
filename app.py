"""The dashboard. Start it with `ugs app`."""

from pages.components.frame import run

run()
