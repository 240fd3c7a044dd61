"""What earlier releases of the dashboard kept in its data folder and in its addresses.

They gave one key to whichever city `ugs app` was started on. Today each such city has a key of its own, which these
functions take as `given_key`. It is None when the dashboard was started on no city.
"""

import json
from collections.abc import Mapping
from typing import Any

_ANY_GIVEN_CITY = "given"
_UNKNOWN_STATE = {"files": "", "settings": {}}  # it equals the state of no city


def upgraded_city_key(key: str, given_key: str | None) -> str:
    """Return today's key of the city that a stored key or an address names."""
    return given_key if key == _ANY_GIVEN_CITY and given_key else key


def upgraded_record(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return the record of a saved scenario. Its `city` is "" if the record does not say which city it was for."""
    record = dict(stored)
    if record.get("city", _ANY_GIVEN_CITY) == _ANY_GIVEN_CITY:
        record["city"] = ""
    return record


def upgraded_unsaved(stored: Mapping[str, Any], given_key: str | None) -> dict[str, Any]:
    """Return a file of unsaved settings, with the work on each city under that city's key of today."""
    cities = {upgraded_city_key(key, given_key): work for key, work in stored["cities"].items()}
    return {**stored, "cities": cities}


def upgraded_draft_notes(stored: Mapping[str, str], given_key: str | None) -> dict[str, str]:
    """Return the notes that are kept beside a draft, by the name of their file.

    A draft with no `origin` is a version of the city that it replaces, if any. Nobody knows how a draft with no `start`
    began, so it counts as edited, and it is never saved over its city.
    """
    notes = dict(stored)
    origin = notes.get("origin") or notes.get("replaces")
    if origin:
        notes["origin"] = upgraded_city_key(origin, given_key)
    if not notes.get("start"):
        notes["start"] = json.dumps({"city": _UNKNOWN_STATE, "draft": _UNKNOWN_STATE})
    return notes
