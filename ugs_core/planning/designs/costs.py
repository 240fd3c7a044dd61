"""What works, land and upkeep cost at each site."""

import numpy as np
import pandas as pd

from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.planning.designs.locks import find_project
from ugs_core.planning.designs.options import DesignTable
from ugs_core.planning.scope import Scope
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.projects import ProjectKind
from ugs_core.utils.arrays import Floats
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr


def upkeep_rate(scenario: Scenario) -> float:
    """The upkeep of one m² over all the years."""
    return scenario.maintenance_cost * scenario.years


def capital_cost(kind: ProjectKind, area: Floats) -> Floats:
    """Of one project in parks of these areas, before fees."""
    charged = area if kind.up_to_m2 is None else np.minimum(area, kind.up_to_m2)
    return (kind.cost + kind.cost_per_m2 * charged) * kind.cost_factor


def land_prices(table: pd.DataFrame, scope: Scope, scenario: Scenario) -> Floats:
    """[site] per m²: the lot's own price, else its borough's, else the general one."""
    general = scenario.land_cost
    by_borough = [general if stated.land_cost is None else stated.land_cost for stated in scope.stated]
    prices = np.array([*by_borough, general])[table[BOROUGH_INDEX].to_numpy(int)]
    if not scenario.uses_project_data or "land_cost" not in table:
        return np.asarray(prices)
    own = table["land_cost"].to_numpy(float)
    return np.asarray(np.where(np.isnan(own), prices, own))


def with_stated_costs(designs: DesignTable, ids: pd.Index, scenario: Scenario, levels: Floats) -> Floats:
    """[site, design] the costs, once the planner's prices replace the capital of single projects.

    `levels` are the prices in which those are stated at each site, over today's.
    """
    cost = designs.cost.copy()
    for name, stated in scenario.project_costs.items():
        site, key = find_project(name, ids, designs.site_options, "project_costs")
        options = designs.site_options[site]
        if key is None:
            raise InputError(
                tr(
                    "project_costs names the site '{name}' but no project. Write it like '{name}:{example}'.",
                    name=name,
                    example=next(iter(options.names), "KIND"),
                )
            )
        before, after = options.steps[key]
        added_upkeep = designs.upkeep[site, after] - designs.upkeep[site, before]
        capital = designs.cost[site, after] - designs.cost[site, before] - added_upkeep
        cost[site, options.having(key)] += stated / levels[site] - capital
    return cost
