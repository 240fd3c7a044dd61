"""Find the year of a date, however it was written."""

import re
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
from dateutil.parser import parse

from ugs_core.files.text import fold
from ugs_core.files.values.numbers import MISSING

EARLIEST_YEAR = 1800
EXCEL_EPOCH = date(1899, 12, 30)
UNIX_EPOCH = date(1970, 1, 1)
DAY_MILLISECONDS = 86_400_000
# What a blank becomes in databases and spreadsheets.
NO_DATES = (UNIX_EPOCH, EXCEL_EPOCH, date(1899, 12, 31), date(1900, 1, 1), date(9999, 12, 31))
MID_YEAR = datetime(2000, 6, 15)  # it fills in a missing day or month, so that no such date passes for a blank
NO_DATE_WORDS = ("0", "9999", "00000000", "unknown", "unk", "tbd", "inconnu", "inconnue")
TIME_OF_DAY = re.compile(r"[T ]\s*\d{1,2}:\d\d.*")


def read_years(cells: pd.Series, latest: int) -> tuple[pd.Series, pd.Series]:
    """Return each text's year or NaN, and which texts are neither blank nor a real date up to the year `latest`."""
    years = {}
    for cell in cells.unique():
        try:
            years[cell] = _year_of(cell)
        except (ValueError, OverflowError):
            years[cell] = np.inf
    found = cells.map(years).astype(float)
    is_impossible = found.notna() & ~found.between(EARLIEST_YEAR, latest)
    return found.mask(is_impossible), is_impossible


def _year_of(cell: str) -> float:
    """Return the cell's year, or NaN for a blank. Raise `ValueError` if the cell is no date."""
    text = TIME_OF_DAY.sub("", cell).strip()
    if text.lower() in (*MISSING, "?") or fold(text) in NO_DATE_WORDS:
        return np.nan
    if re.fullmatch(r"\d{4}([.,]0+)?", text):
        return float(text[:4])
    day = _whole_date(text)
    if day is not None:
        return np.nan if day in NO_DATES else day.year

    [year, *others] = sorted(re.findall(r"\d+", text), key=lambda number: len(number) != 4)
    has_words = any(map(str.isalpha, text))
    if has_words and _is_a_blank_in_words(text):
        return np.nan
    most = 31 if has_words else 12  # a day beside a month's name, or else a month
    next_year = int(year) + 1  # as in the financial year 2018/19
    allowed = (*range(1, most + 1), next_year, next_year % 100)
    if len(year) != 4 or any(int(other) not in allowed for other in others):
        raise ValueError(cell)
    return float(year)


def _is_a_blank_in_words(text: str) -> bool:
    """Return whether the text is a date that stands for a blank, with its month's name, as in 01-JAN-1900."""
    try:
        return parse(text, default=MID_YEAR).date() in NO_DATES
    except (ValueError, OverflowError):
        return False


def _whole_date(text: str) -> date | None:
    """Return the date if the text gives its day, as a count or in three numbers. Otherwise return None."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return EXCEL_EPOCH + timedelta(int(text[:5]))
    if re.fullmatch(r"-?\d{11,13}", text):  # as ArcGIS serves them
        return UNIX_EPOCH + timedelta(int(text) // DAY_MILLISECONDS)
    numbers = re.findall(r"\d+", text)
    if len(numbers) != 3 and not re.fullmatch(r"\d{8}", text):
        return None
    if not any(len(number) in (4, 8) for number in numbers):  # dateutil would guess the century
        raise ValueError(text)
    # dateutil knows only English words, so it gets the numbers. It swaps the day and the month where it must.
    moment: datetime = parse("-".join(numbers), dayfirst=len(numbers) == 3)
    return moment.date()
