"""Edits to a table on screen. They are kept as typed until they are applied, whatever page the planner turns to."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ugs_core.files.values.typed import decimal_mark, read_typed, typed
from ugs_core.settings.price_factor import PRICES_OF_A_KIND
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.workspace.store.owners import new_key


class GridEdits:
    """A table on screen, with the edits that have not yet been applied.

    Numbers are edited as text, because a grid's own number cells silently drop what they cannot read.
    """

    def __init__(self, stored: pd.DataFrame, page: str) -> None:
        self.stored = stored.reset_index(drop=True)  # as the scenario has it
        self.page = page
        self.key = new_key()  # tells its grid from an earlier one of the same table
        self.numeric = list(stored.select_dtypes("number"))
        self._mark = decimal_mark()
        self._unedited = self.stored.assign(**{name: self._as_text(name) for name in self.numeric})
        self.start = self._unedited  # what the grid on screen was drawn from
        self.text = self._unedited  # with the edits

    def _as_text(self, column: str) -> pd.Series:
        values = self.stored[column]
        if column in PRICES_OF_A_KIND:  # a scaled price is shown to the cent
            values = values.where(values < 1, values.round(2))
        return values.map(typed).astype(object)

    @property
    def edited(self) -> bool:
        return _cells(self.text) != _cells(self._unedited)

    def is_of(self, stored: pd.DataFrame) -> bool:
        return bool(self.stored.equals(stored.reset_index(drop=True)))

    def note(self, changes: Mapping[str, Any]) -> None:
        """Record a grid's `changes`: its `edited_rows`, `deleted_rows` and `added_rows`, all relative to `start`."""
        rows = self.start.to_dict("records")
        for number, cells in changes["edited_rows"].items():
            rows[int(number)] |= cells
        kept = [row for number, row in enumerate(rows) if number not in changes["deleted_rows"]]
        added = [row for row in changes["added_rows"] if any(cell not in (None, "") for cell in row.values())]
        self.text = pd.DataFrame([*kept, *added], columns=self.start.columns)
        self.text[self.numeric] = self.text[self.numeric].astype(object).fillna("")

    def resume(self) -> None:
        """Make the edits so far the new `start`, for a grid that is drawn afresh and has lost its own record."""
        self.start = self.text

    def table(self, headings: Mapping[str, str]) -> pd.DataFrame:
        """Return the edited table, with its numeric columns parsed from text."""
        return self.text.assign(**{name: self._numbers(name, headings.get(name, name)) for name in self.numeric})

    def _numbers(self, column: str, heading: str) -> pd.Series:
        exact = dict(zip(self._unedited[column], self.stored[column], strict=True))  # text has fewer digits
        values = []
        for row, text in enumerate(self.text[column], 1):
            try:
                values.append(exact[text] if text in exact else read_typed(str(text), self._mark))
            except InputError as error:
                raise InputError(tr("Row {row}, {column}: {error}", row=row, column=heading, error=error)) from None
        return pd.Series(values, self.text.index, float)


def _cells(table: pd.DataFrame) -> list[list[Any]]:
    cells: list[list[Any]] = table.astype(object).fillna("").to_numpy().tolist()
    return cells
