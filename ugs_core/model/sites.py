"""Sites as arrays: how appealing each is, and what its designs cost and add."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by
from ugs_core.model.people import AGE_GROUPS
from ugs_core.settings.designs import Designs
from ugs_core.settings.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Sites:
    xy: Floats  # [site, 2]
    area: Floats  # [site]
    alpha: Floats  # [site]
    home: Ints  # [site] borough number, ascending
    zone: Ints  # [site]
    new: Bools  # [site]
    cost: Floats  # [site, design]
    boost: Floats  # [site, age, design]: 1 + θ, and 0 for "not built"
    allowed: Bools  # [site, design]
    boroughs: int  # also the `home` of places that belong to no borough

    @property
    def today(self) -> Ints:
        return np.where(self.new, 0, 1)

    def of(self, borough: int) -> slice:
        first, end = np.searchsorted(self.home, [borough, borough + 1])
        return slice(int(first), int(end))

    def by_borough(self, values: Floats) -> Floats:
        return sum_by(self.home, values, self.boroughs + 1)[:-1]

    def cost_of(self, designs: Ints) -> Floats:
        return self.cost[np.arange(len(designs)), designs]


def first_design_cost(area: Floats, new: Bools, scenario: Scenario) -> Floats:
    return area * (scenario.maintenance_cost * scenario.years + scenario.land_cost * new)


def design_options(
    menus: Sequence[Designs], first_cost: Floats, new: Bools, scenario: Scenario
) -> tuple[Floats, Floats, Bools]:
    """The cost, boost and allowed arrays of `Sites`, given each site's list of designs."""
    width = 1 + max((len(menu.theta) for menu in menus), default=1)
    factor, boost = np.zeros((len(menus), width)), np.zeros((len(menus), AGE_GROUPS, width))
    sharing: dict[int, list[int]] = {}
    for site, menu in enumerate(menus):
        sharing.setdefault(id(menu), []).append(site)
    for sites in sharing.values():
        menu = menus[sites[0]]
        designs = slice(1, 1 + len(menu.theta))
        factor[sites, designs] = menu.cost or 1 + scenario.design_cost_step * np.arange(len(menu.theta))
        scale = np.where(new[sites], scenario.new_theta_scale, scenario.existing_theta_scale)
        boost[sites, :, designs] = 1 + scale[:, None, None] * np.array(menu.by_age())
    allowed = boost[:, 0] > 0
    allowed[:, 0] = new
    return first_cost[:, None] * factor, boost, allowed
