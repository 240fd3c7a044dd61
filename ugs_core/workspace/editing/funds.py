"""Editing a scenario's funds: adding one from a form of three fields, and the grid of them all."""

import math
from typing import Any

import pandas as pd

from ugs_core.city.city import City
from ugs_core.files.values.typed import read_typed
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.assets import Fund
from ugs_core.settings.topics.projects import replacement_key
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

LISTS = ("boroughs", "kinds")
NUMBERS = ("amount", "first_year", "last_year", "most_deprived", "min_points")
POINT_LIMITS = (1 / 3, 1 / 2, 2 / 3)  # of the most points
SEPARATOR = ";"  # as names can hold commas


def usual_limits(city: City, scenario: Scenario) -> dict[str, dict[str, Any]]:
    """Return the common limits on a fund's use that a single choice can set, keyed by their labels on screen."""
    limits: dict[str, dict[str, Any]] = {
        tr("Anything, anywhere"): {},
        tr("The most deprived neighbourhoods (a fifth of residents)"): {"most_deprived": 0.2},
    }
    most_points = sum(criterion.most_points for criterion in scenario.criteria)
    for least in dict.fromkeys(math.ceil(most_points * part) for part in POINT_LIMITS):
        if 0 < least <= most_points:
            limits[tr("Parks that score {least} or more by your criteria", least=least)] = {"min_points": least}
    catalogue = scenario.catalogue
    replacements = [replacement_key(key) for key, kind in catalogue.items() if kind.works == "amenity"]
    new_parks = [key for key, kind in catalogue.items() if kind.works == "new_park"]
    if replacements and scenario.replaces:
        limits[tr("Replacing what is worn out")] = {"kinds": replacements}
    if new_parks:
        limits[tr("New parks")] = {"kinds": new_parks}
    return limits | {tr("Only {name}", name=name): {"boroughs": [name]} for name in city.boroughs["name"]}


def with_fund(scenario: Scenario, name: str, amount: str, limits: dict[str, Any]) -> Scenario:
    """Return the scenario with one more fund. `amount` is the text that the planner typed."""
    money = read_typed(amount)
    if money is None:
        raise InputError(tr("The fund has no amount. Type one, such as 3000000."))
    name = name.strip() or tr("Fund {number}", number=len(scenario.funds) + 1)
    return scenario.change(funds=[*scenario.funds, {"name": name, "amount": money, **limits}])


def fund_grid(scenario: Scenario) -> pd.DataFrame:
    """Return the funds as a grid, with `most_deprived` in percent."""
    table = pd.DataFrame([fund.model_dump() for fund in scenario.funds], columns=list(Fund.model_fields))
    table = table.astype(dict.fromkeys(NUMBERS, float))
    lists = {name: table[name].map(f"{SEPARATOR} ".join).astype(object) for name in LISTS}
    return table.assign(**lists, most_deprived=(100 * table["most_deprived"]).round(8))


def fund_settings(grid: pd.DataFrame) -> list[dict[str, Any]]:
    funds = []
    for number, (_, cells) in enumerate(grid.iterrows(), 1):
        row = cells.dropna().to_dict()
        if not row.get("name", "").strip() or "amount" not in row:
            raise InputError(tr("Row {number} of the funds needs a name and an amount. Fill them in.", number=number))
        for name in LISTS:
            row[name] = [part.strip() for part in row.get(name, "").split(SEPARATOR) if part.strip()]
        if "most_deprived" in row:
            if not 0 < row["most_deprived"] <= 100:
                raise InputError(
                    tr("Row {number} of the funds: give the most deprived as a percentage, such as 20.", number=number)
                )
            row["most_deprived"] /= 100
        funds.append(row)
    return funds
