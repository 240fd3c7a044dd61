"""Which boroughs are planned, and the names in a scenario checked against the city."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ugs_core.city.city import City
from ugs_core.files.text import fold
from ugs_core.model.people import People
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.budget import BoroughSettings
from ugs_core.utils.arrays import Floats
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.language import tr


def borough_number(name: str, names: list[str]) -> int:
    """A borough's place in `names`. Accents, case and dashes do not matter, and a unique start is enough."""
    folded = [fold(other) for other in names]
    if fold(name) in folded:
        return folded.index(fold(name))
    starting = [number for number, other in enumerate(folded) if other.startswith(fold(name))]
    if len(starting) == 1 and len(fold(name)) >= 3 and not name[-1].isdigit():
        return starting[0]
    raise InputError(
        tr(
            "There is no borough '{name}'.{hint} The boroughs are {list}.",
            name=name,
            hint=nearest(name, names),
            list=listing(names, 25),
        )
    )


def site_numbers(ids: Iterable[str], known: pd.Index, setting: str) -> list[int]:
    """The places of some ids among those `known`. An error names the `setting` that they came from."""
    ids = list(map(str, ids))  # pandas reads ids such as 12 as numbers
    numbers: list[int] = known.get_indexer(ids).tolist()
    unknown = [site for site, number in zip(ids, numbers, strict=True) if number < 0]
    if unknown:
        raise InputError(
            tr(
                "{setting} names {list}, but the city has no such site.{hint} Correct the id or remove it.",
                setting=setting,
                list=listing(repr(site) for site in unknown),
                hint=nearest(unknown[0], known),
            )
        )
    return numbers


@dataclass(frozen=True, eq=False)
class Scope:
    """The city's boroughs, what the scenario states of each, and which are being planned."""

    names: list[str]
    population: Floats  # [borough]
    stated: list[BoroughSettings]  # [borough]
    planned: list[int]
    residents: Floats  # [point, age] those who count, which is nobody outside the boroughs being planned


def require_types(city: object, scenario: object) -> None:
    """Refuse what is not a city and a scenario, as a caller in Python may pass a path or a dict."""
    for given, kind, example in ((city, City, "load_city(path)"), (scenario, Scenario, "Scenario(delta=0.2)")):
        if not isinstance(given, kind):
            raise InputError(
                tr(
                    "A {expected_type} is needed, not a {given_type}. Make one with {example}.",
                    expected_type=kind.__name__,
                    given_type=type(given).__name__,
                    example=example,
                )
            )


def scope_of(city: City, scenario: Scenario, people: People) -> Scope:
    names = city.boroughs["name"].tolist()
    planned = sorted({borough_number(name, names) for name in scenario.only_boroughs}) or list(range(len(names)))
    stated = [BoroughSettings()] * len(names)
    for name, settings in scenario.boroughs.items():
        stated[borough_number(name, names)] = settings
    residents = people.count * np.isin(people.borough, planned)[:, None]
    return Scope(names, people.population(len(names)), stated, planned, residents)


def way_of_walking(city: City, scenario: Scenario) -> str:
    """The scenario's `distance`, or the straight line if the layer for that is missing and may be."""
    layer = {"streets": "streets", "table": "distances"}.get(scenario.distance)
    is_missing = layer is not None and city.layer(layer) is None
    return "straight" if is_missing and scenario.skip_missing_layers else scenario.distance
