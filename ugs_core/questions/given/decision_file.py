"""Reading a planner's table of decisions from a file, pasted text, the grid on screen or an exported workbook."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pydantic import ValidationError

from ugs_core.files.options import FileConfig
from ugs_core.files.reading import read_file
from ugs_core.files.text import as_text, fold
from ugs_core.files.values.typed import read_typed
from ugs_core.settings.topics.contracts import Decision
from ugs_core.utils.errors import InputError, explain, listing
from ugs_core.utils.findings import FindingKind, Findings, Notes
from ugs_core.utils.language import counted, tr

# Each column's folded names, in English and French.
COLUMNS = {
    "id": "siteid id parkid identifiant",
    "park": "park name parkname site parc nom nomduparc",
    "borough": "borough arrondissement",
    "decision": "decision",
    "project": "project projects work kind amenity projet travaux",
    "works": "works",  # the plan's own, in our workbook
    "year": "year annee",
    "cost": "cost amount cout montant",
    "note": "note notes comment comments commentaire remarque",
}
HEADINGS = {name: column for column, names in COLUMNS.items() for name in names.split()}
WORDS = {
    "require": "require required requireit promise promised exiger exige promis",
    "forbid": "forbid forbidden forbidit exclude excluded interdire interdit exclure",
    "has": "has hasone alreadyhas italreadyhasone existing existe adeja deja",
    "lacks": "lacks lack hasnone ithasnone manque nenapas",
}
DECISIONS = {word: decision for decision, words in WORDS.items() for word in words.split()}
OF_OUR_PLAN = {"rank", "works", "capital"}  # columns by which our own sheet is known
YEAR = re.compile(r"(?:year|an|annee)?(\d{1,4})")
DATE = re.compile(r"(\d{4})[-/.]\d\d?[-/.]\d\d?(?:[ T].*)?|\d\d?[-/.]\d\d?[-/.](\d{4})")
THOUSANDS = re.compile(r"(\D*)(\d{1,3}(?:[.,]\d{3})+)(\s*(?:[^\w\s]|[A-Z]{3})?)")


class ReadDecisions(NamedTuple):
    rows: list[Decision]
    notes: Notes  # what was not used


def read_decisions(path: Path) -> ReadDecisions:
    """Read decisions from a CSV file or a workbook. Raise one InputError that names every unreadable row."""
    try:
        if not path.is_file():
            raise InputError(tr("There is no such file. Check the path."))
        findings = Findings(path.name)
        found = decisions_in(read_file(path, FileConfig(), set(HEADINGS), findings))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    left_out = [finding.message for finding in findings.findings if finding.kind == FindingKind.LEFT_OUT]
    return ReadDecisions(found.rows, (*left_out, *found.notes))


def with_headings(pasted: str) -> str:
    """Return pasted rows with a line of column names, adding the names of the table on screen if they have none."""
    cells = {fold(cell) for cell in re.split(r"[\t,;\n]", pasted)}
    if "decision" in cells:
        return pasted
    separator = next((mark for mark in "\t;" if mark in pasted), ",")
    return separator.join(Decision.model_fields) + "\n" + pasted


def decisions_in(table: pd.DataFrame) -> ReadDecisions:
    """Return the decisions in a table of cells whose index holds the row numbers."""
    is_our_plan = set(map(fold, table)) >= OF_OUR_PLAN
    cells, unused = cells_by_column(table)
    if "decision" not in cells or not {"id", "park"} & set(cells):
        raise InputError(
            tr(
                "It needs the columns 'park' and 'decision', and may have 'project', 'year', 'cost' and 'note'. Its "
                "columns are {list}.",
                list=listing(table.columns, 30),
            )
        )
    if "works" in cells and not is_our_plan and "project" not in cells:
        cells = cells.rename(columns={"works": "project"})
    cells = cells.reindex(columns=list(COLUMNS), fill_value="")

    rows = []
    undecided = []
    faults = []
    for number, row in cells.iterrows():
        said = row[["project", "cost", "note"] if is_our_plan else ["project", "cost", "year"]]
        if not row["decision"] and not said.any():
            undecided += [number] * row.any()
            continue
        try:
            rows.append(_decision(row.to_dict(), is_our_plan=is_our_plan))
        except InputError as error:
            faults.append(tr("Row {row}: {error}", row=number, error=error))
    if faults:
        raise InputError("\n".join(faults))

    notes = []
    if undecided:
        one = counted(
            len(undecided),
            "{n} row has no decision, and is left to the plan: row {list}.",
            "{n} rows have no decision, and are left to the plan: rows {list}.",
            list=listing(undecided),
        )
        notes.append(one)
    if unused and not is_our_plan:
        notes.append(tr("These columns are not used: {list}.", list=listing(unused)))
    return ReadDecisions(rows, tuple(notes))


def cells_by_column(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Return the cells as text under the standard column names, and the names of the unused columns."""
    columns: dict[str, pd.Series] = {}
    unused = []
    for name in table:
        column = HEADINGS.get(fold(re.sub(r"\(.*\)", "", str(name))))
        if column is None or column in columns:
            unused.append(str(name))
        else:  # our own CSVs put an apostrophe before what looks like a formula
            columns[column] = as_text(table[name]).str.replace(r"^'(?=[=+\-@])", "", regex=True)
    return pd.DataFrame(columns), unused


def _decision(row: Mapping[str, str], *, is_our_plan: bool) -> Decision:
    decision = DECISIONS.get(fold(row["decision"]))
    if not row["decision"]:
        raise InputError(tr("it has no decision. Write require, forbid, has or lacks, or clear the row."))
    if decision is None:
        raise InputError(tr("'{word}' is no decision. Write require, forbid, has or lacks.", word=row["decision"]))
    project = row["project"]
    year = row["year"]
    if is_our_plan and decision != "require":  # that year is the plan's
        year = ""
    if is_our_plan and (decision == "require" or (decision != "forbid" and "+" not in row["works"])):
        project = project or row["works"]
    values = {"project": project, "year": _year(year), "cost": _cost(row["cost"]), "note": row["note"]}
    try:
        return Decision.model_validate({"park": park_of(row), "decision": decision, **values})
    except ValidationError as error:
        raise InputError(explain(error, Decision)) from None


def park_of(row: Mapping[str, str]) -> str:
    """Return one text that identifies the row's park, in the form that `Parks.find` accepts."""
    if row["id"]:
        return f"{row['park']} ({row['id']})" if row["park"] else row["id"]
    if not row["park"]:
        raise InputError(tr("it names no park. Give its name or its id."))
    return f"{row['park']}, {row['borough']}" if row["borough"] else row["park"]


def _year(text: str) -> int | None:
    if text in ("", "-", "–"):
        return None
    date = DATE.fullmatch(text)
    if date:
        return int(date[1] or date[2])
    whole = re.sub(r"(?<=^\d)[,.'’](?=\d{3}\b)|[.,]00?$", "", text)
    year = YEAR.fullmatch(fold(whole)) if re.fullmatch(r"[\w\s]+", whole) else None
    if year is None:
        raise InputError(tr("'{text}' is not one year. Write it like 2 or 2028.", text=text))
    return int(year[1])


def _cost(text: str) -> float | None:
    """Parse a cost. Nobody states a cost to three decimals, so 600.000 is read as six hundred thousand."""
    if text in ("-", "–"):
        return None
    in_thousands = THOUSANDS.fullmatch(text)
    if in_thousands:
        text = in_thousands[1] + re.sub("[.,]", "", in_thousands[2]) + in_thousands[3]
    return read_typed(text)
