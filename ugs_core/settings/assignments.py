"""Settings addressed by a dotted key, as in `--set new.theta=[1, 2, 3]`."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any, get_origin

from ugs_core.settings.scenario import Scenario
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """A list that is set twice, such as `require`, gets both values; any other setting the last."""
    values: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(tr("'{assignment}' is not KEY=VALUE. Write it like delta=0.2.", assignment=assignment))
        if key == "preset":
            raise InputError(tr("A preset is not a setting. Write --preset {text}.", text=text))
        earlier = values.get(key, [])
        try:
            values[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            values[key] = None if text.lower() == "none" and key != "name" else text
        field = Scenario.model_fields.get(key)
        listed = (
            get_origin(field.annotation) is tuple
            if field
            else bool(re.search(r"^ranges\.|^(?!catalogue|project_costs).*\.(theta\w*|cost|names|ages)$", key))
        )
        if listed and not isinstance(values[key], list):
            values[key] = [part.strip(" '\"") for part in text.strip("[]").split(",") if part.strip()]
        if listed and field:
            values[key] = [*earlier, *values[key]]
    return values


def assign(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    if "price_factor" in values:  # first, so that it scales none of the amounts that come with it
        scenario = scenario.change(price_factor=values["price_factor"])
    settings = scenario.model_dump()
    for key, value in values.items():
        *parents, last = _path("growth.all" if key == "growth" and not isinstance(value, dict) else key)
        table = settings
        for parent in parents:
            table = table.setdefault(parent, {})
            if not isinstance(table, dict):
                raise InputError(tr("'{key}' is not a setting: '{parent}' has no parts.", key=key, parent=parent))
        table[last] = value
    return Scenario(**settings)


def _path(key: str) -> list[str]:
    """Borough names and site ids may hold dots, so only the first and last dots divide."""
    first, _, rest = key.partition(".")
    middle, _, last = ("", "", rest) if first in ("fix", "project_costs", "ranges") else rest.rpartition(".")
    return [part.strip("'\"") for part in (first, middle, last) if part] or [key]
