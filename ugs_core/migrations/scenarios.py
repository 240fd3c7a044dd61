"""Scenario files of earlier releases.

In format 1, the price factor multiplied every general price when the scenario was planned. From format 2, a plan uses
each price as the scenario lists it. Format 1 also had other defaults under the preset `capital`.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any

Settings = dict[str, Any]

# The keys that `Scenario.to_toml` has written in every release.
_ALWAYS_WRITTEN = frozenset(
    """name allocations only_boroughs delta per_capita years min_budget_factor maintenance_cost land_cost
    design_cost_step inequality_aversion equity_in_boroughs rho_power compute_rho density_weight social_weight
    material_weight pollution_weight density_cap social_cap material_cap pollution_cap beta_children beta_adults
    beta_seniors no_choice_scale no_choice_distance area_exponent attractiveness_exponent context_places cross_borders
    propose_sites propose_area_m2 propose_spacing propose_from added_sites require forbid existing_theta_scale
    new_theta_scale distance use_entrances to_edge street_snap reach_children reach reach_large large_park_m2 detour
    flat_distance yearly_budgets carry_over short_walk m2_target deprivation demand clusters seed method gap time_limit
    """.split()  # noqa: SIM905
)
_DEFAULTS_OF_FORMAT_1 = {"replacement_reserve": 0, "needs_evidence": False, "search_area_share": 1}
_AREA_TO_SEARCH = re.compile(r"^Area to search ([^(]+)$")
_GENERAL_PRICES = ("maintenance_cost", "land_cost", "setup_cost")
_PRICES_OF_A_KIND = ("cost", "cost_per_m2", "upkeep")


def is_whole(stored: Mapping[str, Any]) -> bool:
    """Return whether a file lists every setting of the release that wrote it, and so takes nothing from a preset."""
    return stored.keys() >= _ALWAYS_WRITTEN


def from_an_earlier_format(
    version: object, stored: Settings, complete: Callable[[Settings], Settings], check_factor: Callable[[Any], float]
) -> Settings | None:
    """Return every setting that a file of an earlier format stands for, or None if `version` is not an earlier one.

    `complete` checks some settings and adds those that they leave out. `check_factor` checks a price factor.
    """
    if version not in (1, "1"):
        return None
    unscaled = _DEFAULTS_OF_FORMAT_1 | stored
    factor = check_factor(unscaled.pop("price_factor", 1))
    settings = _with_every_price_times(complete(unscaled), factor, digits=12)
    # An area to search was named after its id, and is now named after a street or a park.
    decisions = [row | {"park": _AREA_TO_SEARCH.sub(r"\1", row["park"])} for row in settings["decisions"]]
    return settings | {"price_factor": factor, "decisions": decisions}


def as_format_1_listed(settings: Settings) -> Settings:
    """Return a scenario's settings with the prices that format 1 listed for it, which were before the price factor."""
    # Ten digits drop the rounding error of multiplying by the factor and dividing again.
    return _with_every_price_times(settings, 1 / settings["price_factor"], digits=10)


def _with_every_price_times(settings: Settings, factor: float, digits: int) -> Settings:
    """Return the settings with each general price multiplied, in the catalogue and the ranges too."""

    def scale(amount: float) -> float:
        return float(f"{amount * factor:.{digits}g}")

    general = {key: scale(settings[key]) for key in _GENERAL_PRICES}
    catalogue = {}
    for key, kind in settings["catalogue"].items():
        catalogue[key] = kind | {name: scale(kind[name]) for name in _PRICES_OF_A_KIND}
    ranges = dict(settings["ranges"])
    for key in ranges.keys() & _GENERAL_PRICES:
        ranges[key] = [scale(end) for end in ranges[key]]
    return settings | general | {"catalogue": catalogue, "ranges": ranges}
