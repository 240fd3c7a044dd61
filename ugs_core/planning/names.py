"""Borough names and site ids in a scenario, checked against the city."""

from collections.abc import Iterable

import pandas as pd

from ugs_core.city.text import fold
from ugs_core.errors import InputError, listing, nearest


def borough_number(name: str, names: list[str]) -> int:
    """Accents, case and dashes do not matter, and a start that only one borough has is enough."""
    folded = [fold(other) for other in names]
    if fold(name) in folded:
        return folded.index(fold(name))
    starting = [number for number, other in enumerate(folded) if other.startswith(fold(name))]
    if len(starting) == 1 and len(fold(name)) >= 3 and not name[-1].isdigit():
        return starting[0]
    raise InputError(f"There is no borough '{name}'.{nearest(name, names)} The boroughs are {listing(names, 25)}.")


def site_numbers(ids: Iterable[str], known: pd.Index, setting: str) -> list[int]:
    ids = list(map(str, ids))  # pandas reads ids such as 12 as numbers
    numbers: list[int] = known.get_indexer(ids).tolist()
    if unknown := [site for site, number in zip(ids, numbers, strict=True) if number < 0]:
        raise InputError(
            f"{setting} names {listing(repr(site) for site in unknown)}, but the city has no such site."
            f"{nearest(unknown[0], known)} Correct the id or remove it."
        )
    return numbers
