"""The city's sources and licences, in the form that each kind of file can carry."""

import pandas as pd

from ugs_core.city.city import City
from ugs_core.present.summary import credit_line
from ugs_core.utils.language import tr

CREDITS = "credits.txt"


def source_lines(city: City) -> list[str]:
    return [", ".join(filter(None, source.texts)) for source in city.sources]


def credits_file(city: City) -> dict[str, bytes]:
    """Return the file that goes with every folder and zip, by its name."""
    lines = [city.name, city.notice, *source_lines(city), tr("Keep these credits with the files.")]
    return {CREDITS: "".join(f"{line}\n" for line in lines if line).encode()}


def about_sheet(city: City, rows: list[tuple[str, str]]) -> pd.DataFrame:
    """Return a workbook's sheet `about`: the city and its sources, and then these rows."""
    sources = [(tr("Source"), line) for line in source_lines(city)]
    rows = [(tr("City"), city.name), (tr("Notice"), city.notice), *sources, *rows]
    return pd.DataFrame([row for row in rows if row[1]], columns=["item", "value"])


def with_credits(table: pd.DataFrame, city: City) -> pd.DataFrame:
    """Return a table that is downloaded by itself, with the credits in a last column."""
    return table.assign(credits=line) if (line := credit_line(city)) else table
