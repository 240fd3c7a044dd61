"""A layer's columns as its file has them, which criteria can read. Their cells are parsed only when one does."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ugs_core.city.schema import PLACE
from ugs_core.files.hidden import JOIN_KEY, SHAPE, is_hidden
from ugs_core.files.text import as_text, fold
from ugs_core.files.values.numbers import MISSING, ColumnRule, file_marks, parse_numbers
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import tr

SAMPLED_CELLS = 200
YES_OR_NO = {"yes": "1", "y": "1", "true": "1", "oui": "1", "no": "0", "false": "0", "non": "0"}
# Ours, under the names that the docs give them.
OUR_COLUMNS = {
    "demand": ("social_deprivation", "material_deprivation", "pollution", "children_pct", "seniors_pct"),
    "parks": ("condition", "last_renewed", "area_m2"),
    "boroughs": ("rho", "rho_density", "rho_social", "rho_material", "rho_pollution"),
}
NEVER_SCORED = {fold(name) for rule in PLACE for name in (rule.name, *rule.aliases.split())} | {"id", "fid", "objectid"}


@dataclass(frozen=True, eq=False)
class OwnColumns:
    """The rows of one file, and the row that each home lies in. For the layer `parks`, each park's row."""

    layer: str
    cells: pd.DataFrame
    row: Ints  # [home] or [park] a position in `cells`; -1 for none
    decimal: str | None = None  # the mark that the user states

    @cached_property
    def names(self) -> list[str]:
        """The columns that are mostly numbers."""
        names = [name for name in self.cells if not is_hidden(name) and fold(name) not in NEVER_SCORED]
        return [name for name in names if self._is_of_numbers(name)]

    def values(self, name: str, notes: Findings) -> Floats:
        """[row] NaN where a cell is blank or is no number."""
        return self._parsed(self.cells[name], notes)

    def spread(self, values: Floats) -> Floats:
        """Values by row, as each home or park has them."""
        return np.asarray(np.append(values, np.nan)[self.row])

    def _is_of_numbers(self, name: str) -> bool:
        cells = self.cells[name].dropna()
        if not pd.api.types.is_numeric_dtype(cells):
            cells = cells[~as_text(cells).str.lower().isin(MISSING)]
        sample = cells[:SAMPLED_CELLS]
        return bool(len(sample) and np.isfinite(self._parsed(sample, Findings(""))).mean() >= 0.5)

    def _parsed(self, cells: pd.Series, notes: Findings) -> Floats:
        if pd.api.types.is_bool_dtype(cells):
            cells = cells.astype(float)
        elif not pd.api.types.is_numeric_dtype(cells):
            words = as_text(cells).str.lower()
            if words.isin([*YES_OR_NO, *MISSING]).all() and words.isin(list(YES_OR_NO)).any():
                cells = words.map(YES_OR_NO | {"n": "0"}).fillna("")
        name = str(cells.name)
        attrs = self.cells.attrs
        marks = attrs.get("marks", {}).get(name) or file_marks(self.decimal, set(), attrs)
        rule = ColumnRule(name, "score", "", fault=FindingKind.LEFT_OUT)
        values = parse_numbers(cells, rule, _RowLabels(self.cells.get(JOIN_KEY)), marks, notes).to_numpy(float)
        return np.where(np.abs(values) <= 1e15, values, np.nan)


@dataclass(frozen=True)
class _RowLabels:
    """Names a row by its number and any join key, with no text made for the many that are never named."""

    keys: pd.Series | None

    def __getitem__(self, row: object) -> str:
        key = "" if self.keys is None or pd.isna(self.keys[row]) else f" [{self.keys[row]}]"
        return f"{tr('row')} {row}{key}"


def scorable(cells: pd.DataFrame, without: Iterable[str] = ()) -> pd.DataFrame:
    """The cells less the shapes, and less the columns that we have read under these names."""
    taken = set(map(fold, without))
    return cells[[name for name in cells if name != SHAPE and fold(name) not in taken]]


def own_columns(
    layer: str, cells: pd.DataFrame, read: pd.DataFrame, built: pd.DataFrame, decimal: str | None
) -> OwnColumns:
    """For the rows that were kept. `read` and `built` are the layer before and after, each with its `label`."""
    row, labels = pd.factorize(built["label"])
    in_the_file = read.index[pd.Index(read["label"]).get_indexer(labels)]
    first = built.iloc[np.unique(row, return_index=True)[1]].set_axis(in_the_file)
    if layer == "demand":
        people = first["people"].where(first["people"] > 0)
        # Rounded, or one age mix for the whole city would be split by its last digits.
        first = first.assign(**{f"{age}_pct": (100 * first[age] / people).round(6) for age in ("children", "seniors")})
    ours = {name: first[name].astype(float) for name in OUR_COLUMNS[layer] if name in first}
    ours = {name: values for name, values in ours.items() if values.notna().any()}
    table = pd.concat([pd.DataFrame(ours, in_the_file), scorable(cells, ours).loc[in_the_file]], axis=1)
    table.attrs = cells.attrs
    return OwnColumns(layer, table, row, decimal)


def of_boroughs(boroughs: pd.DataFrame, home_borough: Ints) -> OwnColumns:
    return OwnColumns("boroughs", pd.DataFrame(boroughs.reindex(columns=OUR_COLUMNS["boroughs"])), home_borough)
