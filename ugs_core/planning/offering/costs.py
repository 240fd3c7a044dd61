"""What land and upkeep cost at each site."""

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Floats
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import tr
from ugs_core.planning.offering.locks import find_project
from ugs_core.planning.offering.menus import Options
from ugs_core.planning.scope import Scope
from ugs_core.settings.scenario import Scenario


def upkeep_rate(scenario: Scenario) -> float:
    """Per m², over all the years."""
    return scenario.maintenance_cost * scenario.years * scenario.price_factor


def land_prices(table: pd.DataFrame, scope: Scope, scenario: Scenario) -> Floats:
    """Per m²: the lot's own price, else its borough's, else the general one."""
    general = scenario.land_cost * scenario.price_factor
    by_borough = np.array([*(general if own.land_cost is None else own.land_cost for own in scope.stated), general])
    own = table.reindex(columns=["land_cost"]).to_numpy(float)[:, 0]
    return np.asarray(
        np.where(np.isnan(own) | (not scenario.uses_project_data), by_borough[table["home"].to_numpy(int)], own)
    )


def with_stated_costs(options: Options, ids: pd.Index, scenario: Scenario) -> Floats:
    """The cost of each design, once the planner's prices replace the capital of single projects."""
    cost = options.cost.copy()
    for name, stated in scenario.project_costs.items():
        site, key = find_project(name, ids, options.menus, "project_costs")
        menu = options.menus[site]
        if key is None:
            example = next(iter(menu.names), "KIND")
            raise InputError(
                tr(
                    "project_costs names the site '{name}' but no project. Write it like '{name}:{example}'.",
                    name=name,
                    example=example,
                )
            )
        before, after = menu.steps[key]
        added_upkeep = options.upkeep[site, after] - options.upkeep[site, before]
        cost[site, menu.having(key)] += stated - (options.cost[site, after] - options.cost[site, before] - added_upkeep)
    return cost
