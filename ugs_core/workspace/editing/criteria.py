"""Editing a scenario's criteria: suggesting some to start from, adding one by its column, and the grid of them all."""

import itertools
import re
from typing import Any

import numpy as np
import pandas as pd

from ugs_core.city.city import City
from ugs_core.city.schema import INDICATORS, LAYER_TITLES
from ugs_core.files.values.typed import read_typed, typed
from ugs_core.planning.criteria import city_columns, scores_of
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.criteria import CRITERION_LAYERS, TAKEN_NAMES, Criterion
from ugs_core.utils.cache import StepCache
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import Phrase, tr

GRID_COLUMNS = ["name", "column", "layer", "worse", "worst_part", "points", "bands"]
WORSE = {"high": Phrase("High"), "low": Phrase("Low")}
INDICATOR_NAMES = {
    "social": Phrase("Social deprivation"),
    "material": Phrase("Material deprivation"),
    "pollution": Phrase("Air pollution"),
}
OF_PARKS = {"condition": Phrase("Poor condition"), "last_renewed": Phrase("Long since renewed")}


def column_options(city: City) -> dict[str, tuple[str, str]]:
    """Return the layer and name of each column that a criterion can read, keyed by its label on screen."""
    return {f"{name} ({LAYER_TITLES[table.layer]})": (table.layer, name) for table, name in city_columns(city)}


def starting_criteria(city: City, cache: StepCache) -> list[dict[str, Any]]:
    """Suggest criteria from the columns whose worse end is known and whose values differ between places.

    An indicator is read by home if the city has it by home, and otherwise by borough.
    """
    has = set(column_options(city).values())
    starts = []
    for factor, column in INDICATORS.items():
        found = [own for own in (("demand", column), ("boroughs", f"rho_{factor}")) if own in has]
        starts += [{"layer": layer, "column": own, "name": str(INDICATOR_NAMES[factor])} for layer, own in found[:1]]
    for column, name in OF_PARKS.items():
        if ("parks", column) in has:
            starts.append({"layer": "parks", "column": column, "name": str(name), "worse": "low"})
    return [own for start in starts if (own := _telling_apart(city, start, cache))]


def _telling_apart(city: City, criterion: dict[str, Any], cache: StepCache) -> dict[str, Any] | None:
    """Return the criterion in a form that tells places apart, or None if its values are all equal or unusable.

    If ties make its quantile give every place the same points, it gets a band at its worst value instead.
    """
    try:
        [score], _ = scores_of(city, Scenario(criteria=[criterion]), cache)
    except InputError:  # its only figures are where nobody lives
        return None
    if np.nanmin(score.values) == np.nanmax(score.values):
        return None
    if np.nanmin(score.points) < np.nanmax(score.points):
        return criterion
    worst = np.nanmax(score.values) if score.criterion.worse == "high" else np.nanmin(score.values)
    return criterion | {"bands": [{"at": float(worst), "points": 1}]}


def with_criterion(
    scenario: Scenario, column: tuple[str, str] | None, worse: str, percent: float, points: float
) -> Scenario:
    """Return the scenario with one more criterion.

    `column` is a layer and a column name, and `percent` is the size of the worst part, which gets the points.
    """
    if column is None:
        raise InputError(tr("Choose the column that the criterion reads."))
    layer, name = column
    taken = {*TAKEN_NAMES, *(criterion.title for criterion in scenario.criteria)}
    numbered = (f"{name[:70]} {number}" for number in itertools.count(2))
    title = next(own for own in numbered if own not in taken) if name in taken else ""
    new = {"column": name, "layer": layer, "name": title, "worse": worse, "worst_part": percent / 100, "points": points}
    return scenario.change(criteria=[*scenario.criteria, new])


def layer_words() -> dict[str, str]:
    return {layer: str(LAYER_TITLES[layer]) for layer in CRITERION_LAYERS}


def criteria_grid(scenario: Scenario) -> pd.DataFrame:
    """Return the criteria as a grid, with `worst_part` in percent. Bands leave `worst_part` and `points` blank."""
    rows = [
        (
            own.name,
            own.column,
            layer_words().get(own.layer or ""),
            str(WORSE[own.worse]),
            np.nan if own.bands else round(100 * own.worst_part, 8),
            np.nan if own.bands else own.points,
            "; ".join(f"{typed(band.at)}: {typed(band.points)}" for band in own.bands_from_mildest),
        )
        for own in scenario.criteria
    ]
    table = pd.DataFrame(rows, columns=GRID_COLUMNS, dtype=object)
    return table.astype({"worst_part": float, "points": float})


def criteria_settings(grid: pd.DataFrame) -> list[dict[str, Any]]:
    criteria = []
    for number, (_, cells) in enumerate(grid.iterrows(), 1):
        try:
            criteria.append(_criterion({key: cell for key, cell in cells.dropna().items() if cell != ""}))
        except InputError as error:
            raise InputError(tr("Row {row}: {error}", row=number, error=error)) from None
    return criteria


def _criterion(row: dict[str, Any]) -> dict[str, Any]:
    if "column" not in row or "worse" not in row:
        raise InputError(tr("it needs a column, and which end is worse. Fill them in."))
    row["worse"] = {str(words): key for key, words in WORSE.items()}.get(row["worse"], row["worse"])
    if "layer" in row:
        row["layer"] = {words: key for key, words in layer_words().items()}.get(row["layer"], row["layer"])
    if "bands" in row:
        return {**row, "bands": _bands(row["bands"]), "worst_part": Criterion.model_fields["worst_part"].default}
    if not 0 < row.get("worst_part", 0) < 100:
        raise InputError(tr("give the worst part as a percentage, such as 40, or give bands."))
    return {**row, "worst_part": row["worst_part"] / 100}


def _bands(text: str) -> list[dict[str, float]]:
    bands = []
    for part in filter(str.strip, text.split(";")):
        numbers = [read_typed(own) for own in re.split("[:=]", part)]
        if len(numbers) != 2 or numbers[0] is None or numbers[1] is None:
            raise InputError(
                tr("'{text}' is no band. Write a value and its points, such as 30: 1; 35: 2.", text=part.strip())
            )
        bands.append({"at": numbers[0], "points": numbers[1]})
    return bands
