"""Name the hidden columns that we add to a file's own."""

import pandas as pd

SHAPE = "<shape>"
JOIN_KEY = "<key>"  # of the last table joined; blank where that has no row. Each table also has its own.
AS_WRITTEN = " as written"  # after the name of a table's own key, for the layer's cells


def is_hidden(name: object) -> bool:
    return name == SHAPE or str(name).startswith(JOIN_KEY)


def column_names(frame: pd.DataFrame) -> list[str]:
    return [str(name) for name in frame if not is_hidden(name)]
