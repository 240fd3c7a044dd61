"""The currency that a plan's amounts are really in."""

from ugs_core.city.city import City
from ugs_core.files.text import fold
from ugs_core.settings.prices import has_own_prices
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.currency import BORROWED


def is_montreal(city: City) -> bool:
    return fold(city.name).startswith("montreal") and city.currency.upper() in ("", "CAD")


def at_borrowed_prices(city: City, scenario: Scenario) -> bool:
    """Whether another city is being planned at Montreal's prices."""
    return not has_own_prices(scenario) and not is_montreal(city)


def currency_of(city: City, scenario: Scenario) -> str:
    """The city's currency once its prices are set. Until then amounts are Canadian dollars, and say so abroad."""
    if has_own_prices(scenario):
        return scenario.currency or city.currency
    return "CAD" if is_montreal(city) or city.currency.upper() == "CAD" else BORROWED
