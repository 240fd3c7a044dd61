"""Reading a plan from a table.

The table has the column `site_id`, and one of `works` (as in capital_plan.csv), `project` (as in priorities.csv) or
`design`.
"""

import re
from pathlib import Path

import pandas as pd

from ugs_core.files.options import FileConfig
from ugs_core.files.reading import find_column, read_file
from ugs_core.files.text import as_text, fold
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import tr


def read_plan(path: Path, allocation: str | None = None) -> dict[str, int | str]:
    """Read a plan's designs by site id. If the file holds several allocations, `allocation` must name one."""
    try:
        if not path.is_file():
            raise InputError(tr("There is no such file. Check the path."))
        table = read_file(path, FileConfig(), {"siteid", "design", "project", "projects"}, Findings(path.name))
        table = _rows_of(table, allocation)
        # Our own CSVs put an apostrophe before an id that looks like a formula.
        ids = as_text(table[find_column(table, "site_id")]).str.replace(r"^'(?=[=+\-@])", "", regex=True)
        return dict(_by_number(table, ids) if "design" in map(fold, table) else _by_project(table, ids))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _rows_of(table: pd.DataFrame, allocation: str | None) -> pd.DataFrame:
    """Return the rows of the named allocation if the table holds several allocations, and otherwise all rows."""
    if "allocation" not in map(fold, table):
        return table
    held = as_text(table[find_column(table, "allocation")])
    if held.nunique() < 2:
        return table
    if allocation not in set(held):
        raise InputError(
            tr(
                "It holds several plans: {list}. Name one as the allocation, or delete the others' rows.",
                list=listing(held.unique()),
            )
        )
    return table[held == allocation]


def _by_number(table: pd.DataFrame, ids: pd.Series) -> dict[str, int]:
    designs = as_text(table[find_column(table, "design")])
    odd = ~designs.str.fullmatch(r"\d{1,4}([.,]0*)?")
    if odd.any():
        raise InputError(
            tr("The design in row {list} is not a whole number. Use 0 for not built.", list=listing(designs.index[odd]))
        )
    twice = ids.duplicated()
    if twice.any():
        raise InputError(tr("{list} is listed twice. Keep one row for each site.", list=listing(ids[twice])))
    return {site: int(re.split("[.,]", design)[0]) for site, design in zip(ids, designs, strict=True)}


def _by_project(table: pd.DataFrame, ids: pd.Series) -> dict[str, str]:
    name = next((name for name in ("works", "project", "projects") if name in map(fold, table)), None)
    if name is None:
        raise InputError(
            tr(
                "It has no column 'design', 'project' or 'works'. Its columns are {list}.",
                list=listing(table.columns, 30),
            )
        )
    keys = as_text(table[find_column(table, name)]).str.casefold()
    return dict(keys.groupby(ids).agg(" ".join))
