"""A sweep's figures."""

from itertools import takewhile

import pandas as pd

from ugs_core.present.tables.table import Column, Table
from ugs_core.present.words import COUNT, FACTOR, FINE_SHARE, MONEY, SHARE, allocation_name

FIGURES = {
    "share": ("Residents who visit a park", FINE_SHARE),
    "gain": ("Gain over today", FINE_SHARE.change),
    "unserved": ("No park in reach", COUNT),
    "meets_standard": ("Meet the standard", SHARE),
    "new_parks": ("New parks", COUNT),
    "gini": ("Inequality (Gini)", FACTOR),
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
    columns = [Column(key, table[key].astype(object).fillna("")) for key in varied(table)]
    columns += [Column("Split", table["allocation"].map(allocation_name)), Column("Spent", table["spent"], MONEY)]
    return Table(
        columns + [Column(title, table[name], unit) for name, (title, unit) in list(FIGURES.items())[:3]], currency
    )
