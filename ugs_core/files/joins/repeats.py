"""Find what sets apart the rows of a joined table that share a key, and whether they can be added up."""

from collections.abc import Iterator

import pandas as pd

from ugs_core.files.ages.bands import Bands, age_band, may_be_ages, sex_of
from ugs_core.files.ages.numbered_bands import numbered_runs
from ugs_core.files.joins.sideways import NUMBER
from ugs_core.files.options import JoinConfig
from ugs_core.files.text import as_text, fold
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError
from ugs_core.utils.language import tr

TOTALS = (
    *("total", "all", "allpersons", "persons", "both", "bothsexes", "t", "ensemble", "insgesamt", "gesamt"),
    *("totaal", "totale", "totalt", "ambossexos", "всего", "総数", "合計", fold("계")),
)
VALUE_NAMES = ("value", "obsvalue", "count", "valeur", "valor", "wert", "population", "people")
MOST_CHOICES = 8
MOST_COLUMNS = 100
MOST_LABELS = 500


def count_columns(table: pd.DataFrame, join: JoinConfig, expected: set[str]) -> list[str]:
    """Return the columns that would be added up."""
    ages = set(may_be_ages(list(table)))
    wanted = {fold(join.values_from or ""), *expected}
    return [name for name in table if fold(name) in wanted or name in ages or age_band(name)]


def _differing(table: pd.DataFrame, by: list[pd.Series], counts: list[str]) -> dict[str, pd.Series]:
    """Return the columns, other than counts, in which rows with one key differ. The least varied come first."""
    others = {name: as_text(table[name]) for name in [name for name in table if name not in counts][:MOST_COLUMNS]}
    differing = {name: cells for name, cells in others.items() if cells.groupby(by).nunique().max() > 1}
    return dict(sorted(differing.items(), key=lambda item: item[1].nunique()))


def _are_sexes(cells: pd.Series) -> bool:
    """Return whether the values are the two sexes, which never overlap."""
    sexes = [sex_of(value) for value in cells.unique()]
    return sorted(sexes) == ["men", "women"]


def _age_run(cells: pd.Series) -> Bands:
    """Return the values that run from birth to old age. Bare numbers must start at 0, or they may be counties."""
    labels = [str(label) for label in cells.unique()[:MOST_LABELS]]
    if "0" not in labels and all(map(str.isdigit, labels)):
        return {}
    return next(iter(numbered_runs(labels)), {})


def _are_bands(cells: pd.Series) -> bool:
    """Return whether the values are age bands of which none is a subtotal."""
    return bool(len(_age_run(cells)) == cells.nunique())


def _tells_apart(by: list[pd.Series], *columns: pd.Series) -> bool:
    return not pd.concat([*by, *columns], axis=1).duplicated().any()


def long_form(table: pd.DataFrame, keys: pd.Series, expected: set[str]) -> dict[str, str]:
    """Return the `names_from` and `values_from` of a table with a row for each area and age band, or else nothing."""
    differing = _differing(table, [keys], [])
    numbers = [name for name, cells in differing.items() if cells.str.fullmatch(NUMBER).mean() > 0.5]
    numbers = [name for name in numbers if fold(name) in VALUE_NAMES] or numbers
    for name, cells in differing.items():
        is_of_names = _age_run(cells) or not expected.isdisjoint(map(fold, cells.unique()[:MOST_LABELS]))
        values = [other for other in numbers if other != name]
        if is_of_names and len(values) == 1:
            return {"names_from": name, "values_from": values[0]}
    return {}


def refusal(
    table: pd.DataFrame, by: list[pd.Series], written: pd.Series, join: JoinConfig, expected: set[str]
) -> FixableError:
    """Return the error for repeated keys. It offers to add the rows up only where that cannot be wrong."""
    twice = pd.concat(by, axis=1).duplicated()
    fault = tr(
        "{list} come up more than once, first in row {row}.",
        list=listing(written[twice].unique(), 3),
        row=table.index[twice][0],
    )
    if not join.names_from and (form := long_form(table, by[0], expected)):
        advice = tr(
            "It looks like a long table: set `names_from` to {names_from} and `values_from` to {values_from}.", **form
        )
        return FixableError(f"{fault} {advice}", Fix(tr("Read it as a long table"), {"join": form}))
    differing = _differing(table, by, count_columns(table, join, expected))
    sexes = [name for name, cells in differing.items() if _are_sexes(cells) and _tells_apart(by, cells)]
    if sexes:
        advice = tr("They are the men and the women of {name}. Set add_up = true to sum them.", name=sexes[0])
        return FixableError(f"{fault} {advice}", Fix(tr("Add men and women up"), {"join": {"add_up": True}}))
    if not differing:
        advice = tr("Only their counts can tell them apart. Remove the rows that are copies, or take a finer key.")
        return FixableError(f"{fault} {advice}")
    advice = tr(
        "They differ in {list}. Choose rows with `keep`, or make that column part of the key on both sides. A long "
        "table needs `names_from` and `values_from`.",
        list=listing((f"{name} ({listing(cells.unique(), 3)})" for name, cells in differing.items()), 3),
    )
    return FixableError(f"{fault} {advice}", *_choices(differing, by[0], join))


def _choices(differing: dict[str, pd.Series], keys: pd.Series, join: JoinConfig) -> Iterator[Fix]:
    """Yield a fix for each total or date that every area has. A part of the people, such as men, is not offered."""
    name, cells = next(iter(differing.items()))
    values = [value for value in cells.unique()[: MOST_CHOICES + 1] if keys[cells == value].nunique() == keys.nunique()]
    totals = [value for value in values if fold(value) in TOTALS]
    are_dates = cells.str.contains(r"(?:^|\D)(?:19|20)\d\d(?:\D|$)").all()
    for value in totals or (values[:MOST_CHOICES] if are_dates else []):
        label = tr("Keep the rows whose {name} is {value}", name=name, value=value)
        yield Fix(label, {"join": {"keep": {**join.keep, name: [value]}}})


def note_sums(table: pd.DataFrame, by: list[pd.Series], join: JoinConfig, expected: set[str], notes: Findings) -> None:
    """Note what is added up. Warn of all but sexes and ages, and refuse a total that stands among its parts."""
    differing = _differing(table, by, count_columns(table, join, expected))
    for name, cells in differing.items():
        if totals := [cell for cell in cells.unique() if fold(cell) in TOTALS]:
            raise InputError(
                tr(
                    "add_up would add {name} = {totals} to its own parts. Choose rows with `keep` or `drop`.",
                    name=name,
                    totals=totals[0],
                )
            )
    parts = {name: cells for name, cells in differing.items() if _are_sexes(cells) or _are_bands(cells)}
    if _tells_apart(by, *parts.values()):
        for name, cells in parts.items():
            values = listing(cells.unique(), 5)
            notes.add(FindingKind.ASSUMED, tr("Rows are added up across {name} ({list}).", name=name, list=values))
        return
    others = [f"{name} ({listing(cells.unique(), 3)})" for name, cells in differing.items() if name not in parts]
    if others:
        message = tr(
            "Rows that differ in {list} are added up. That is wrong if they are other places, other years or groups "
            "that overlap.",
            list=listing(others, 3),
        )
    else:
        message = tr("Rows that nothing but their counts tells apart are added up. That is wrong if they are copies.")
    notes.add(FindingKind.DOUBT, message)
