"""The price of fairness: citywide plans at rising aversion to inequality."""

import threading

import pandas as pd

from ugs_core.basics.language import tr
from ugs_core.basics.progress import OnProgress
from ugs_core.city.city import City
from ugs_core.planning.pipeline import plan
from ugs_core.settings.scenario import Scenario

AVERSIONS = (0.0, 1.0, 3.0, 6.0, 10.0)


def frontier(city: City, scenario: Scenario, report: OnProgress, stop: threading.Event | None) -> pd.DataFrame:
    """A row of the summary for each aversion, the scenario's own among them."""
    levels, rows = sorted({*AVERSIONS, scenario.inequality_aversion}), []
    for number, aversion in enumerate(levels):
        report(number / len(levels), tr("Planning the city at aversion {aversion:g}", aversion=aversion))
        settings = scenario.change(allocations=["equity"], inequality_aversion=aversion)
        rows.append(plan(city, settings, stop=stop).summary.assign(aversion=aversion))
    return pd.concat(rows, ignore_index=True)
