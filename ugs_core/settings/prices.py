"""Whose prices a scenario holds, and how one local price sets them all."""

from ugs_core.settings.presets import CATALOGUE, at_starting_price, preset_values
from ugs_core.settings.price_factor import is_ours, scaled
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


def all_in(scenario: Scenario, price: float) -> float:
    """Return the capital cost of a contract for one project of this price, with its fees and its set-up."""
    return float(f"{scenario.setup_cost + (1 + scenario.fees) * price:.10g}")


def playground_cost(scenario: Scenario) -> float:
    """Return what a plan pays for a playground that is alone in its contract."""
    kind = scenario.catalogue.get("playground")
    if kind and kind.cost:
        return all_in(scenario, kind.cost * kind.cost_factor)
    return all_in(scenario, STARTING_PLAYGROUND * scenario.price_factor)


def with_playground_cost(scenario: Scenario, cost: float, currency: str) -> Scenario:
    """Return the scenario with our starting prices scaled so that a playground costs this, all in."""
    with_fees = STARTING_PLAYGROUND * (1 + scenario.fees)
    starting_setup = preset_values(scenario.based_on).get("setup_cost", 0)
    if is_ours(scenario.setup_cost, starting_setup, scenario.price_factor):
        factor = cost / (with_fees + starting_setup)
    elif cost > scenario.setup_cost:
        factor = (cost - scenario.setup_cost) / with_fees
    else:
        raise InputError(
            tr(
                "A playground cannot cost {cost:,.15g} all in, as the set-up of its contract alone is {setup:,.15g}. "
                "Give a higher price, or lower setup_cost first.",
                cost=cost,
                setup=scenario.setup_cost,
            )
        )
    if not FACTOR_LIMITS[0] <= factor <= FACTOR_LIMITS[1]:
        raise InputError(
            tr("A playground cannot cost {cost:,.15g}. Give the whole price of building one, in one unit.", cost=cost)
        )
    priced = with_price_factor(scenario, factor, currency)
    catalogue = priced.model_dump()["catalogue"]
    if playground := catalogue.get("playground"):  # this answer replaces any price that was typed for it earlier
        playground["cost"] = scaled(STARTING_PLAYGROUND / playground["cost_factor"], factor)
    return priced.change(catalogue=catalogue)


def with_price_factor(scenario: Scenario, factor: float, currency: str) -> Scenario:
    """Return the scenario at a city's prices. Our budget per resident moves too, so that it buys what it did."""
    starting_budget = Scenario.preset(scenario.based_on).per_capita
    is_untouched = is_ours(scenario.per_capita, starting_budget, scenario.price_factor if scenario.currency else 1)
    per_capita = scaled(starting_budget, factor) if is_untouched else scenario.per_capita
    return scenario.change(price_factor=factor, per_capita=per_capita, currency=currency.strip().upper())


def without_price_factor(scenario: Scenario) -> Scenario:
    """Return the scenario with a price factor of 1 and the same amounts, which include the factor already."""
    return Scenario(**scenario.model_dump() | {"price_factor": 1})


def starting_scenario(preset: str, cost: float | None, currency: str) -> Scenario:
    """A preset at a city's prices, if the city says what a playground costs."""
    scenario = Scenario.preset(preset)
    return scenario if cost is None else with_playground_cost(scenario, cost, currency)
