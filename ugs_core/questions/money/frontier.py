"""The price of fairness, found by planning the whole city at rising levels of aversion to inequality."""

import pandas as pd

from ugs_core.city.city import City
from ugs_core.planning.pipeline import plan
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.language import tr

AVERSIONS = (0.0, 1.0, 3.0, 6.0, 10.0)


def frontier(city: City, scenario: Scenario, runtime: Runtime) -> pd.DataFrame:
    """Return a row of the plan's summary for each level of aversion, including the scenario's own level."""
    levels = sorted({*AVERSIONS, scenario.inequality_aversion})
    rows = []
    for number, aversion in enumerate(levels):
        runtime.report(number / len(levels), tr("Planning the city at aversion {aversion:g}", aversion=aversion))
        settings = scenario.change(allocations=["equity"], inequality_aversion=aversion)
        rows.append(plan(city, settings, runtime).summary.assign(aversion=aversion))
    return pd.concat(rows, ignore_index=True)
