"""A plan as a list of projects."""

import numpy as np
import pandas as pd

from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.setup import Setup
from ugs_core.settings.fields import AGES
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by


def projects_of(design_space: DesignSpace, designs: Ints) -> pd.DataFrame:
    """One row for each project, with what it adds to costs and, by age, to its site's appeal."""
    sites = design_space.sites
    numbers = []
    keys = []
    names = []
    steps = []
    for number in np.flatnonzero(designs != sites.today).tolist():
        options = design_space.site_options[number]
        for key in options.done(designs[number]):
            numbers.append(number)
            keys.append(key)
            names.append(options.names[key])
            steps.append(options.steps[key])
    site = np.array(numbers, int)
    before, after = np.array(steps, int).reshape(-1, 2).T
    cost = sites.cost[site, after] - sites.cost[site, before]
    if design_space.decided.setup_cost or design_space.decided.decisions:
        cost -= _counted_twice(design_space, designs, site, keys, cost)
    upkeep = sites.upkeep[site, after] - sites.upkeep[site, before]
    appeal = sites.appeal[site, :, after] - sites.appeal[site, :, before]
    return pd.DataFrame(
        {
            "site": site,
            "project": pd.array(keys, "str"),
            "work": pd.array(names, "str"),
            "capital": (cost - upkeep).round(6),
            "upkeep": upkeep.round(6),
            "cost": cost,
            **dict(zip(AGES, appeal.T, strict=True)),
        }
    )


def _counted_twice(design_space: DesignSpace, designs: Ints, site: Ints, keys: list[str], alone: Floats) -> Floats:
    """[project] its part of what a park's works save by sharing one contract. A stated cost stays as it is."""
    sites = design_space.sites
    saved = sum_by(site, alone, len(designs)) - sites.added_cost_of(designs)
    names = [f"{design_space.ids[number]}:{key}" for number, key in zip(site, keys, strict=True)]
    weight = np.where(np.isin(names, list(design_space.decided.project_costs)), 1e-15, 1)
    return np.asarray((saved[site] * weight / sum_by(site, weight, len(designs))[site]).round(6))


def needs_check_on_site(setup: Setup, projects: pd.DataFrame) -> Bools:
    """Return which projects are amenities that their park may have already, or promises that may not fit there."""
    design_space = setup.design_space

    def is_unsure(site: int, key: str) -> bool:
        may_have_one = key in design_space.amenities and design_space.amenities[key].is_unsure[site]
        return bool((may_have_one and not setup.sites.new[site]) or design_space.doubt_about(site, key))

    return np.array(list(map(is_unsure, projects["site"], projects["project"])), bool)


def packages(design_space: DesignSpace, projects: pd.DataFrame) -> Ints:
    """A number for each project, shared by those that are done at once: a contract, or a new park and what is in it."""
    site = projects["site"].to_numpy()
    # Labels that cannot meet: a negative one for each such site, and a row number for any other project.
    labels = np.where(design_space.sites.new[site] | design_space.decided.by_contract, -1 - site, np.arange(len(site)))
    return np.asarray(pd.factorize(labels)[0])


def whole_packages(projects: pd.DataFrame, package: Ints) -> pd.DataFrame:
    """One row for each package, with its site, its cost and the appeal that it adds."""
    return projects.groupby(package).agg({"site": "first", "cost": "sum", **dict.fromkeys(AGES, "sum")})


def designs_with(design_space: DesignSpace, projects: pd.DataFrame) -> Ints:
    """The city's designs with only these projects done."""
    designs = design_space.sites.today
    for site, keys in projects.groupby("site")["project"].agg(list).items():
        designs[site] = design_space.site_options[site].design_with(keys)
    return designs
