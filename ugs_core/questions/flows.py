"""Where the model expects people to go today."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ugs_core.city.city import City
from ugs_core.model.people import AGE_GROUPS
from ugs_core.planning.each_year import in_year
from ugs_core.planning.pipeline import prepare
from ugs_core.settings.scenario import Scenario


def flows(city: City, scenario: Scenario | None = None) -> pd.DataFrame:
    """Today's expected visitors from each zone to each park or place in reach."""
    setup = in_year(prepare(city, scenario or Scenario(), to_solve=False), 0)
    people, sites, near = setup.ground.people, setup.offer.sites, setup.visits.nearness
    appeal, rows = sites.appeal_of(sites.today).ravel(), np.arange(people.count.size)
    staying = people.count.ravel() / (1 + near @ appeal)
    by_zone = csr_array((staying, (people.zone[rows // AGE_GROUPS], rows)), (len(setup.ground.zones), len(rows)))
    channels = np.arange(len(appeal))
    visitors = (
        by_zone @ near @ csr_array((appeal, (channels, channels // AGE_GROUPS)), (len(appeal), len(sites.new)))
    ).tocoo()
    table = pd.DataFrame(
        {"zone": setup.ground.zones[visitors.row], "site_id": setup.offer.ids[visitors.col], "visitors": visitors.data}
    )
    return table[table["visitors"] > 0].sort_values(["zone", "site_id"], ignore_index=True)
