"""Which of a file's columns count the children, the adults and the seniors."""

from enum import Enum, auto
from typing import NamedTuple

import pandas as pd

from ugs_core.files.ages.bands import PERCENT, Shares, age_shares, how_to_map_ages, may_be_ages, shares_of
from ugs_core.files.ages.numbered_bands import numbered_runs, read_by_numbers
from ugs_core.files.values.numbers import ColumnRule, decimal_marks, file_marks, parse_numbers
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import tr

MOST_TOTALS = 30  # other columns among which a total is sought
SAMPLED_ROWS = 2000


class AgeTotal(Enum):
    """How the age groups stand to a population column."""

    OWN = auto()  # their sum is used
    ROUNDED = auto()  # the adults are what the population leaves
    SHARES = auto()  # they are parts of the population


class AgeColumns(NamedTuple):
    shares: Shares
    total: AgeTotal = AgeTotal.OWN


def age_columns(frame: pd.DataFrame, names: list[str], population: list[str], notes: Findings) -> AgeColumns:
    """By the words in `names`, or else by their numbers. `population` are the columns that count everyone."""
    fault = None
    try:
        # A profile rounds each figure apart, so its bands do not add up to its published total.
        found = AgeColumns(age_shares(names), AgeTotal.ROUNDED if frame.attrs.get("profile") else AgeTotal.OWN)
    except InputError as error:
        fault = error
        found = AgeColumns({})
    if not found.shares:
        found = _by_numbers(frame, names, population, notes)
    if not found.shares:
        if fault and not population:
            raise fault
        if fault:
            notes.add(FindingKind.LEFT_OUT, tr("The age bands are not used. {error}", error=fault))
        elif unused := may_be_ages(names):
            message = tr(
                "{list} are not read as bands that cover all ages and add up to everyone, and are not used. {advice}",
                list=listing(unused),
                advice=how_to_map_ages(),
            )
            notes.add(FindingKind.LEFT_OUT, message)
    if not population and any(PERCENT.search(name) for parts in found.shares.values() for name in parts):
        raise InputError(tr("Its age bands are percentages, which need a population column. Add or map one."))
    for age, parts in found.shares.items():
        shown = (
            name if share == 1 else tr("{share:.0%} of {name}", share=share, name=name) for name, share in parts.items()
        )
        is_split = any(share < 1 for share in parts.values())
        notes.add(FindingKind.ASSUMED if is_split else FindingKind.READ, f"{age} = {listing(shown, 20)}.")
    return found


def _by_numbers(frame: pd.DataFrame, names: list[str], population: list[str], notes: Findings) -> AgeColumns:
    in_runs = {name for run in numbered_runs(names) for name in run}
    if not in_runs:
        return AgeColumns({})
    others = [name for name in names if name not in in_runs][:MOST_TOTALS]
    sample = frame.iloc[:: max(1, len(frame) // SAMPLED_ROWS)]
    numbers = _numbers(sample, [name for name in names if name in in_runs or name in others])
    reading = read_by_numbers(numbers, _numbers(sample, population).sum(axis=1) if population else None)
    if reading is None:
        return AgeColumns({})
    first, *_, last = reading.bands
    if reading.is_confirmed:
        message = tr(
            "The columns from {first} to {last} are taken as ages, as their numbers follow on and they add up to "
            "everyone.",
            first=first,
            last=last,
        )
    else:
        message = tr(
            "The columns from {first} to {last} are taken as everyone by age, as their numbers follow on. No total "
            "confirms it.",
            first=first,
            last=last,
        )
    notes.add(FindingKind.ASSUMED if reading.is_confirmed else FindingKind.DOUBT, message)
    return AgeColumns(shares_of(reading.bands), AgeTotal.SHARES if reading.are_shares else AgeTotal.ROUNDED)


def _numbers(frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """With NaN for what is no number. The columns that are chosen are read again, and their faults reported then."""
    joined = frame.attrs.get("marks", {})
    marks = file_marks(None, decimal_marks(frame[name] for name in names if name not in joined), frame.attrs)
    labels = frame.index.to_series()
    return pd.DataFrame(
        {
            name: parse_numbers(
                frame[name],
                ColumnRule("", "count", "", fault=FindingKind.LEFT_OUT),
                labels,
                joined.get(name, marks),
                Findings(""),
            )
            for name in names
        }
    )
