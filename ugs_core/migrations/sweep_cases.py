"""The names under which earlier releases stored the cases of a sweep.

A case's name is a hash of the city's data and the scenario. It cannot be turned into today's name, so this module goes
the other way: from today's scenario to what earlier releases hashed for it.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ugs_core.migrations.scenarios import Settings, as_format_1_listed

Layers = tuple[str, ...]  # names of layers and of columns

_ONLY_FOR_PROJECTS = (
    *("amenities", "water", "buildings"),
    *("type", "parts", "condition", "last_renewed", "land_cost"),
    *("playground", "splash_pad", "court", "exercise", "walking_loop"),
)
_GRID_SPOT = re.compile(r"S-?\d+--?\d+")  # the id of a site that the finder proposed


class NameParts(NamedTuple):
    """What one release hashed to name a case."""

    settings: Settings
    unread: Layers | None  # what it left out of the city's fingerprint; None if it hashed the data as today


def unread_layers(sweep: Iterable[Settings]) -> list[Layers]:
    """Return each set of layers and columns that a release may have left out of the names of this sweep's cases.

    A release left out what it took none of the sweep's scenarios to read.
    """
    reads_lots = False
    for settings in sweep:
        if _reads_everything(settings):
            return [()]
        reads_lots = reads_lots or settings["propose_from"] == "lots"
    return [_ONLY_FOR_PROJECTS] if reads_lots else [_ONLY_FOR_PROJECTS, (*_ONLY_FOR_PROJECTS, "lots")]


def earlier_name_parts(settings: Settings, unread: Iterable[Layers]) -> Iterator[NameParts]:
    """Yield what earlier releases hashed for a scenario, the latest release first. `unread` is its sweep's."""
    unscaled = as_format_1_listed(settings)
    yield NameParts(unscaled, None)
    for layers in unread:
        yield NameParts(unscaled | {"currency": ""}, layers)


def _reads_everything(settings: Settings) -> bool:
    named_sites = (*settings["require"], *settings["forbid"], *settings["fix"], *settings["site_designs"])
    finds_sites = settings["propose_sites"] or any(map(_GRID_SPOT.match, named_sites))
    has_projects = settings["catalogue"] or settings["no_projects_in"] or settings["new_parks_on"] == "lots"
    reads_condition = settings["use_condition"] or settings["wear"]
    reads_amenities = settings["standard"] in ("playground", "own")
    return bool(has_projects or finds_sites or reads_condition or reads_amenities)
