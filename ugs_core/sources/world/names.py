"""The names of things on the map: one that every map can draw, and all that a place answers to."""

import re
import unicodedata
from collections.abc import Mapping

DRAWN_SCRIPTS = ("LATIN", "GREEK", "CYRILLIC", "MODIFIER", "MASCULINE", "FEMININE")  # as Unicode names their letters
NAME_KEY = re.compile(r"((official|short|alt|int)_)?name(:[a-z]{2,3}([-_]\w+)?)?")


def readable_name(tags: Mapping[str, str]) -> str:
    """Its own, unless that is in a script which printed maps lack and it has another."""
    own = tags.get("name", "")
    if own and (own.isascii() or _is_drawn(own)):
        return own
    romanised = [value for key, value in tags.items() if key.startswith("name:") and key.endswith(("Latn", "_rm"))]
    others = [tags.get("name:en", ""), tags.get("int_name", ""), *romanised, tags.get("name:fr", "")]
    return next((name for name in others if name and _is_drawn(name)), own)


def all_names(tags: Mapping[str, str]) -> str:
    """One on each line."""
    return "\n".join(value.replace(";", "\n") for key, value in tags.items() if NAME_KEY.fullmatch(key))


def _is_drawn(name: str) -> bool:
    return all(unicodedata.name(letter, "").startswith(DRAWN_SCRIPTS) for letter in name if letter.isalpha())
