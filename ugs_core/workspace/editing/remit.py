"""A planner's remit: the place to be planned, and the money for that place."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from ugs_core.city.city import City
from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.planning.money import currency_of
from ugs_core.planning.scope import borough_number
from ugs_core.present.words import MONEY
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import tr

Place = tuple[str, ...]  # boroughs by name; none is the whole city


@dataclass(frozen=True)
class Remit:
    """A scenario's place and total money, as the controls at the top of the sidebar show and change them."""

    city: City
    scenario: Scenario

    @cached_property
    def _names(self) -> list[str]:
        return list(self.city.boroughs["name"])

    def _full_name(self, name: str) -> str:
        """Return a borough's name as the city spells it. An unknown name is kept, for planning to report."""
        with suppress(InputError):
            return self._names[borough_number(name, self._names)]
        return name

    @cached_property
    def place(self) -> Place:
        return tuple(dict.fromkeys(map(self._full_name, self.scenario.only_boroughs)))

    @property
    def title(self) -> str:
        return f"{listing(self.place, 2)} ({self.city.name})" if self.place else self.city.name

    @property
    def places(self) -> dict[Place, str]:
        """Return the places on offer with their labels: the whole city, each borough, and the scenario's own choice."""
        places: dict[Place, str] = {(): tr("Whole city")}
        if len(self._names) > 1:
            places |= {(name,): name for name in sorted(self._names, key=str.casefold)}
        places.setdefault(self.place, listing(self.place, 2))
        return places

    @property
    def total(self) -> float | None:
        """Return the total money that the scenario states for exactly this place, or None."""
        return self.scenario.planned_budget if self.place else self.scenario.stated_total

    @property
    def total_otherwise(self) -> str:
        """Return the placeholder for an empty total.

        It is the amount if that follows from the residents alone, and otherwise says where the money comes from.
        """
        scenario = self.scenario
        if self.place and scenario.total_budget is not None:
            return tr("Its part of the city's")
        if scenario.upkeep_in_budget or scenario.boroughs:
            return tr("As per resident")
        return MONEY(scenario.per_capita * scenario.years * self._people(self.place), currency_of(self.city, scenario))

    @property
    def per_resident(self) -> float:
        """Return the stated total as an amount per resident and year."""
        place = () if self.scenario.planned_budget is None else self.place
        return (self.scenario.stated_total or 0) / self.scenario.years / (self._people(place) or 1)

    @property
    def has_one_budget(self) -> bool:
        """Return whether there is only one budget, so that no split can move any money."""
        return len(self._names) == 1 or (len(self.place) == 1 and self.scenario.planned_budget is not None)

    def _people(self, place: Place) -> float:
        homes = self.city.demand
        numbers = [number for number, name in enumerate(self._names) if not place or name in place]
        return float(homes["people"][homes[BOROUGH_INDEX].isin(numbers)].sum())

    def at(self, place: Place) -> Scenario:
        """Return the scenario for another place, without the total that was stated for the earlier boroughs."""
        return self.scenario.change(only_boroughs=place, planned_budget=None)

    def with_per_resident(self, amount: float) -> Scenario:
        """Return the scenario with this amount per resident and year, set as the place's total if one is in force."""
        if self.scenario.stated_total is None:
            return self.scenario.change(per_capita=amount)
        return self.with_total(round(amount * self.scenario.years * self._people(self.place)))

    def with_total(self, total: float | None) -> Scenario:
        """Return the scenario with this total for its place. A single borough's total replaces its stated baseline."""
        if not self.place:
            return self.scenario.change(total_budget=total, planned_budget=None)
        stated = dict(self.scenario.boroughs)
        for name, own in stated.items():
            if total is not None and (self._full_name(name),) == self.place:
                stated[name] = own.model_copy(update={"baseline": None})
        return self.scenario.change(planned_budget=total, boroughs=stated)
