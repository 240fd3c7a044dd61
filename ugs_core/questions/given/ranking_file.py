"""Reading a ranked list of parks from a table of ids or names, ordered by `rank`, by `points` or by row."""

from pathlib import Path

import pandas as pd

from ugs_core.files.options import FileConfig
from ugs_core.files.reading import read_file
from ugs_core.files.text import fold, row_labels
from ugs_core.files.values.numbers import ColumnRule, file_marks, parse_numbers
from ugs_core.questions.given.decision_file import HEADINGS, cells_by_column, park_of
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import tr

# The folded names of the columns that give an order, each with 1 if the lowest comes first and −1 if the highest does.
ORDERS = {"rank": 1, "ranking": 1, "rang": 1, "classement": 1, "points": -1, "score": -1, "pointage": -1}


def read_ranking(path: Path) -> list[str]:
    """Return the parks in order of funding, in the form that `Parks.find` accepts. Rows with no rank come last."""
    try:
        if not path.is_file():
            raise InputError(tr("There is no such file. Check the path."))
        table = read_file(path, FileConfig(), {*HEADINGS, *ORDERS}, Findings(path.name))
        return _in_order(table)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _in_order(table: pd.DataFrame) -> list[str]:
    cells, _ = cells_by_column(table)
    if not {"id", "park"} & set(cells):
        raise InputError(
            tr(
                "It needs a column 'park' or 'site_id', and may have 'rank' or 'points'. Its columns are {list}.",
                list=listing(table.columns, 30),
            )
        )
    cells = cells.reindex(columns=["id", "park", "borough"], fill_value="")
    cells = cells[(cells["id"] != "") | (cells["park"] != "")]
    by_folded = {fold(name): name for name in table}
    order = next((name for name in ORDERS if name in by_folded), None)
    if order is not None:
        place = ORDERS[order] * _numbers(table, by_folded[order])
        cells = cells.loc[place[cells.index].sort_values(kind="stable").index]
    return [park_of(row) for row in cells.to_dict("records")]


def _numbers(table: pd.DataFrame, name: str) -> pd.Series:
    findings = Findings("")
    labels = row_labels(table.index)
    marks = file_marks(None, set(), table.attrs)
    values = parse_numbers(table[name], ColumnRule(name, "score", ""), labels, marks, findings)
    if findings.refusals:
        raise InputError(" ".join(finding.message for finding in findings.refusals))
    return values
