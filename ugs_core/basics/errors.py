"""Errors that are shown to the user as plain messages."""

import difflib
import re
from collections.abc import Iterable
from functools import reduce
from typing import TYPE_CHECKING

from ugs_core.basics.language import recorded, tr, translated

if TYPE_CHECKING:
    from pydantic import BaseModel, ValidationError


# Pydantic's commonest findings, so that they are translated.
_LIBRARY_WORDS = (
    recorded("it should be greater than or equal to {limit}", limit=0),
    recorded("it should be less than or equal to {limit}", limit=0),
    recorded("it should be greater than {limit}", limit=0),
    recorded("it should be a valid number{detail}", detail=""),
    recorded("it should be a valid integer{detail}", detail=""),
    recorded("it should be a finite number"),
    recorded("it should be '{choices}' or '{last}'", choices="", last=""),
)


class InputError(ValueError):
    """A mistake in a file or a setting. The message names the cause and the fix."""


class NoPlanError(InputError):
    """No plan meets all the limits."""


class SolverError(RuntimeError):
    """A solve that failed through no fault of the input."""


class Stopped(Exception):  # noqa: N818
    """The run was stopped on request."""


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    if padded := [name for name in by_folded.values() if name != word and name.lstrip("0") == word]:
        return " " + tr(
            "Did you mean '{padded}'? Spreadsheets drop leading zeros unless the column is text.", padded=padded[0]
        )
    match = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.4)
    return " " + tr("Did you mean '{name}'?", name=by_folded[match[0]]) if match else ""


def listing(items: Iterable[object], most: int = 8) -> str:
    names = [str(item) for item in items]
    named = ", ".join(names[:most])
    return tr("{named} and {count:,} more", named=named, count=len(names) - most) if len(names) > most else named


def explain(error: "ValidationError", model: "type[BaseModel]") -> str:
    """Pydantic's findings in plain words, one line each."""
    schema = model.model_json_schema()
    known = {key for part in (schema, *schema.get("$defs", {}).values()) for key in part.get("properties", ())}
    lines: dict[str, str] = {}
    for problem in error.errors():
        # Pydantic adds the names of a union's types to the location.
        parts = [str(p) for p in problem["loc"] if not re.fullmatch(r"str|float|int|.*\[.*\]", str(p))]
        key, value = ".".join(parts), problem["input"]
        limits = schema["properties"].get(key, {})
        if problem["type"] == "extra_forbidden":
            line = tr("'{key}' is not a known setting.{hint}", key=key, hint=nearest(parts[-1], known - {parts[-1]}))
        elif problem["type"] == "missing":
            line = tr("'{key}' is missing. Add it.", key=key)
        elif problem["type"] == "value_error":
            line = f"{key + ': ' if key else ''}{problem['ctx']['error']}."
        elif "minimum" in limits and "maximum" in limits:
            values = {"key": key, "value": value, "low": limits["minimum"], "high": limits["maximum"]}
            if limits["type"] == "integer":
                line = tr("{key} is {value!r}, but must be a whole number from {low:,.15g} to {high:,.15g}.", **values)
            else:
                line = tr("{key} is {value!r}, but must be a number from {low:,.15g} to {high:,.15g}.", **values)
            if limits.get("unit") == "fraction":
                line += " " + tr("It is a fraction: write 0.3 for 30 %.")
        elif problem["type"] == "too_short" and value:
            continue  # its items were refused, and are reported themselves
        else:
            wanted = problem["msg"].replace("Input should", "it should").replace("tuple", "list")
            line = tr(
                "{key} is {value!r}, but {what}.", key=key, value=value, what=translated(wanted[0].lower() + wanted[1:])
            )
        if parts[:1] == ["catalogue"] and len(parts) > 2:
            line += " " + tr("Correct the row '{parts}' of the catalogue.", parts=parts[1])
        lines.setdefault(key, line)
    return "\n".join(lines.values())


def with_and(items: Iterable[object]) -> str:
    """With "and" between them."""
    return reduce(lambda first, second: tr("{first} and {second}", first=first, second=second), map(str, items))
