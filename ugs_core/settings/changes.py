"""How a scenario differs from the preset that it started from."""

from functools import cache
from typing import Any

from ugs_core.settings.prices import with_price_factor
from ugs_core.settings.scenario import Scenario

UNNAMED: str = Scenario.model_fields["name"].default


def changed_settings(scenario: Scenario) -> list[str]:
    """Against the preset that it started from."""
    start = _start(scenario)
    return [key for key in Scenario.model_fields if key != "name" and getattr(scenario, key) != getattr(start, key)]


def starting_value(scenario: Scenario, key: str) -> Any:
    return _start(scenario).model_dump(include={key})[key]


def _start(scenario: Scenario) -> Scenario:
    """Its preset in its own currency, so that putting one value back cannot mix two."""
    start = _preset(scenario.based_on)
    return with_price_factor(start, scenario.price_factor, scenario.currency) if scenario.currency else start


@cache
def _preset(preset: str) -> Scenario:
    return Scenario.preset(preset)
