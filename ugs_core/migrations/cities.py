"""Cities that earlier releases built, and the sentences and codes that they wrote in `city.toml`."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from string import Formatter

from ugs_core.utils.findings import code_of
from ugs_core.utils.language import in_sequence, recorded, recorded_templates, tr

# Today's source no longer writes these. Marking them here keeps their translations in the catalogues.
EARLIER_WORDING = (
    recorded("Unnamed park"),
    recorded("The country is unknown, so there is no currency. Give --country, or set it on the Data page."),
    recorded("The country is unknown, so there is no currency. Set it on the Data page, or fetch with a country."),
    recorded("added {date}", date=""),
    recorded("Parks are OpenStreetMap's, less private, golf, school and cemetery land. Beaches count, at no cost."),
)
_NUMBER = r"[-+]?[0-9][0-9,]*(?:[.][0-9]+)?%?"
_LOST_PARKS = re.compile(
    r"Left out: (?P<lost>[\d,]+) of (?P<count>[\d,]+) parks(, with (?P<part>\d+%) of their area)? \("
)


def upgraded_codes(accepted: Collection[str], doubts: Iterable[str]) -> set[str]:
    """Return the accepted codes, and today's code of each doubt that was accepted in its earlier words.

    `doubts` are the city's, in English.
    """
    reworded = [doubt for doubt in doubts if any(code_of(words) in accepted for words in _earlier_words(doubt))]
    return {*accepted, *map(code_of, reworded)}


def _earlier_words(doubt: str) -> Iterator[str]:
    """Yield the ways in which an earlier release may have worded a doubt."""
    found = _LOST_PARKS.match(doubt)
    if found is None:
        return
    part = found["part"] or f"{_number(found['lost']) / _number(found['count']):.0%}"
    # The reason follows the list of parks, whose names may hold a bracket too.
    for bracket in re.finditer(r"\)\. ", doubt):
        yield f"{part} of the parks are left out. {doubt[bracket.end() :]}"


def advice_to_fetch_again(name: str | None, park_columns: Collection[str]) -> str:
    """Return what to tell the user of a downloaded city that lacks data that today's has, or "" if it lacks none."""
    if name != "Montreal" or "type" in park_columns:
        return ""
    return tr(
        "This Montreal comes from an earlier release. Run `ugs fetch montreal` again to add what each park "
        "has, its type (so that traffic islands get no project) and the vacant lots."
    )


def message_from_english(text: str) -> str | None:
    """Return a sentence with its template and values read back from its English, or None if it is not one of ours.

    Releases that wrote no `[[messages]]` stored only the English.
    """
    for end in (found.end() for found in re.finditer(r"\. ", text[:2000])):  # sentences one after another
        first = _read_back(text[: end - 1])
        rest = first and message_from_english(text[end:])
        if first and rest:
            return in_sequence(first, rest)
    return _read_back(text)


def _read_back(text: str) -> str | None:
    """Return one sentence as a message of the longest template that fits it, or None if none fits."""
    for template in sorted(recorded_templates(), key=lambda template: (-len(template), template)):
        found = _pattern(template).fullmatch(text)
        if found is None:
            continue
        has_format = {name for _, name, spec, _ in Formatter().parse(template) if spec}
        values = {
            name: _number(value) if name in has_format else _read_back(value) or value
            for name, value in found.groupdict().items()
        }
        return recorded(template, **values)
    return None


@cache
def _pattern(template: str) -> re.Pattern[str]:
    pattern = ""
    for words, name, spec, _ in Formatter().parse(template):
        pattern += re.escape(words)
        if name is not None:
            pattern += f"(?P<{name}>{_NUMBER if spec else '.*?'})"
    return re.compile(pattern, re.DOTALL)


def _number(text: str) -> float:
    number = float(text.replace(",", "").rstrip("%"))
    if text.endswith("%"):
        return number / 100
    return int(number) if number.is_integer() else number
