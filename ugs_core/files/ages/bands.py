"""Recognise a census's age bands by their column names, and share them among our three age groups."""

import math
import re
from collections.abc import Iterable

from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import about_files, tr

Bands = dict[str, tuple[float, float]]  # by column, from the first age up to but not including the second
Shares = dict[str, dict[str, float]]  # by group and column, the part of the column that belongs to the group
GROUPS = {"children": (0, 15), "adults": (15, 65), "seniors": (65, math.inf)}
FILLER = re.compile(
    r"aged?s?|âges?|years?|yrs?|old|ans?|años|jahre?n?|de|pop(ulation)?|persons|people|total|residents|estimate"
    r"|pct|percent|[_:;,!()%]"
)
SEXES = {
    **dict.fromkeys(("male", "males", "men", "hommes", "männer", "männlich", "hombres"), "men"),
    **dict.fromkeys(("mannen", "maschi", "homens", "män", "mężczyźni", "мужчины", "男", "남", "남자"), "men"),
    **dict.fromkeys(("female", "females", "women", "femmes", "frauen", "weiblich", "mujeres"), "women"),
    **dict.fromkeys(("vrouwen", "femmine", "mulheres", "kvinnor", "kobiety", "женщины", "女", "여", "여자"), "women"),
}
ONE_LETTER = {"m": "men", "h": "men", "f": "women", "w": "women"}
PERCENT = re.compile("%|pct|percent", re.IGNORECASE)
FORMS = (
    (r"(\d+) ?(?:to|à|a|bis|-|–| ) ?(\d+)", lambda low, high: (low, high + 1)),
    (r"(\d+) (?:and|et|und|y) (\d+)", lambda low, high: (low, high + 1 if high == low + 1 else low)),
    (r"(\d+) (?:bis unter|to under|à moins) (\d+)", lambda low, high: (low, high)),
    (r"(\d+) (?:and|or|et|ou) (?:under|younger|less|moins)", lambda high: (0, high + 1)),
    (r"(?:under|less than|moins|unter|menos|<) ?(\d+)", lambda high: (0, high)),
    (
        r"(\d+) ?(?:(?:and|or|et|ou|und|y) )?(?:\+|over|older|above|more|plus|up|älter|mehr|más)",
        lambda low: (low, math.inf),
    ),
    (r"(\d+)", lambda age: (age, age + 1)),
)
# What a US census label may say before its ages. Anything more makes it a count of some people only.
LABEL_PARTS = re.compile(r"(estimate|count|percent|total|population|sex|and|by|age|selected|categories|(fe)?male|\W)*")
EUROSTAT = {
    r"lt(\d+)": "under {}",
    r"ge(\d+)": "{}+",
    r"(\d\d)(\d\d)": "{}-{}",
    r"(\d+)[-_t](\d+)": "{}-{}",
    r"(\d+)": "{}",
}


def how_to_map_ages() -> str:
    return about_files(
        tr("List the columns of children, adults and seniors under `columns` in city.toml."),
        tr("Choose the columns of children, adults and seniors yourself."),
    )


def sex_of(name: str) -> str:
    """Return whom a name or a value counts: "men", "women", or "" if it does not say."""
    known = SEXES | ONE_LETTER
    return next((known[word] for word in _words(name) if word in known), "")


def of_each_sex(names: list[str]) -> list[str]:
    """Return the one name that counts all men and the one that counts all women, or nothing unless both exist."""
    whole = [name for name in names if all(word in SEXES or FILLER.fullmatch(word) for word in _words(name))]
    counts = [name for name in whole if sex_of(name) and not PERCENT.search(name)]
    counts = counts or [name for name in names if name.casefold() in ONE_LETTER]
    return counts if sorted(map(sex_of, counts)) == ["men", "women"] else []


def _words(name: str) -> list[str]:
    spaced = re.sub("(und|and|or)(mehr|älter|over|older|more)", r"\1 \2", name.casefold())
    return re.findall(r"[^\W\d_]+|[0-9]{1,9}|\S", spaced)


def _ages_in(name: str) -> str:
    """Return the part of a name that gives the ages, in words that `FORMS` knows."""
    if "!!" in name:
        before, _, last = name.casefold().rpartition("!!")
        return last if LABEL_PARTS.fullmatch(before) else ""
    for code, words in EUROSTAT.items():
        if found := re.fullmatch(f"y_?{code}", name.strip().casefold()):
            return words.format(*found.groups())
    return name


def age_band(name: str) -> tuple[float, float] | None:
    """Return the ages that a column covers, from the first up to but not including the second, or else None."""
    text = " ".join(word for word in _words(_ages_in(name)) if not FILLER.fullmatch(word) and word not in SEXES)
    for form, band in FORMS:
        if match := re.fullmatch(form, text, re.ASCII):
            low, high = band(*map(int, match.groups()))
            return (low, high) if low < high and low <= 110 else None
    return None


def _as_meant(bands: Bands) -> Bands:
    """Correct bands that are named by their first year alone (0, 5, 10), or that share an end (6-15, 15-18)."""
    starts = sorted({low for low, _ in bands.values()})
    singles = [low for low, high in bands.values() if high == low + 1]
    if len(singles) >= len(starts) - 1 and starts[0] == 0 and starts[-1] >= 65 and starts[-1] - starts[-2] > 1:
        following = dict(zip(starts, [*starts[1:], math.inf], strict=True))
        return {name: (low, following[low]) for name, (low, _) in bands.items()}
    if any(high in starts for low, high in bands.values() if low):
        return bands
    return {
        name: (low, high - 1 if high - 1 > low and high - 1 in starts and high not in starts else high)
        for name, (low, high) in bands.items()
    }


def may_be_ages(names: list[str]) -> list[str]:
    """Return the names whose numbers could all be ages, if there are several, or else the names of known bands.

    The numbers find bands in a language that we do not read.
    """
    numbered = [name for name in names if max(map(int, re.findall(r"[0-9]{1,9}", name)), default=math.inf) <= 110]
    return numbered if len(numbered) >= 3 else [name for name in names if age_band(name)]


def age_shares(names: Iterable[str]) -> Shares:
    """Return, for each age group, the part of each column that belongs to it, or nothing if there are no bands.

    Bands of men and of women are added up, unless the table also has bands of everyone.
    """
    by_sex: dict[str, list[str]] = {"": [], "men": [], "women": []}
    for name in names:
        by_sex[next((SEXES[word] for word in _words(name) if word in SEXES), "")].append(name)
    if everyone := _finest_run(by_sex[""]):
        return everyone
    men = _finest_run(by_sex["men"])
    women = _finest_run(by_sex["women"])
    if bool(men) != bool(women):
        lack = (
            tr("The age bands count only men. Add the others.")
            if men
            else tr("The age bands count only women. Add the others.")
        )
        raise InputError(f"{lack} {how_to_map_ages()}")
    return {group: men[group] | women[group] for group in men}


def _finest_run(names: list[str]) -> Shares:
    """Return the shares of the finest bands that run from birth upwards, so that no subtotal is counted twice."""
    bands = {name: band for name in names if (band := age_band(name))}
    counts = {name: band for name, band in bands.items() if not PERCENT.search(name)}
    bands = counts if len(counts) >= 3 else bands
    if len(bands) < 3:
        return {}
    bands = _as_meant(bands)
    runs: dict[float, list[str]] = {0: []}
    for name, (low, high) in sorted(bands.items(), key=lambda item: item[1]):
        if low in runs and len(runs[low]) + 1 > len(runs.get(high, ())):
            runs[high] = [*runs[low], name]
    end = max(runs)
    if end < 90 or (end < math.inf and any(low >= end for low, _ in bands.values())):
        raise InputError(
            tr("The age bands have a gap: none starts at age {end:g}. Add it. {fix}", end=end, fix=how_to_map_ages())
        )
    if twice := [
        name for name, band in bands.items() if band in map(bands.get, runs[end]) and [*bands.values()].count(band) > 1
    ]:
        raise InputError(
            tr("The columns {list} cover the same ages. {fix}", list=listing(twice), fix=how_to_map_ages())
        )
    return shares_of({name: bands[name] for name in runs[end]})


def shares_of(bands: Bands) -> Shares:
    """Return each age group's part of each band. A band that spans two groups is split by its years."""
    shares: Shares = {group: {} for group in GROUPS}
    for name, (low, high) in bands.items():
        high = min(high, max(low + 5, 85)) if high == math.inf else high
        for group, (first, last) in GROUPS.items():
            if (years := min(high, last) - max(low, first)) > 0:
                shares[group][name] = years / (high - low)
    return shares
