"""Census age bands, recognised by their column names and summed into our three groups."""

import math
import re
from collections.abc import Iterable

from ugs_core.errors import InputError, listing

GROUPS = {"children": (0, 15), "adults": (15, 65), "seniors": (65, math.inf)}
FILLER = re.compile(
    r"aged?s?|âges?|years?|yrs?|old|ans?|de|pop(ulation)?|persons|people|total|residents|pct|percent|[_:()%]"
)
PERCENT = re.compile("%|pct|percent", re.IGNORECASE)
FORMS = (
    (r"(\d+) ?(?:to|à|a|-|–| ) ?(\d+)", lambda low, high: (low, high + 1)),
    (r"(\d+) (?:and|or|et|ou) (?:under|younger|less|moins)", lambda high: (0, high + 1)),
    (r"(?:under|less than|moins|<) ?(\d+)", lambda high: (0, high)),
    (r"(\d+) ?(?:(?:and|or|et|ou) )?(?:\+|over|older|above|more|plus|up)", lambda low: (low, math.inf)),
    (r"(\d+)", lambda age: (age, age + 1)),
)


def age_band(name: str) -> tuple[float, float] | None:
    """The ages a column covers, from the first up to but not including the second."""
    words = re.findall(r"[^\W\d_]+|\d+|\S", name.casefold())
    text = " ".join(word for word in words if not FILLER.fullmatch(word))
    for form, band in FORMS:
        if match := re.fullmatch(form, text):
            low, high = band(*map(int, match.groups()))
            return (low, high) if low < high and low <= 110 else None
    return None


def age_shares(names: Iterable[str]) -> dict[str, dict[str, float]]:
    """For each group, the part of each column that belongs to it. Empty if there are no bands.

    Takes the finest run of bands from birth upwards, so subtotals are not counted twice.
    """
    bands = {name: band for name in names if (band := age_band(name))}
    counts = {name: band for name, band in bands.items() if not PERCENT.search(name)}
    bands = counts if len(counts) >= 3 else bands
    if len(bands) < 3:
        return {}
    fix = "List the columns of children, adults and seniors under `columns` in city.toml."
    if len(set(bands.values())) < len(bands):
        twice = [name for name, band in bands.items() if list(bands.values()).count(band) > 1]
        raise InputError(f"The columns {listing(twice)} cover the same ages. {fix}")
    starts = {low for low, _ in bands.values()}
    if not any(high in starts for _, high in bands.values()):  # 0-15, 15-65: each ends where the next begins
        bands = {
            name: (low, high - 1 if high - 1 > low and high - 1 in starts else high)
            for name, (low, high) in bands.items()
        }
    runs: dict[float, list[str]] = {0: []}
    for name, (low, high) in sorted(bands.items(), key=lambda item: item[1]):
        if low in runs and len(runs[low]) + 1 > len(runs.get(high, ())):
            runs[high] = [*runs[low], name]
    end = max(runs)
    if end < 90 or (end < math.inf and any(low >= end for low, _ in bands.values())):
        raise InputError(f"Its age bands have a gap: none starts at age {end:g}. Add it. {fix}")
    shares: dict[str, dict[str, float]] = {group: {} for group in GROUPS}
    for name in runs[end]:
        low, high = bands[name]
        high = min(high, max(low + 5, 85)) if high == math.inf else high
        for group, (first, last) in GROUPS.items():
            if (years := min(high, last) - max(low, first)) > 0:
                shares[group][name] = years / (high - low)
    return shares
