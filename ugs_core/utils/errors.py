"""Errors that are shown to the user as plain messages."""

import difflib
import re
from collections.abc import Iterable, Mapping
from functools import reduce
from typing import TYPE_CHECKING, Any

from ugs_core.utils.language import tr

if TYPE_CHECKING:
    from pydantic import BaseModel, ValidationError


class InputError(ValueError):
    """A mistake in a file or a setting. It is a `ValueError`, and its message names the cause and the fix."""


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
    return tr("{list} and {count:,} more", list=named, count=len(names) - most) if len(names) > most else named


def explain(error: "ValidationError", model: "type[BaseModel]") -> str:
    """Pydantic's findings in plain words, one line each."""
    schema = model.model_json_schema()
    lines: dict[str, str] = {}
    for problem in error.errors():
        if problem["type"] == "too_short" and problem["input"]:
            continue  # its items were refused, and are reported themselves
        # Pydantic adds the names of a union's types to the location.
        parts = [str(part) for part in problem["loc"] if not re.fullmatch(r"str|float|int|.*\[.*\]", str(part))]
        line = _in_plain_words(problem, parts, schema)
        if parts[:1] == ["catalogue"] and len(parts) > 2:
            line += " " + tr("Correct the row '{parts}' of the catalogue.", parts=parts[1])
        lines.setdefault(".".join(parts), line)
    return "\n".join(lines.values())


def _in_plain_words(problem: Mapping[str, Any], parts: list[str], schema: dict[str, Any]) -> str:
    key = ".".join(parts)
    if problem["type"] == "extra_forbidden":
        known = {name for part in (schema, *schema.get("$defs", {}).values()) for name in part.get("properties", ())}
        return tr("'{key}' is not a known setting.{hint}", key=key, hint=nearest(parts[-1], known - {parts[-1]}))
    if problem["type"] == "missing":
        return tr("'{key}' is missing. Add it.", key=key)
    if problem["type"] == "value_error":
        return f"{key + ': ' if key else ''}{problem['ctx']['error']}."
    limits = schema["properties"].get(key, {})
    if "minimum" not in limits or "maximum" not in limits:
        return tr("{key} is {value!r}, but {reason}.", key=key, value=problem["input"], reason=_wanted(problem))

    values = {"key": key, "value": problem["input"], "low": limits["minimum"], "high": limits["maximum"]}
    if limits["type"] == "integer":
        line = tr("{key} is {value!r}, but must be a whole number from {low:,.15g} to {high:,.15g}.", **values)
    else:
        line = tr("{key} is {value!r}, but must be a number from {low:,.15g} to {high:,.15g}.", **values)
    if limits.get("unit") == "fraction":
        line += " " + tr("It is a fraction: write 0.3 for 30 %.")
    return line


def _wanted(problem: Mapping[str, Any]) -> str:
    """What Pydantic asks of a value: in our words for its commonest findings, and else in its own."""
    context = problem.get("ctx", {})
    match problem["type"]:
        case "greater_than_equal":
            return tr("it should be at least {limit:,.15g}", limit=context["ge"])
        case "less_than_equal":
            return tr("it should be at most {limit:,.15g}", limit=context["le"])
        case "greater_than":
            return tr("it should be greater than {limit:,.15g}", limit=context["gt"])
        case "float_parsing" | "float_type":
            return tr("it should be a valid number")
        case "int_parsing" | "int_type" | "int_from_float":
            return tr("it should be a whole number")
        case "finite_number":
            return tr("it should be a finite number")
        case "literal_error":
            return tr("it should be one of {list}", list=context["expected"].replace(" or ", ", "))
    own_words = str(problem["msg"]).replace("Input should", "it should").replace("tuple", "list")
    return own_words[0].lower() + own_words[1:]


def with_and(items: Iterable[object]) -> str:
    """Some items, with "and" between them."""
    return reduce(lambda first, second: tr("{first} and {second}", first=first, second=second), map(str, items))
