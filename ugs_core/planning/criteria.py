"""A scenario's criteria, matched with the columns of a city."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ugs_core.city.city import City
from ugs_core.city.layers.own_columns import OwnColumns
from ugs_core.city.schema import LAYER_TITLES, OWN_COLUMNS
from ugs_core.files.text import fold
from ugs_core.model.points import points_for, threshold
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.criteria import CRITERION_LAYERS, Criterion
from ugs_core.utils.arrays import Floats
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import FindingKind, Findings, Notes
from ugs_core.utils.language import Locale, current_locale, tr


class CityColumn(NamedTuple):
    table: OwnColumns
    name: str


@dataclass(frozen=True, eq=False)
class Score:
    """One criterion's values and points, by park for the layer `parks` and else by home. NaN stands for no figure."""

    criterion: Criterion
    layer: str
    limit: float  # where the worst part starts
    values: Floats
    points: Floats

    @property
    def is_of_parks(self) -> bool:
        return self.layer == "parks"


def city_columns(city: City) -> list[CityColumn]:
    """Every column that a criterion can read, the indicators first."""
    tables = sorted(city.layer(OWN_COLUMNS), key=lambda table: CRITERION_LAYERS.index(table.layer))
    return [CityColumn(table, name) for table in tables for name in table.names]


def scores_of(city: City, scenario: Scenario, cache: StepCache) -> tuple[list[Score], Notes]:
    """On the homes and parks of the city as it was loaded. One error names every criterion at fault."""
    scores = []
    notes: list[str] = []
    faults = []
    for number, criterion in enumerate(scenario.criteria, 1):
        try:
            score, findings = _score(criterion, _find_column(city, criterion), cache)
        except InputError as error:
            faults.append(tr("Criterion {number}, '{name}': {error}", number=number, name=criterion.title, error=error))
        else:
            scores.append(score)
            notes += findings
    if faults:
        raise InputError("\n".join(faults))
    return scores, tuple(dict.fromkeys(notes))


def _score(criterion: Criterion, column: CityColumn, cache: StepCache) -> tuple[Score, Notes]:
    table, name = column
    rows, notes = cache.get(_numbers, table, name, current_locale())
    values = table.spread(rows)
    if np.isnan(values).all():
        raise InputError(tr("its column has no number anywhere in the city. Fill it in, or choose another."))
    limit = threshold(criterion, rows)
    return Score(criterion, table.layer, limit, values, points_for(criterion, values, limit)), notes


@cached_step(keep=64)
def _numbers(table: OwnColumns, name: str, locale: Locale) -> tuple[Floats, Notes]:
    """A column by row, with notes in this `locale` on the cells that are no numbers."""
    findings = Findings("")
    values = table.values(name, findings)
    title = LAYER_TITLES[table.layer]
    return values, tuple(tr("{title}: {text}", title=title, text=finding.message) for finding in findings.findings)


def _find_column(city: City, criterion: Criterion) -> CityColumn:
    tables = [table for table in city.layer(OWN_COLUMNS) if criterion.layer in (None, table.layer)]
    every = [CityColumn(table, name) for table in tables for name in table.cells]
    found = [own for own in every if own.name == criterion.column]
    found = found or [own for own in every if fold(own.name) == fold(criterion.column) != ""]
    if len(found) > 1:
        found = [own for own in found if own.name in own.table.names] or found
    if not found:
        raise InputError(_no_such_column(city, criterion))
    layers = list(dict.fromkeys(own.table.layer for own in found))
    if len(layers) > 1:
        raise InputError(tr("several layers have this column. Give its `layer`: {list}.", list=listing(layers)))
    if len(found) > 1:
        raise InputError(tr("the indicators have this column more than once. Rename it in one of their files."))
    return found[0]


def _no_such_column(city: City, criterion: Criterion) -> str:
    names = [own.name for own in city_columns(city) if criterion.layer in (None, own.table.layer)]
    message = tr(
        "the city has no column '{column}'.{hint} Choose one of {list}, or add it as the layer of indicators.",
        column=criterion.column,
        hint=nearest(criterion.column, names),
        list=listing(names, 20) or "–",
    )
    unused = [
        tr("{title}: {text}", title=LAYER_TITLES[finding.layer], text=finding.message)
        for finding in city.findings
        if finding.layer == "indicators" and finding.kind in (FindingKind.LEFT_OUT, FindingKind.DOUBT)
    ]
    return " ".join([message, *unused])
