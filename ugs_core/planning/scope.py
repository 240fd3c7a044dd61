"""Which boroughs are planned, and the names in a scenario checked against the city."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Floats
from ugs_core.basics.errors import InputError, listing, nearest
from ugs_core.basics.language import tr
from ugs_core.city.city import City
from ugs_core.files.text import fold
from ugs_core.planning.ground import ground_of
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.budget import BoroughSettings


def borough_number(name: str, names: list[str]) -> int:
    """Accents, case and dashes do not matter, and a start that only one borough has is enough."""
    folded = [fold(other) for other in names]
    if fold(name) in folded:
        return folded.index(fold(name))
    starting = [number for number, other in enumerate(folded) if other.startswith(fold(name))]
    if len(starting) == 1 and len(fold(name)) >= 3 and not name[-1].isdigit():
        return starting[0]
    raise InputError(
        tr(
            "There is no borough '{name}'.{hint} The boroughs are {named}.",
            name=name,
            hint=nearest(name, names),
            named=listing(names, 25),
        )
    )


def site_numbers(ids: Iterable[str], known: pd.Index, setting: str) -> list[int]:
    ids = list(map(str, ids))  # pandas reads ids such as 12 as numbers
    numbers: list[int] = known.get_indexer(ids).tolist()
    if unknown := [site for site, number in zip(ids, numbers, strict=True) if number < 0]:
        raise InputError(
            tr(
                "{setting} names {named}, but the city has no such site.{hint} Correct the id or remove it.",
                setting=setting,
                named=listing(repr(site) for site in unknown),
                hint=nearest(unknown[0], known),
            )
        )
    return numbers


@dataclass(frozen=True, eq=False)
class Scope:
    names: list[str]
    population: Floats  # [borough]
    stated: list[BoroughSettings]  # [borough]
    planned: list[int]
    residents: Floats  # [point, age] those who count, which is nobody outside the boroughs being planned


def require_types(city: object, scenario: object) -> None:
    for given, kind, example in ((city, City, "load_city(path)"), (scenario, Scenario, "Scenario(delta=0.2)")):
        if not isinstance(given, kind):
            raise InputError(
                tr(
                    "A {name} is needed, not a {name_2}. Make one with {example}.",
                    name=kind.__name__,
                    name_2=type(given).__name__,
                    example=example,
                )
            )


def scope_of(city: City, scenario: Scenario) -> Scope:
    names, people = city.boroughs["name"].tolist(), ground_of(city).people
    planned = sorted({borough_number(name, names) for name in scenario.only_boroughs}) or list(range(len(names)))
    stated = [BoroughSettings()] * len(names)
    for name, settings in scenario.boroughs.items():
        stated[borough_number(name, names)] = settings
    residents = people.count * np.isin(people.home, planned)[:, None]
    return Scope(names, people.population(len(names)), stated, planned, residents)


def way_of_walking(city: City, scenario: Scenario) -> str:
    layer = {"streets": "streets", "table": "distances"}.get(scenario.distance)
    return "straight" if layer and scenario.skip_missing_layers and city.layer(layer) is None else scenario.distance
