"""What the first steps give: all that is known before money is split."""

from dataclasses import dataclass

from ugs_core.basics.findings import Notes
from ugs_core.city.city import City
from ugs_core.model.scoring import Access
from ugs_core.model.visits import Visits
from ugs_core.planning.future import Outlook
from ugs_core.planning.ground import Ground
from ugs_core.planning.money import currency_of
from ugs_core.planning.offering.offer import Offer
from ugs_core.planning.scope import Scope
from ugs_core.settings.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Setup:
    city: City  # with the people of the last year
    scenario: Scenario
    ground: Ground
    scope: Scope
    offer: Offer
    visits: Visits  # at every demand point: what plans are scored on
    planned_on: Visits  # at the scenario's demand level: what plans are made on
    today: Access  # with nothing done
    future: Outlook
    notes: Notes

    @property
    def currency(self) -> str:
        return currency_of(self.city, self.scenario)

    @property
    def changes(self) -> bool:
        """Whether the years differ, with nothing done."""
        return self.future.changes or bool(self.scenario.wear)
