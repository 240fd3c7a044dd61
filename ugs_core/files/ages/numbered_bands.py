"""Tell age bands from the numbers in their names, in a language whose words we do not know."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import combinations, pairwise, product
from typing import NamedTuple

import pandas as pd

from ugs_core.files.ages.bands import Bands, sex_of

OLDEST = 125
LEAST_BANDS = 3
LAST_STARTS_FROM = 60
LAST_ENDS_FROM = 89
WIDEST_STEP = 10  # between bands that are named by their first year alone
MOST_OTHER_NUMBERS = 2  # before or after the ages, such as a month
CLOSE = 0.03
# The names as they are; with two ages run together, as in POP1529; and without a column's number at the end.
SPELLINGS = (("^", ""), (r"(?<!\d)(\d\d)(\d\d)(?!\d)", r"\1-\2"), (r"_\d+$", ""))
OTHER_MEASURES = re.compile(
    r"[$€£¥]|\d\s*(?:k|km|m2|m²|min|minut\w*|hours?|miles?)(?![a-z])|income|revenu|einkommen|percentile|decile",
    re.IGNORECASE,
)

Numbers = tuple[int, ...]


@dataclass(frozen=True)
class AgeReading:
    """A reading holds bands that cover everyone once. It `is_confirmed` if they add up to a total in the table."""

    bands: Bands
    is_confirmed: bool
    are_shares: bool = False  # percentages or fractions of the population


def numbered_runs(names: list[str]) -> list[Bands]:
    """Return each set of columns whose numbers run from birth to old age with no gap, such as the men's."""
    names = [name for name in names if not OTHER_MEASURES.search(name)]
    for old, new in SPELLINGS:
        numbers = {name: _small_numbers(re.sub(old, new, name)) for name in names}
        if runs := _runs_among(numbers):
            return runs
    return []


def _small_numbers(name: str) -> Numbers:
    return tuple(int(digits) for digits in re.findall(r"\d{1,9}", name) if int(digits) <= OLDEST)


def _runs_among(numbers: dict[str, Numbers]) -> list[Bands]:
    for before, after in sorted(product(range(MOST_OTHER_NUMBERS + 1), repeat=2), key=sum):
        alike: dict[tuple[Numbers, Numbers], dict[str, Numbers]] = defaultdict(dict)
        for name, own in numbers.items():
            end = len(own) - after
            if 1 <= end - before <= 2:
                alike[own[:before], own[end:]][name] = own[before:end]
        runs = [_longest_run(family) for group in alike.values() for family in _families(group)]
        if any(runs):
            return list(filter(None, runs))
    return []


def _wording(name: str) -> str:
    """Return the name with "#" for each number that could be an age."""
    return re.sub(r"(?<!\d)\d{1,3}(?!\d)", "#", name.casefold())


def _families(ages: dict[str, Numbers]) -> Iterator[dict[str, Numbers]]:
    """Split columns that repeat the same ages into families, each column with those that it is worded most like."""
    by_ages = defaultdict(list)
    for name, own in ages.items():
        by_ages[own].append(name)
    ranges = [names for own, names in by_ages.items() if len(own) == 2] or list(by_ages.values())
    models = max(sorted(ranges, key=len)[: max(1, len(ranges) - 1)], key=len)
    families: dict[str, dict[str, Numbers]] = {model: {} for model in models}
    for own, names in by_ages.items():
        likeness = {
            (name, model): SequenceMatcher(None, _wording(name), _wording(model)).ratio()
            for name, model in product(names, models)
        }
        # The likest pairs first. A family takes one column for the same ages.
        placed = set()
        for name, model in sorted(likeness, key=likeness.__getitem__, reverse=True):
            if name not in placed and own not in families[model].values():
                families[model][name] = own
                placed.add(name)
    yield from families.values()


def _follows(run: list[str], name: str, ages: Mapping[str, Numbers]) -> bool:
    """Return whether this column can be the next one of the run."""
    last = ages[run[-1]]
    own = ages[name]
    step = own[0] - last[-1]
    if len(last) == 2:
        return step in (0, 1)
    if len(run) == 1 and len(own) == 2:  # "under 5" or "up to 4", then 5 to 9
        return step == 1 or (step == 0 and last[0] > 0)
    if len(run) == 1 and last[0] > 1:
        return False
    are_first_years = _wording(run[-1]) == _wording(name) and all(len(ages[band]) == 1 for band in (*run, name))
    return step == 1 or (are_first_years and 0 < step <= WIDEST_STEP)


def _longest_run(ages: dict[str, Numbers]) -> Bands:
    """Return the run with the most columns, so that no subtotal is among them.

    Its first band may be "under 5", and its last "85 and over".
    """
    ordered = sorted((name for name, own in ages.items() if len(own) == 1 or own[0] < own[1]), key=ages.__getitem__)
    runs: dict[str, list[str]] = {}
    for name in ordered:
        own = ages[name]
        leading = [run for run in runs.values() if _follows(run, name, ages)]
        if leading:
            runs[name] = [*max(leading, key=lambda run: (len(run), -ages[run[0]][0])), name]
        elif own[0] == 0 or (len(own) == 1 and own[0] < 20):
            runs[name] = [name]

    def is_whole(last: Numbers) -> bool:
        return last[0] >= LAST_STARTS_FROM if len(last) == 1 else last[1] >= LAST_ENDS_FROM

    whole = [run for last, run in runs.items() if is_whole(ages[last]) and len(run) >= LEAST_BANDS]
    return _bands(max(whole, key=len), ages) if whole else {}


def _bands(run: list[str], ages: Mapping[str, Numbers]) -> Bands:
    starts = [0, *(ages[name][0] for name in run[1:])]
    *closed, last = (ages[name] for name in run)
    steps = [second[0] - first[1] for first, second in pairwise(closed) if len(first) == 2]
    if len(last) == 1 and closed[-1][1:] == last and steps and all(steps):  # 15-64, then "over 64"
        starts[-1] += 1
    return dict(zip(run, pairwise([*starts, math.inf]), strict=True))


class _SummedRun(NamedTuple):
    """A summed run holds some bands, and what they add up to in each row."""

    bands: Bands
    people: pd.Series


def read_by_numbers(numbers: pd.DataFrame, population: pd.Series | None) -> AgeReading | None:
    """Return the run, or the two runs, whose sums show that they count everyone, or None if there is none.

    `numbers` also has the table's other columns.
    """
    runs = [_SummedRun(bands, numbers[list(bands)].sum(axis=1)) for bands in numbered_runs(list(numbers))]
    pairs = [_SummedRun(one.bands | other.bands, one.people + other.people) for one, other in combinations(runs, 2)]
    if population is not None:
        return _against_the_population(runs, pairs, population)
    in_runs = {name for run in runs for name in run.bands}
    other_columns = [cells for name, cells in numbers.items() if name not in in_runs]
    return _without_a_population(runs, pairs, other_columns)


def _against_the_population(
    runs: list[_SummedRun], pairs: list[_SummedRun], population: pd.Series
) -> AgeReading | None:
    """Return the counts that come closest to the population, or else the percentages or fractions of it."""
    agreeing = [run for run in (*runs, *pairs) if _agree(run.people, population)]
    if agreeing:
        closest = min(agreeing, key=lambda run: (run.people - population).abs().sum())
        return AgeReading(closest.bands, is_confirmed=True)
    for run, whole in product(runs, (100, 1)):
        if _agree(run.people / whole * population.fillna(0), population):
            return AgeReading(run.bands, is_confirmed=True, are_shares=True)
    return None


def _without_a_population(
    runs: list[_SummedRun], pairs: list[_SummedRun], other_columns: list[pd.Series]
) -> AgeReading | None:
    """Return a run that is the sum of two others, or else a likely run, confirmed if another column is its total."""
    for run, pair in product(runs, pairs):
        if _agree(run.people, pair.people) and run.bands.keys().isdisjoint(pair.bands):
            return AgeReading(run.bands, is_confirmed=True)
    for run in _may_be_everyone(runs, pairs):
        are_shares = any(_agree(run.people[run.people > 0], whole) for whole in (1, 2, 100, 200))
        sexes = {sex_of(name) for name in run.bands}
        if are_shares or sexes in ({"men"}, {"women"}):
            return None
        is_confirmed = any(_agree(run.people, column) for column in other_columns)
        if is_confirmed or len(runs) == 1 or sexes == {"men", "women"}:  # else two runs could be two years
            return AgeReading(run.bands, is_confirmed)
    return None


def _may_be_everyone(runs: list[_SummedRun], pairs: list[_SummedRun]) -> Iterator[_SummedRun]:
    """Yield the sum of the runs if there are only two, then a run over twice the size of any other.

    One sex alone would not be that large.
    """
    if len(runs) == 2:
        yield from pairs
    if not runs:
        return
    largest = max(runs, key=lambda run: run.people.sum())
    if all(2 * run.people.sum() < largest.people.sum() for run in runs if run is not largest):
        yield largest


def _agree(sums: pd.Series, totals: pd.Series | float) -> bool:
    """Return whether the sums match the totals, overall and row by row, but for what a census rounds or suppresses."""
    wanted = pd.Series(totals, sums.index).fillna(0)
    whole = wanted.sum()
    return bool(whole > 0 and abs(sums.sum() - whole) <= CLOSE * whole and (sums - wanted).abs().sum() <= 0.1 * whole)
