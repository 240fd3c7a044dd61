"""The slow last steps of exports. They take plain values, so that worker processes can run them side by side."""

import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module

from ugs_core.present.maps.layers import Sheet
from ugs_core.present.words import printable
from ugs_core.utils.loading import only_loading

Cells = list[str | float | bool | None]


@dataclass(frozen=True)
class SheetColumn:
    name: str
    number_format: str
    cells: Cells
    choices: list[str]  # that a cell offers, if it is to be filled in


def draw_maps(sheets: Sequence[Sheet]) -> list[bytes]:
    from ugs_core.present.maps.png import png_map  # Matplotlib is slow to load

    return list(map(png_map, sheets))


def write_workbook(sheets: Mapping[str, Sequence[SheetColumn]]) -> list[bytes]:
    from xlsxwriter import Workbook

    with Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        style_of = cache(lambda code: book.add_format({"num_format": code}))
        for title, columns in sheets.items():
            sheet = book.add_worksheet(title)
            for number, column in enumerate(columns):
                sheet.write_string(0, number, column.name, bold)
                style = style_of(column.number_format)
                longest = max(len(column.name), 12)
                for row, value in enumerate(column.cells, 1):
                    if isinstance(value, str):
                        sheet.write_string(row, number, printable(value))
                        longest = max(longest, len(value))
                    elif isinstance(value, bool):
                        sheet.write_boolean(row, number, value)
                    elif value is not None and math.isfinite(value):
                        sheet.write_number(row, number, value, style)
                if column.choices and column.cells:
                    listed = {"validate": "list", "source": column.choices, "show_error": False}
                    sheet.data_validation(1, number, len(column.cells), number, listed)
                sheet.set_column(number, number, min(longest + 3, 90))
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(columns[0].cells), len(columns) - 1)
    return [file.getvalue()]


def load_libraries() -> None:
    """For a worker that has nothing else to do yet."""
    with only_loading():
        draw_maps([])
        import_module("xlsxwriter")
