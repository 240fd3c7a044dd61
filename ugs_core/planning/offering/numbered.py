"""Numbered designs, as in the paper: each multiplies a site's appeal and its cost."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Floats
from ugs_core.model.people import AGE_GROUPS
from ugs_core.planning.offering.costs import upkeep_rate
from ugs_core.planning.offering.menus import Menu, Options, numbered_menu
from ugs_core.planning.offering.site_table import barred
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.designs import Designs

AS_IT_IS = Designs(theta=(0,), cost=(0,))


def numbered_options(
    table: pd.DataFrame, own: Mapping[str, Designs], appeal_today: Floats, land: Floats, scenario: Scenario
) -> Options:
    """`own` replaces the general designs of some sites, by id."""
    new, area = (table["kind"] == "new").to_numpy(), table["area_m2"].fillna(0).to_numpy(float)
    general = {"new": scenario.new, "existing": scenario.existing, "context": AS_IT_IS}
    sharing: dict[tuple[int, bool], tuple[Designs, list[int]]] = {}
    for site, (name, kind) in enumerate(zip(table["id"].tolist(), table["kind"].tolist(), strict=True)):
        designs = own.get(name, general[kind])
        sharing.setdefault((id(designs), kind == "new"), (designs, []))[1].append(site)
    width = 1 + max((len(designs.theta) for designs, _ in sharing.values()), default=1)
    factor, boost = np.zeros((len(table), width)), np.zeros((len(table), AGE_GROUPS, width))
    menus: dict[int, Menu] = {}
    for (_, is_new), (designs, sites) in sharing.items():
        built = slice(1, 1 + len(designs.theta))
        scale = scenario.new_theta_scale if is_new else scenario.existing_theta_scale
        factor[sites, built] = designs.cost or 1 + scenario.design_cost_step * np.arange(len(designs.theta))
        boost[sites, :, built] = 1 + scale * np.array(designs.by_age())
        menus |= dict.fromkeys(sites, numbered_menu(designs, is_new))
    stated, possible = table["cost"].to_numpy(float), boost[:, 0] > 0
    cost = np.where(np.isnan(stated), area * (upkeep_rate(scenario) + land * new), stated)[:, None] * factor
    upkeep = np.where(new[:, None], np.minimum(area[:, None] * upkeep_rate(scenario), cost), cost[:, 1:2] * possible)
    possible[:, 0] = new
    offered = possible & ~(barred(table, scenario)[:, None] & (np.arange(width) > 1))
    in_order = [menus[site] for site in range(len(table))]
    return Options(in_order, cost, upkeep, appeal_today[:, :, None] * boost, possible, offered)
