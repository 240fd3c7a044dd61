"""Numbered designs, as in the paper: each multiplies a site's appeal and its cost."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.people import AGE_GROUPS
from ugs_core.planning.designs.costs import upkeep_rate
from ugs_core.planning.designs.options import DesignOptions, DesignTable, numbered_options
from ugs_core.planning.designs.site_table import barred_unless_required
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.designs import Designs
from ugs_core.utils.arrays import Floats

AS_IT_IS = Designs(theta=(0,), cost=(0,))


class _Group(NamedTuple):
    """Sites that have the same designs."""

    designs: Designs
    new: bool
    sites: list[int]


def numbered_designs(
    table: pd.DataFrame, own: Mapping[str, Designs], appeal_today: Floats, land: Floats, scenario: Scenario
) -> DesignTable:
    """The designs of every site. `own` replaces the general ones of some sites, by id."""
    new = (table["kind"] == SiteKind.NEW).to_numpy()
    area = table["area_m2"].fillna(0).to_numpy(float)
    groups = _sharing_designs(table, own, scenario)
    width = 1 + max((len(group.designs.theta) for group in groups), default=1)
    cost_factor = np.zeros((len(table), width))
    boost = np.zeros((len(table), AGE_GROUPS, width))
    options: dict[int, DesignOptions] = {}
    for designs, is_new, sites in groups:
        built = slice(1, 1 + len(designs.theta))
        scale = scenario.new_theta_scale if is_new else scenario.existing_theta_scale
        cost_factor[sites, built] = designs.cost or 1 + scenario.design_cost_step * np.arange(len(designs.theta))
        boost[sites, :, built] = 1 + scale * np.array(designs.by_age())
        options |= dict.fromkeys(sites, numbered_options(designs, is_new))

    is_built = boost[:, 0] > 0
    stated = table["cost"].to_numpy(float)
    plainest_cost = np.where(np.isnan(stated), area * (upkeep_rate(scenario) + land * new), stated)
    cost = plainest_cost[:, None] * cost_factor
    upkeep_if_new = np.minimum(area[:, None] * upkeep_rate(scenario), cost)
    upkeep = np.where(new[:, None], upkeep_if_new, cost[:, 1:2] * is_built)

    possible = is_built.copy()
    possible[:, 0] = new
    is_improved = np.arange(width) > 1
    return DesignTable(
        site_options=[options[site] for site in range(len(table))],
        cost=cost,
        upkeep=upkeep,
        appeal=appeal_today[:, :, None] * boost,
        possible=possible,
        offered=possible & ~(barred_unless_required(table, scenario)[:, None] & is_improved),
    )


def _sharing_designs(table: pd.DataFrame, own: Mapping[str, Designs], scenario: Scenario) -> list[_Group]:
    general = {SiteKind.NEW: scenario.new, SiteKind.EXISTING: scenario.existing, SiteKind.CONTEXT: AS_IT_IS}
    groups: dict[tuple[int, bool], _Group] = {}
    for site, (name, kind) in enumerate(zip(table["id"].tolist(), table["kind"].tolist(), strict=True)):
        designs = own.get(name, general[kind])
        is_new = kind == SiteKind.NEW
        key = (id(designs), is_new)
        if key not in groups:
            groups[key] = _Group(designs, is_new, [])
        groups[key].sites.append(site)
    return list(groups.values())
