"""How a scenario differs from the preset that it started from."""

from functools import cache
from typing import Any

from ugs_core.settings.prices import with_price_factor, without_price_factor
from ugs_core.settings.scenario import Scenario

UNNAMED: str = Scenario.model_fields["name"].default


def changed_settings(scenario: Scenario) -> list[str]:
    """Against the preset that it started from."""
    start = _start(scenario)
    return [key for key in Scenario.model_fields if key != "name" and getattr(scenario, key) != getattr(start, key)]


def starting_value(scenario: Scenario, key: str) -> Any:
    return _start(scenario).model_dump(include={key})[key]


def _start(scenario: Scenario) -> Scenario:
    """Return its preset at its own prices, so that putting one value back cannot mix two levels or currencies."""
    start = _preset(scenario.based_on)
    if scenario.currency:
        return with_price_factor(start, scenario.price_factor, scenario.currency)
    if scenario.price_factor == 1:
        return start
    scaled = start.change(price_factor=scenario.price_factor)
    return without_price_factor(scaled)  # the factor is the change, and not each price


@cache
def _preset(preset: str) -> Scenario:
    return Scenario.preset(preset)
