"""A sweep's figures."""

from itertools import takewhile
from typing import Any

import pandas as pd

from ugs_core.present.tables.table import Column, Table
from ugs_core.present.words import COUNT, FACTOR, FINE_SHARE, MONEY, SHARE, allocation_name
from ugs_core.settings.descriptions import describe
from ugs_core.settings.scenario import KIND_FACTOR, Scenario
from ugs_core.utils.language import Phrase, formatted, tr

FIGURES = {
    "share": (Phrase("Residents who visit a park"), FINE_SHARE),
    "gain": (Phrase("Gain over doing nothing"), FINE_SHARE.change),
    "unserved": (Phrase("No park in reach"), COUNT),
    "meets_standard": (Phrase("Meet the standard"), SHARE),
    "new_parks": (Phrase("New parks"), COUNT),
    "gini": (Phrase("Inequality (Gini)"), FACTOR),
}


def varied(table: pd.DataFrame) -> list[str]:
    """The columns that say which scenario a row is."""
    return list(takewhile(lambda name: name not in ("allocation", "problem"), table))


def solved_rows(table: pd.DataFrame) -> pd.DataFrame:
    return (
        table[table["problem"] == ""]
        .reindex(columns=dict.fromkeys([*table, "meets_standard"]))
        .assign(gain=lambda rows: rows["share"] - rows["share_today"])
    )


def sweep_table(table: pd.DataFrame, currency: str) -> Table:
    table = solved_rows(table)
    columns = [Column(_title(key), table[key].map(_cell)) for key in varied(table)]
    columns += [
        Column(tr("Split"), table["allocation"].map(allocation_name)),
        Column(tr("Spent"), table["spent"], MONEY),
    ]
    return Table(
        columns + [Column(title, table[name], unit) for name, (title, unit) in list(FIGURES.items())[:3]], currency
    )


def _title(key: str) -> str:
    return {"setting": tr("Setting"), "value": tr("Value")}.get(key) or setting_title(key)


def _cell(value: Any) -> str:
    return setting_title(value) if isinstance(value, str) else "" if pd.isna(value) else formatted(value, "g")


def setting_title(key: str) -> str:
    return describe(key).title if key in Scenario.model_fields or KIND_FACTOR.fullmatch(key) else key
