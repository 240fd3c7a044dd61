"""Read one number as a planner types it into a field or a cell, and write it as it is shown there."""

import math
import re
from contextlib import suppress

import numpy as np

from ugs_core.utils.errors import InputError
from ugs_core.utils.language import current_locale, formatted, tr

LOCALES = ("en", "en_IN", "de")  # which write 1,234,567.8, 12,34,567.8 and 1.234.567,8
MULTIPLES = {"": 1, "k": 1e3, "m": 1e6}
SYMBOL = r"(?:[a-z]{0,2}\$|[€£%])?"
TYPED = re.compile(rf"{SYMBOL}(?P<number>[-+0-9.,e]+?)(?P<multiple>[km]?){SYMBOL}")


def decimal_mark() -> str:
    """Return the decimal mark of the reader's language."""
    return formatted(0.5, ".1f")[1]


def csv_marks() -> tuple[str, str]:
    """Return a CSV's separator and decimal mark. On a screen they are those of the reader's Excel."""
    is_on_a_screen = current_locale().reword is not None
    return (";", ",") if is_on_a_screen and decimal_mark() == "," else (",", ".")


def read_typed(text: str | None, mark: str | None = None) -> float | None:
    """Return a number typed like 4,000,000, 4 000 000, $4M or 1,5, or None for a blank.

    The decimal `mark` settles what 4,000 means.
    """
    bare = re.sub(r"[\s'’]", "", text or "").replace("−", "-").lower()
    if not bare:
        return None
    parts = TYPED.fullmatch(bare)
    number = _plain_number(parts["number"], mark or decimal_mark()) if parts else None
    if parts and number is not None:
        value = number * MULTIPLES[parts["multiple"]]
        if math.isfinite(value):
            return value
    raise InputError(
        tr(
            "“{text}” is not a number. Type one like {whole_number} or {decimal_number}.",
            text=text,
            whole_number=typed(4e6),
            decimal_number=typed(1.5),
        )
    )


def _plain_number(text: str, mark: str) -> float | None:
    """Read digits and separators with the decimal `mark`, or else with the other. Return None if neither fits."""
    from babel.numbers import NumberFormatError, parse_decimal  # slow to load

    text = re.sub(r"^\+(?=\d)", "", text)  # Babel refuses a plus sign before grouped digits
    if text.count(".") == 1 and "," not in text:
        mark = "."  # people type a decimal point in any language
    for locale in LOCALES if mark == "." else reversed(LOCALES):
        with suppress(NumberFormatError, ArithmeticError):
            return float(parse_decimal(text, locale, strict=True))
    return None


def typed(value: float | None) -> str:
    """Return the number as text that `read_typed` reads back. Four digits are not grouped, as they may be a year."""
    if value is None or math.isnan(value):
        return ""
    decimals = len(np.format_float_positional(value, precision=12, fractional=False, trim="-").partition(".")[2])
    grouping = "," if abs(value) >= 10_000 else ""
    return formatted(value, f"{grouping}.{decimals}f")
