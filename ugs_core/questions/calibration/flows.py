"""The flows of visitors from zones to parks that the model expects today."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ugs_core.city.city import City
from ugs_core.model.people import AGE_GROUPS
from ugs_core.planning.each_year import in_year
from ugs_core.planning.pipeline import prepare
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario


def flows(city: City, scenario: Scenario, runtime: Runtime) -> pd.DataFrame:
    """Return today's expected visitors from each zone to each park or other place within reach."""
    setup = in_year(prepare(city, scenario, runtime, to_solve=False), 0)
    people = setup.static.people
    zones = setup.static.zones
    ids = setup.design_space.ids
    nearness = setup.visits.nearness
    appeal = setup.sites.appeal_of(setup.sites.today).ravel()
    staying_home = people.count.ravel() / (1 + nearness @ appeal)

    # A row's visitors at a channel are those who stay home, times its nearness, times its appeal.
    rows = np.arange(len(staying_home))
    rows_by_zone = csr_array((staying_home, (people.zone[rows // AGE_GROUPS], rows)), (len(zones), len(rows)))
    channels = np.arange(len(appeal))
    channels_by_site = csr_array((appeal, (channels, channels // AGE_GROUPS)), (len(channels), len(ids)))
    visitors = (rows_by_zone @ nearness @ channels_by_site).tocoo()
    table = pd.DataFrame({"zone": zones[visitors.row], "site_id": ids[visitors.col], "visitors": visitors.data})
    return table[table["visitors"] > 0].sort_values(["zone", "site_id"], ignore_index=True)
