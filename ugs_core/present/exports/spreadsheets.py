"""CSV and Excel files in which text stays text."""

import re
from collections.abc import Mapping

import pandas as pd

from ugs_core.files.values.typed import csv_marks
from ugs_core.present.exports.drawing import SheetColumn, write_workbook
from ugs_core.present.words import DECISION_WORDS

FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
NAMED_BY_THE_USER = "points"  # a sheet whose headings say nothing of their unit
FRACTIONS = ("share", "objective", "bound", "gap", "within_walk", "worst_tenth", "m2_of_target", "meets_standard")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs to show accents. A would-be formula gets an apostrophe."""

    def inert(cell: object) -> object:
        return (
            f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) and not PLAIN_NUMBER.fullmatch(cell) else cell
        )

    text = {name: table[name].map(inert) for name in table.select_dtypes(["object", "string"])}
    table = table.assign(**text).rename(columns=inert)  # a heading can be a criterion's name
    separator, decimal = csv_marks()
    return str(table.to_csv(index=False, sep=separator, decimal=decimal, lineterminator="\r\n")).encode("utf-8-sig")


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    return write_workbook(workbook_cells(sheets))[0]


def workbook_cells(sheets: Mapping[str, pd.DataFrame]) -> dict[str, list[SheetColumn]]:
    def column(name: str, values: pd.Series, is_ours: bool) -> SheetColumn:
        our_name = name if is_ours else ""
        cells = values.astype(object).where(values.notna(), None).tolist()
        choices = list(DECISION_WORDS) if our_name == "decision" else []
        return SheetColumn(name, _number_format(our_name, values), cells, choices)

    return {
        title: [column(str(name), table[name], title != NAMED_BY_THE_USER) for name in table]
        for title, table in sheets.items()
    }


def _number_format(name: str, values: pd.Series) -> str:
    if not pd.api.types.is_float_dtype(values) or name in ("lon", "lat"):
        return "General"
    if name.startswith(FRACTIONS):
        return "0.000%" if name == "gap" else "0.00%"
    return "#,##0" if values.abs().max() >= 1000 else "0.000"
