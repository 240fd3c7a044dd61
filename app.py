"""The dashboard. Start it with `ugs app`."""

from pages.components.shell.frame import run

run()
