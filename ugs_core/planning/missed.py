"""How much an amenity would be missed: the visitors whom its park loses without it."""

import numpy as np
import pandas as pd

from ugs_core.model.mixes import FIRST_KIND
from ugs_core.model.people import AGE_GROUPS, by_age_group
from ugs_core.model.problem import welfare
from ugs_core.model.visits import Visits
from ugs_core.planning.designs.catalogue import amenity_appeal, mixed_kinds
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.utils.arrays import Floats, Ints, sum_by

BLOCK = 2000  # amenities at once, to bound the memory


def visitors_changed(visits: Visits, site: Ints, change: Floats) -> Floats:
    """[change] the city's visitors gained if one site's appeal alone changes by so much, by age, with nothing done."""
    pull = visits.nearness @ visits.sites.appeal_of(visits.sites.today).ravel()
    people = visits.people.count.ravel()
    gains: list[Floats] = [np.zeros(0)]
    for start in range(0, len(site), BLOCK):
        own = slice(start, start + BLOCK)
        near = visits.nearness[:, by_age_group(site[own])].tocoo()
        pull_then = np.maximum(pull[near.row] + near.data * change[own].ravel()[near.col], 0)
        by_entry = people[near.row] * (welfare(pull_then) - welfare(pull[near.row]))
        gains.append(sum_by(near.col // AGE_GROUPS, by_entry, len(site[own])))
    return np.concatenate(gains)


def appeal_of_amenities(design_space: DesignSpace, rows: pd.DataFrame) -> Floats:
    """[row, age] what the `kind` of each row adds at its `site`."""
    scenario = design_space.decided
    sites = design_space.table[["length_m"]].iloc[rows["site"]]
    appeal = np.zeros((len(rows), AGE_GROUPS))
    for key in rows["kind"].unique():
        appeal += amenity_appeal(sites, (rows["kind"] == key).to_numpy(), scenario.catalogue[key], scenario)
    return appeal


def urgency_of(design_space: DesignSpace, visits: Visits) -> Floats | None:
    """[site, kind] higher for the replacements that would be missed more, and 0 where none is due.

    None unless some come before anything new. Of those that nobody would miss, the earliest due comes first.
    """
    scenario = design_space.decided
    if scenario.replacement != "first":
        return None
    kinds = list(mixed_kinds(scenario))
    due = np.full((len(design_space.ids), len(kinds)), np.inf)
    for key, replacement in design_space.assets.replacements.items():
        due[:, kinds.index(key)] = replacement.due
    site, kind = np.nonzero(np.isfinite(due))
    if not len(site):
        return None

    appeal = design_space.sites.appeal
    missed = visitors_changed(visits, site, appeal[site, :, FIRST_KIND + kind] - appeal[site, :, 1])
    least_first = np.lexsort((-site, -due[site, kind], missed.round(6)))
    urgency = np.zeros(due.shape)
    urgency[site[least_first], kind[least_first]] = np.arange(1, len(site) + 1)
    return urgency
