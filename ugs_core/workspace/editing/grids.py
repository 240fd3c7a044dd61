"""Converting the scenario's tables to grids that a planner can edit, and the edited grids back to settings."""

import re
from typing import Any

import pandas as pd

from ugs_core.city.city import City
from ugs_core.city.layers.amenities import amenity_key
from ugs_core.planning.scope import borough_number
from ugs_core.questions.uncertainty.samples import is_drawn
from ugs_core.settings.descriptions import describe, numeric_settings
from ugs_core.settings.fields import AGES
from ugs_core.settings.presets import CATALOGUE
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.budget import BoroughSettings
from ugs_core.settings.topics.designs import Designs
from ugs_core.settings.topics.projects import KIND_KEY, ProjectKind, kind_name
from ugs_core.settings.topics.years import GrowthRates
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr, translated

WORDED = ["name", "source", "cost_source"]


def borough_grid(city: City, scenario: Scenario) -> pd.DataFrame:
    names = city.boroughs["name"].tolist()
    stated = {borough_number(name, names): values.model_dump() for name, values in scenario.boroughs.items()}
    table = pd.DataFrame(list(stated.values()), list(stated), list(BoroughSettings.model_fields), float)
    return table.reindex(range(len(names))).assign(borough=names)[["borough", *table.columns]]


def borough_settings(grid: pd.DataFrame) -> dict[str, dict[str, float]]:
    rows = {name: row.dropna().to_dict() for name, row in grid.set_index("borough").iterrows()}
    return {name: values for name, values in rows.items() if values}


def design_grid(designs: Designs) -> pd.DataFrame:
    blank = [float("nan")] * len(designs.theta)
    numbers = {key: values or blank for key, values in designs if key != "names"}
    return pd.DataFrame({"names": designs.names or [""] * len(blank), **numbers})


def design_settings(grid: pd.DataFrame, scenario: Scenario) -> dict[str, Any]:
    if grid.empty or grid["theta"].isna().any():
        raise InputError(tr("Every design needs its appeal (θ), and there must be at least one design. Fill it in."))
    settings = {"theta": grid["theta"].tolist()}
    for key in (f"theta_{age}" for age in AGES):
        if grid[key].notna().any():
            settings[key] = grid[key].fillna(grid["theta"]).tolist()
    if grid["cost"].notna().any():
        usual = pd.Series([1 + scenario.design_cost_step * step for step in range(len(grid))], grid.index)
        settings["cost"] = grid["cost"].fillna(usual).tolist()
    names = grid["names"].fillna("").tolist()
    if any(names):
        settings["names"] = names
    return settings


def yearly_grid(scenario: Scenario) -> pd.DataFrame:
    amounts = pd.Series(scenario.yearly_budgets, dtype=float).reindex(range(scenario.years))
    return pd.DataFrame({"year": amounts.index + 1, "amount": amounts})


def yearly_settings(grid: pd.DataFrame) -> list[float]:
    return [] if grid["amount"].isna().all() else grid["amount"].fillna(0).tolist()


def range_grid(scenario: Scenario) -> pd.DataFrame:
    factors = [f"catalogue.{key}.{part}_factor" for part in ("effect", "cost") for key in scenario.catalogue]
    keys = dict.fromkeys([*scenario.ranges_in_use, *filter(is_drawn, numeric_settings()), *factors])
    rows = [(key, describe(key).title, *scenario.ranges.get(key, (None, None))) for key in keys]
    return pd.DataFrame(rows, columns=["key", "setting", "low", "high"]).astype({"low": float, "high": float})


def catalogue_grid(scenario: Scenario) -> pd.DataFrame:
    rows = [{"key": key, **kind.model_dump(), "name": kind_name(key, kind)} for key, kind in scenario.catalogue.items()]
    table = pd.DataFrame(rows, columns=["key", *ProjectKind.model_fields])
    table[WORDED] = table[WORDED].map(translated)
    return table.astype({name: float for name, field in ProjectKind.model_fields.items() if "float" in str(field)})


def catalogue_settings(grid: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Return the catalogue that an edited grid describes. A new row takes its key from its name."""
    catalogue: dict[str, dict[str, Any]] = {}
    # What the grid only translated is stored as it was.
    ours = {translated(kind[name]): kind[name] for kind in CATALOGUE.values() for name in WORDED if name in kind}
    for number, (_, cells) in enumerate(grid.iterrows(), 1):
        row = cells.dropna().to_dict()
        row |= {name: ours.get(row[name], row[name]) for name in WORDED if name in row}
        name = row.get("name", "").strip()
        if not name:
            raise InputError(
                tr("Row {number} of the catalogue has no name. Give it one, such as Dog run.", number=number)
            )
        key = row.pop("key", "") or amenity_key(name)[:40]
        key = key if re.fullmatch(KIND_KEY, key) else f"kind_{number}"
        if key in catalogue:
            raise InputError(
                tr(
                    "Row {number} of the catalogue, '{name}', repeats an earlier one. Rename or delete it.",
                    number=number,
                    name=name,
                )
            )
        catalogue[key] = row
    return catalogue


def range_settings(grid: pd.DataFrame) -> dict[str, tuple[float, float]]:
    half = grid["low"].isna() != grid["high"].isna()
    if half.any():
        raise InputError(
            tr("{setting} has only one end. Give both, or neither.", setting=grid["setting"][half].iloc[0])
        )
    return {row.key: (row.low, row.high) for row in grid.dropna().itertuples()}


def growth_grid(city: City, scenario: Scenario) -> pd.DataFrame:
    """Return the growth rates in percent as a grid, with the whole city in the first row and then each borough."""
    names = city.boroughs["name"].tolist()
    stated = {borough_number(name, names): rates for name, rates in scenario.borough_growth.items()}
    rows = [scenario.growth, *(stated.get(number, GrowthRates()) for number in range(len(names)))]
    table = (100 * pd.DataFrame([row.model_dump() for row in rows], dtype=float)).round(8)
    return table.assign(borough=[tr("Whole city"), *names])[["borough", *table.columns]]


def growth_settings(grid: pd.DataFrame) -> dict[str, Any]:
    fractions = grid.drop(columns="borough").astype(float) / 100
    whole_city, *boroughs = [row.dropna().to_dict() for _, row in fractions.iterrows()]
    by_name = zip(grid["borough"].iloc[1:], boroughs, strict=True)
    return {"growth": whole_city, "borough_growth": {name: rates for name, rates in by_name if rates}}


def development_grid(scenario: Scenario) -> pd.DataFrame:
    rows = [development.model_dump() for development in scenario.developments]
    return pd.DataFrame(rows, columns=["name", "year", "residents", "lon", "lat"])
