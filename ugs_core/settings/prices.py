"""Whose prices a scenario holds, and how one local price sets them all."""

from ugs_core.settings.presets import CATALOGUE, at_starting_price
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

STARTING_PLAYGROUND: float = CATALOGUE["playground"]["cost"]
FACTOR_LIMITS = (1e-6, 1e6)


def has_own_prices(scenario: Scenario) -> bool:
    """Whether they have left Montreal's, which every preset starts from."""
    if scenario.currency or scenario.price_factor != 1:
        return True
    if scenario.catalogue:
        return not any(kind.offered and at_starting_price(key, kind) for key, kind in scenario.catalogue.items())
    return bool(scenario.maintenance_cost != Scenario.model_fields["maintenance_cost"].default)


def playground_cost(scenario: Scenario) -> float:
    kind = scenario.catalogue.get("playground")
    listed = kind.cost * kind.cost_factor if kind and kind.cost else STARTING_PLAYGROUND
    return listed * scenario.price_factor


def with_playground_cost(scenario: Scenario, cost: float, currency: str) -> Scenario:
    """Every general price and the budget per resident, scaled so that a playground costs this."""
    factor = scenario.price_factor * cost / playground_cost(scenario)
    if not FACTOR_LIMITS[0] <= factor <= FACTOR_LIMITS[1]:
        raise InputError(
            tr("A playground cannot cost {cost:,.15g}. Give the whole price of building one, in one unit.", cost=cost)
        )
    return with_price_factor(scenario, factor, currency)


def with_price_factor(scenario: Scenario, factor: float, currency: str) -> Scenario:
    """The budget per resident moves with it, so that it buys what it did."""
    per_capita = float(f"{scenario.per_capita * factor / scenario.price_factor:.12g}")
    return scenario.change(price_factor=factor, per_capita=per_capita, currency=currency.strip().upper())


def starting_scenario(preset: str, cost: float | None, currency: str) -> Scenario:
    """A preset at a city's prices, if the city says what a playground costs."""
    scenario = Scenario.preset(preset)
    return scenario if cost is None else with_playground_cost(scenario, cost, currency)
