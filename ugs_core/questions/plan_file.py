"""A plan in a table: `site_id` and `design`, as in the exported sites.csv."""

import re
from pathlib import Path

from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Findings
from ugs_core.files.options import FileConfig
from ugs_core.files.reading import find_column, read_file
from ugs_core.files.text import as_text, fold


def read_plan(path: Path, allocation: str | None = None) -> dict[str, int]:
    """Designs by site id. A file with several allocations needs one named."""
    try:
        if not path.is_file():
            raise InputError("There is no such file. Check the path.")
        table = read_file(path, FileConfig(), {"siteid", "design"}, Findings(path.name))
        if "allocation" in map(fold, table):
            held = as_text(table[find_column(table, "allocation")])
            if held.nunique() > 1:
                if allocation not in set(held):
                    raise InputError(
                        f"It holds several plans: {listing(held.unique())}. Name one as the allocation, or delete "
                        "the others' rows."
                    )
                table = table[held == allocation]
        ids, designs = (as_text(table[find_column(table, name)]) for name in ("site_id", "design"))
        if (odd := ~designs.str.fullmatch(r"\d{1,3}([.,]0*)?")).any():
            raise InputError(
                f"The design in row {listing(designs.index[odd])} is not a whole number. Use 0 for not built."
            )
        if (twice := ids.duplicated()).any():
            raise InputError(f"{listing(ids[twice])} is listed twice. Keep one row for each site.")
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    # Our own CSVs put an apostrophe before an id that looks like a formula.
    return {
        re.sub(r"^'(?=[=+\-@])", "", site): int(re.split("[.,]", design)[0])
        for site, design in zip(ids, designs, strict=True)
    }
