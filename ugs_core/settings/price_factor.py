"""What the price factor does: it rewrites our starting prices in a scenario, and leaves typed amounts alone.

A plan uses each amount exactly as the scenario lists it. These functions take its settings as a plain table.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

from ugs_core.settings.presets import CATALOGUE, preset_values
from ugs_core.settings.topics.budget import BudgetSettings

GENERAL_PRICES = ("maintenance_cost", "land_cost", "setup_cost")
PRICES_OF_A_KIND = ("cost", "cost_per_m2", "upkeep")
PAPER_PRICES = {key: BudgetSettings.model_fields[key].default for key in ("maintenance_cost", "land_cost")}


def scaled(amount: float, factor: float) -> float:
    """Return the product, without the stray last digits of floating-point arithmetic."""
    return float(f"{amount * factor:.12g}")


def is_ours(amount: float, starting_price: float, factor: float) -> bool:
    """Return whether an amount is still our starting price, as this factor scales it."""
    return math.isclose(amount, starting_price * factor, rel_tol=1e-9)


def with_starting_prices_times(settings: Mapping[str, Any], factor: float) -> dict[str, Any]:
    """Return the settings under another price factor. Only the amounts that are still our starting prices move."""

    def move(amount: float, starting_price: float) -> float:
        return scaled(starting_price, factor) if is_ours(amount, starting_price, settings["price_factor"]) else amount

    return _with_prices(settings, move) | {"price_factor": factor}


def with_our_rows_times(catalogue: Mapping[str, Any], before: float, factor: float) -> dict[str, Any]:
    """Return a catalogue in which each row that has only our starting prices is moved to another price factor."""
    moved = dict(catalogue)
    for key in catalogue.keys() & CATALOGUE.keys():
        start = {name: CATALOGUE[key].get(name, 0) for name in PRICES_OF_A_KIND}
        if all(is_ours(catalogue[key][name], price, before) for name, price in start.items()):
            moved[key] = catalogue[key] | {name: scaled(price, factor) for name, price in start.items()}
    return moved


def _with_prices(settings: Mapping[str, Any], change: Callable[[float, float], float]) -> dict[str, Any]:
    """Return the settings with each price changed. `change` gets the price and its starting one, which may be 0."""
    preset = PAPER_PRICES | preset_values(settings["based_on"])
    general = {key: change(settings[key], preset.get(key, 0)) for key in GENERAL_PRICES}
    catalogue = {}
    for key, kind in settings["catalogue"].items():
        start = CATALOGUE.get(key, {})
        catalogue[key] = kind | {name: change(kind[name], start.get(name, 0)) for name in PRICES_OF_A_KIND}
    return {**settings, **general, "catalogue": catalogue}
