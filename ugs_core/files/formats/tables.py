"""Read CSV and Excel files into a table of cells, indexed by the row numbers that users see."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from ugs_core.files.options import FileConfig
from ugs_core.files.text import decode, fold
from ugs_core.utils import limits
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError
from ugs_core.utils.language import about_files, tr

SEPARATORS = ",;\t|"
HEADER_WITHIN = 50
csv.field_size_limit(2**31 - 1)  # a borough's outline as WKT is one long field

Rows = Sequence[Sequence[Any]]


def read_csv(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    data = path.read_bytes()
    limits.refuse_above(data.count(b"\n") - 1, limits.ROWS, tr("rows"), tr("Keep only the city's rows."))
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(tr("It is a workbook or a zip, not a CSV. Give it its true ending, such as .xlsx."))
    text = decode(data, config.encoding, notes).rstrip("\x1a\0")
    separator, _ = find_separator(text, expected)
    cells = list(_csv_rows(text, separator))
    if cells and any("\n" in cell.strip() for cell in cells[-1]):
        try:
            list(_csv_rows(text, separator, strict=True))
        except csv.Error:
            raise InputError(
                tr('A quote (") opens in row {count} and never closes. Close it.', count=len(cells))
            ) from None
    frame = _frame(cells, expected, notes, "str")
    frame.attrs["decimal"] = "." if separator == "," else None
    return frame


def find_separator(text: str, expected: set[str]) -> tuple[str, Rows]:
    """Return the separator under which the text has the best header, and the text's first rows.

    The standard library's sniffer is misled by a title above the header, and by decimal commas.
    """
    starts = {separator: list(islice(_csv_rows(text, separator), HEADER_WITHIN)) for separator in SEPARATORS}
    best = max(starts, key=lambda separator: find_header(starts[separator], expected)[1])
    return best, starts[best]


def _csv_rows(text: str, separator: str, *, strict: bool = False) -> Iterable[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def read_excel(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    """Read a workbook with openpyxl, which sees the formats that make 7 the id 007, or 0.2 a percentage."""
    import openpyxl  # slow to load, and most cities do not need it

    try:
        _require_small_unzipped(path)
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError):
        raise InputError(tr("It is not a readable Excel workbook. Save it again as .xlsx or CSV.")) from None

    def rows(name: str, most: int | None) -> Rows:
        book[name].reset_dimensions()
        return [[_cell(cell) for cell in row] for row in islice(book[name].iter_rows(), most or limits.ROWS + 2)]

    return _best_sheet([sheet.title for sheet in book.worksheets], rows, config, expected, notes)


def choose_layer(names: Sequence[str], wanted: str | None, plural: str) -> str:
    if wanted is None and len(names) == 1:
        return names[0]
    if match := [name for name in names if wanted and fold(wanted) in (fold(name), fold(Path(name).stem))]:
        return match[0]
    missing = (
        tr("It has nothing called '{wanted}'.{hint}", wanted=wanted, hint=nearest(wanted, names)) + " "
        if wanted
        else ""
    )
    raise FixableError(
        tr(
            "{missing}It holds these {plural}: {list}. {advice}",
            missing=missing,
            plural=plural,
            list=listing(names, 30),
            advice=about_files(
                tr('Name one in city.toml, such as layer = "{names}".', names=names[0] if names else ""),
                tr("Choose one, or type its name as the layer or sheet."),
            ),
        ),
        *(Fix(tr("Use {name}", name=name), {"layer": name}) for name in names[:8]),
    )


def _cell(cell: Any) -> Any:
    """Return the cell's value as the user sees it, where its format carries meaning."""
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if cell.number_format.endswith("%"):
            return value * 100
        if re.fullmatch("00+", cell.number_format) and value == int(value):
            return str(int(value)).zfill(len(cell.number_format))
        return value
    return "" if value is None else str(value)


def find_header(rows: Rows, expected: set[str]) -> tuple[int, tuple[int, int]]:
    """Return the position of the row that names the columns, and its score: known names, then the table's width."""
    filled = [[cell for cell in row if str(cell).strip()] for row in rows[:HEADER_WITHIN]]
    widths = Counter(len(row) for row in filled if row)
    if not widths:
        return 0, (0, 0)
    width = max(widths, key=lambda size: (widths[size], size))
    known = [len({fold(cell) for cell in row if len(str(cell)) < 99} & expected) for row in filled]
    wide = next(number for number, row in enumerate(filled) if len(row) >= width)
    if len(set(filled[wide])) == len(filled[wide]):  # in a sideways table, a row such as "Population" has known names
        known = [0 if count and row > wide and _is_of_counts(filled[row]) else count for row, count in enumerate(known)]
    if (
        len(filled) > 1
        and {fold(cell) for cell in filled[0]} >= {"geoid"}
        and any("!!" in str(cell) for cell in filled[1])
    ):
        return 1, (known[0] + known[1], width)
    # Census tables put labels under a row of codes. One known name is enough there, as data would hold a number.
    labels = filled[wide + 1] if wide + 1 < len(filled) else []
    if len(labels) >= width > 3 and known[wide + 1] > known[wide] and not any(map(_is_number, labels)):
        wide += 1
    number = known.index(max(known)) if max(known) > 1 else wide
    return number, (known[number], width)


def _is_of_counts(row: Sequence[Any]) -> bool:
    """Return whether the row is mostly numbers that do not rise, as headings of ages or years would."""
    numbers = [int(re.sub(r"\D", "", str(cell))[:18] or 0) for cell in row if _is_number(cell)]
    return 2 * len(numbers) > len(row) and numbers != sorted(set(numbers))


def _is_number(cell: Any) -> bool:
    return bool(re.fullmatch(r"[-+\d.,\s]+", str(cell)))


def _frame(rows: Rows, expected: set[str], notes: Findings, dtype: Any) -> pd.DataFrame:
    start, (_, width) = find_header(rows, expected)
    if not width:
        raise InputError(tr("It is empty. It needs a row of column names, then the data."))
    coded = start == 1 and any("!!" in str(cell) for cell in rows[1])  # a US census table: codes, then labels
    if not coded and any(str(cell).strip() for row in rows[:start] for cell in row):
        notes.add(FindingKind.REPAIRED, tr("Skipped the title above the column names in row {start}.", start=start + 1))
    header = list(rows[start])
    names = [str(cell).strip() for cell in header]
    while not names[-1]:
        names.pop()
    size = len(names)
    body = []
    numbers = []
    overlong = []
    for number, row in enumerate(rows[start + 1 :], start + 2):
        if row == header or not any(map(str.strip, map(str, row))):
            continue
        if len(row) != size:
            if any(str(cell).strip() for cell in row[size:]):
                overlong.append(number)
            row = [*row[:size], *[""] * (size - len(row))]
        body.append(row)
        numbers.append(number)
    if overlong and len(header) > size + 1 and all(len(rows[number - 1]) == len(header) for number in overlong):
        notes.add(
            FindingKind.LEFT_OUT, tr("Cells in columns that have no name, in row {list}.", list=listing(overlong))
        )
    elif overlong:
        raise InputError(
            tr(
                "Row {list} has more cells than the {size} column names. Put quotes around values that hold the "
                "separator, or name the extra column.",
                list=listing(overlong),
                size=size,
            )
        )
    if twice := [name for name, count in Counter(map(fold, names)).items() if count > 1 and name in expected]:
        raise InputError(tr("Two columns are called {list}. Rename or remove one.", list=listing(twice)))
    frame = pd.DataFrame(body, index=numbers, columns=names, dtype=dtype)
    limits.refuse_above(len(frame), limits.ROWS, tr("rows"), tr("Keep only the city's rows."))
    frame = frame.loc[:, ~frame.columns.duplicated() & (frame.columns != "")]
    frame.attrs["codes"] = {fold(code): name for code, name in zip(rows[0], names, strict=False)} if coded else {}
    return frame


def read_workbook(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    """Read an .xls, .xlsb or OpenDocument workbook."""
    from python_calamine import CalamineWorkbook

    def rows(name: str, most: int | None) -> Rows:
        sheet = book.get_sheet_by_name(name)
        limits.refuse_above(sheet.total_height, limits.ROWS, tr("rows"), tr("Keep only the city's rows."))
        cells = sheet.to_python(skip_empty_area=False, nrows=most) if sheet.height else []
        return [[cell if type(cell) in (int, float) else str(cell) for cell in row] for row in cells]

    try:
        if zipfile.is_zipfile(path):
            _require_small_unzipped(path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        return _best_sheet(book.sheet_names, rows, config, expected, notes)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a damaged file can make its Rust code panic
        raise InputError(tr("It is not a readable workbook. Save it again as .xlsx or CSV.")) from None


def _require_small_unzipped(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
    limits.refuse_above(size, limits.UNZIPPED_BYTES, tr("bytes unzipped"), tr("Save it as CSV."))


def _best_sheet(
    names: Sequence[str],
    rows: Callable[[str, int | None], Rows],
    config: FileConfig,
    expected: set[str],
    notes: Findings,
) -> pd.DataFrame:
    fits = {name: find_header(rows(name, HEADER_WITHIN), expected)[1] for name in names}
    best = [name for name, fit in fits.items() if fit[1] and fit[0] == max(fits.values())[0]]
    name = choose_layer(list(fits) if config.layer else best or list(fits)[:1], config.layer, tr("sheets"))
    if len(fits) > 1:
        notes.add(FindingKind.READ, tr("Sheet '{name}'.", name=name))
    return _frame(rows(name, None), expected, notes, object)
