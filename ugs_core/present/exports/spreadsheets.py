"""CSV and Excel files in which text stays text."""

import io
import re
from collections.abc import Mapping

import pandas as pd

from ugs_core.present.words import printable

FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
FRACTIONS = ("share", "objective", "bound", "gap", "within_walk", "worst_tenth", "m2_of_target", "meets_standard")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs to show accents. A would-be formula gets an apostrophe."""

    def inert(cell: object) -> object:
        return (
            f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) and not PLAIN_NUMBER.fullmatch(cell) else cell
        )

    text = {name: table[name].map(inert) for name in table.select_dtypes(["object", "string"])}
    return str(table.assign(**text).to_csv(index=False, lineterminator="\r\n")).encode("utf-8-sig")


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl import Workbook  # slow to load
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for column, name in enumerate(table, 1):
            values, style = table[name], _number_format(str(name), table[name])
            sheet.cell(1, column, name).font = Font(bold=True)
            for row, value in enumerate(values.tolist(), 2):
                if isinstance(value, str):
                    sheet.cell(row, column, printable(value)).data_type = "s"
                elif pd.notna(value):
                    sheet.cell(row, column, value).number_format = style
            longest = max([len(str(name)), 12, *(len(value) for value in values if isinstance(value, str))])
            sheet.column_dimensions[get_column_letter(column)].width = min(longest + 3, 90)
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions
    book.save(file := io.BytesIO())
    return file.getvalue()


def _number_format(name: str, values: pd.Series) -> str:
    if not pd.api.types.is_float_dtype(values) or name in ("lon", "lat"):
        return "General"
    if name.startswith(FRACTIONS):
        return "0.000%" if name == "gap" else "0.00%"
    return "#,##0" if values.abs().max() >= 1000 else "0.000"
