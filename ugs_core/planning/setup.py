"""What the first steps give: all that is known before money is split."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ugs_core.city.city import City
from ugs_core.model.scoring import Access
from ugs_core.model.sites import Sites
from ugs_core.model.visits import Visits
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.designs.presence import having
from ugs_core.planning.funds import Funds
from ugs_core.planning.future import Outlook, planning_price_level, price_levels
from ugs_core.planning.money import currency_of
from ugs_core.planning.points import Points
from ugs_core.planning.scope import Scope
from ugs_core.planning.static_data import StaticData, deprivation_rank, static_data
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats, sum_by
from ugs_core.utils.cache import StepCache
from ugs_core.utils.findings import Notes


@dataclass(frozen=True, eq=False)
class Setup:
    city: City  # with the people of the last year
    scenario: Scenario
    static: StaticData
    scope: Scope
    design_space: DesignSpace
    visits: Visits  # at every demand point: what plans are scored on
    planned_on: Visits  # at the scenario's demand level, with residents weighed by their points: what plans are made on
    today: Access  # with nothing done
    future: Outlook
    notes: Notes
    cache: StepCache  # the runtime's, for the figures that are computed on first use
    urgency: Floats | None  # [site, kind] of the replacements that come before anything new
    points: Points | None = None
    funds: Funds | None = None

    @property
    def sites(self) -> Sites:
        return self.design_space.sites

    @property
    def currency(self) -> str:
        return currency_of(self.city, self.scenario)

    @property
    def changes(self) -> bool:
        """Whether the years differ, with nothing done."""
        return self.is_averaged or bool(self.design_space.wear.wearing_out)

    @property
    def is_averaged(self) -> bool:
        """Whether projects are chosen for all the years together, and not for the last."""
        return self.future.changes or bool(self.scenario.wear)

    @property
    def weights(self) -> Floats | None:
        """[point] what each resident counts for in the objective; None if all count the same."""
        return None if self.points is None else self.points.weights

    def weighed(self, people: Floats) -> Floats:
        """[point, ...] some people, as the objective counts them."""
        return people if self.weights is None else (people.T * self.weights).T

    @property
    def borough_weights(self) -> Floats:
        """[borough] its people as the objective counts them, by which the boroughs' objectives make the city's."""
        if self.weights is None:
            return self.scope.population
        people = self.static.people
        return sum_by(people.borough, self.weighed(people.count.sum(axis=1)), len(self.scope.names))

    @property
    def is_whole_city(self) -> bool:
        """Whether every borough is being planned."""
        return len(self.scope.planned) == len(self.scope.names)

    @property
    def has_money(self) -> Bools:
        """[borough] those between which a split moves money: all, or those that have the `planned_budget`."""
        boroughs = np.arange(len(self.scope.names))
        return np.isin(boroughs, boroughs if self.scenario.planned_budget is None else self.scope.planned)

    @property
    def promised_prices(self) -> Floats:
        """[site] prices in its promised year, over those at which its costs stand; 1 where no year is promised."""
        prices = price_levels(self.scenario) / planning_price_level(self.scenario)
        return np.append(1, prices)[self.design_space.promised_years]

    @cached_property
    def crowds(self) -> csr_array | None:
        """[crowd, site] the sets of sites of which only one may be built."""
        return None if self.sites.spacing is None else self.sites.spacing.crowds()

    def most_new_parks(self, borough: int) -> int | None:
        """Return the borough's own cap, or else the general one."""
        own = self.scope.stated[borough].max_new_parks
        return self.scenario.max_new_parks if own is None else own

    @property
    def deprivation(self) -> Floats:
        """[point] each home's percentile, or NaN."""
        people = static_data(self.city, self.cache).people
        layers = self.city.only("demand", "boroughs")
        return self.cache.get(deprivation_rank, layers, people, self.scenario.deprivation)

    def amenities(self) -> dict[str, Bools]:
        """Return which sites have each kind of amenity, for the kinds that the data or the planner speaks of."""
        return having(self.design_space.amenities)
