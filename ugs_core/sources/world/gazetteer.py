"""GeoNames' list of towns, searched on this computer."""

import csv
import re
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from babel.numbers import get_territory_currencies

from ugs_core.city.config import Source
from ugs_core.files.text import fold
from ugs_core.sources.cache import Download
from ugs_core.sources.world.town import Town
from ugs_core.utils.errors import InputError, nearest
from ugs_core.utils.language import Phrase, recorded, tr
from ugs_core.utils.progress import OnProgress

ADDRESS = "https://download.geonames.org/export/dump"
COLUMNS = {1: "name", 2: "ascii", 3: "others", 4: "lat", 5: "lon", 8: "country", 10: "region", 14: "population"}
MOST_FOUND = 12
CREDIT = Source(what=recorded("The town's place and population"), publisher="GeoNames", licence="CC BY 4.0")


def _require_list(path: Path) -> None:
    if not zipfile.is_zipfile(path):
        raise InputError(tr("It is not GeoNames' list of towns, or is cut off."))


def _read(path: Path) -> pd.DataFrame:
    try:
        with zipfile.ZipFile(path) as archive, archive.open("cities1000.txt") as file:
            options = {"sep": "\t", "header": None, "quoting": csv.QUOTE_NONE, "keep_default_na": False, "dtype": "str"}
            table = pd.read_csv(file, usecols=list(COLUMNS), **options).rename(columns=COLUMNS)
        numbers = table[["lat", "lon", "population"]].apply(pd.to_numeric, errors="coerce")
        table = table.assign(lat=numbers["lat"], lon=numbers["lon"], population=numbers["population"].fillna(0))
        return table.dropna(subset=["lat", "lon"]).astype({"population": int})
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError):
        raise InputError(tr("It is not GeoNames' list of towns, or is cut off.")) from None


def _countries(path: Path) -> dict[str, str]:
    """Three-letter codes by two-letter ones."""
    if not (codes := dict(re.findall(r"(?m)^([A-Z]{2})\t([A-Z]{3})\t", path.read_text("utf-8", "replace")))):
        raise InputError(tr("It is not GeoNames' list of countries."))
    return codes


TOWNS = Download(Phrase("The list of towns"), f"{ADDRESS}/cities1000.zip", _require_list)
COUNTRIES = Download(Phrase("The list of countries"), f"{ADDRESS}/countryInfo.txt", _countries)


def search_towns(name: str, country: str | None, report: OnProgress, *, refresh: bool = False) -> list[Town]:
    """The likeliest first: its own name before another name or a start, then the largest."""
    path = TOWNS.get(report, refresh=refresh)
    with TOWNS.named_in_errors():
        table = _read(path)
    wanted = fold(name)
    table = table[table["country"] == country.upper()] if country else table
    plain = table["ascii"].str.lower().str.replace("[^a-z0-9]", "", regex=True)
    named = (plain == wanted) | (table["name"].str.lower() == name.strip().lower())
    also = ("," + table["others"].str.lower() + ",").str.contains(f",{name.strip().lower()},", regex=False)
    starts = plain.str.startswith(wanted) & (len(wanted) > 3)
    # A large city known by this name beats a village that bears it.
    found = table.assign(merit=(1 + table["population"]) * np.select([named, also, starts], [1, 0.2, 0.05], 0))
    if (found := found[found["merit"] > 0].nlargest(MOST_FOUND, "merit")).empty:
        large = table.nlargest(20_000, "population")["name"]
        if country:
            raise InputError(
                tr(
                    "No town is called '{name}' in {country}.{hint} Check its spelling.",
                    name=name,
                    country=country,
                    hint=nearest(name, large),
                )
            )
        raise InputError(
            tr("No town is called '{name}'.{hint} Check its spelling.", name=name, hint=nearest(name, large))
        )
    return [
        Town(row.name, row.country, row.region, row.population, row.lon, row.lat, (row.ascii, *row.others.split(",")))
        for row in found.itertuples()
    ]


def long_code(country: str, report: OnProgress) -> str:
    if (code := _countries(COUNTRIES.get(report)).get(country)) is None:
        raise InputError(tr("GeoNames does not list the country {country}.", country=country))
    return code


def currency_of(country: str) -> str:
    return next(iter(get_territory_currencies(country) if country else ()), "")
