"""Errors that are shown to the user as plain messages."""

import difflib
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import BaseModel, ValidationError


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
        return f" Did you mean '{padded[0]}'? Spreadsheets drop leading zeros unless the column is text."
    match = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.4)
    return f" Did you mean '{by_folded[match[0]]}'?" if match else ""


def listing(items: Iterable[object], most: int = 8) -> str:
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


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
            line = f"'{key}' is not a known setting.{nearest(parts[-1], known - {parts[-1]})}"
        elif problem["type"] == "missing":
            line = f"'{key}' is missing. Add it."
        elif problem["type"] == "value_error":
            line = f"{key + ': ' if key else ''}{problem['ctx']['error']}."
        elif "minimum" in limits and "maximum" in limits:
            kind = "a whole number" if limits["type"] == "integer" else "a number"
            line = (
                f"{key} is {value!r}, but must be {kind} from {limits['minimum']:,.15g} to {limits['maximum']:,.15g}."
            )
            if limits.get("unit") == "fraction":
                line += " It is a fraction: write 0.3 for 30 %."
        elif problem["type"] == "too_short" and value:
            continue  # its items were refused, and are reported themselves
        else:
            wanted = problem["msg"].replace("Input should", "it should").replace("tuple", "list")
            line = f"{key} is {value!r}, but {wanted[0].lower()}{wanted[1:]}."
        if parts[:1] == ["catalogue"] and len(parts) > 2:
            line += f" Correct the row '{parts[1]}' of the catalogue."
        lines.setdefault(key, line)
    return "\n".join(lines.values())
