"""The names under which earlier releases stored a sweep's cases. They are read, never written, and never change.

Those releases left out of a name the layers that they took its scenarios not to read.
"""

from collections.abc import Sequence

from ugs_core.city.fingerprint import ONLY_FOR_PROJECTS
from ugs_core.planning.designs.land import GRID_SPOT
from ugs_core.planning.designs.locks import locks
from ugs_core.settings.price_factor import with_every_price_times
from ugs_core.settings.scenario import Scenario


def unread_layers(scenarios: Sequence[Scenario]) -> list[tuple[str, ...]]:
    """Each set of layers and columns that a release may have left out of the city's fingerprint."""
    if any(map(_reads_everything, scenarios)):
        return [()]
    if any(scenario.propose_from == "lots" for scenario in scenarios):
        return [ONLY_FOR_PROJECTS]
    return [ONLY_FOR_PROJECTS, (*ONLY_FOR_PROJECTS, "lots")]


def as_named_earlier(scenario: Scenario) -> Scenario:
    """The scenario with its currency left out, as it was from those names."""
    return scenario.change(currency="")


def before_the_price_factor(scenario: Scenario) -> Scenario:
    """Return the scenario with its prices as those releases listed them, which was before the price factor."""
    return Scenario(**with_every_price_times(scenario.model_dump(), 1 / scenario.price_factor, digits=10))


def _reads_everything(scenario: Scenario) -> bool:
    names_a_spot = any(GRID_SPOT.match(name) for name in (*locks(scenario), *scenario.site_designs))
    finds_sites = scenario.propose_sites or names_a_spot
    reads_condition = scenario.use_condition or scenario.wear
    reads_amenities = scenario.standard in ("playground", "own")
    return bool(scenario.uses_project_data or finds_sites or reads_condition or reads_amenities)
