"""From the user's columns to ours, typed and checked."""

import pandas as pd

from ugs_core.city.config import LayerConfig
from ugs_core.city.schema import PLACE, TABLES
from ugs_core.files.age_bands import PERCENT, age_shares, may_be_ages
from ugs_core.files.gdal import SHAPE
from ugs_core.files.join import JOIN_KEY
from ugs_core.files.numbers import WHICH_MARK, decimal_marks, file_marks, may_be_thousands, parse_numbers
from ugs_core.files.reading import find_column
from ugs_core.files.text import as_text, fold
from ugs_core.settings.fields import AGES
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import about_files, tr

# Each of our columns, as parts of the user's columns.
Mapping = dict[str, dict[str, float]]
FAR_IN_QUARTILE_RANGES = 50


def expected_names(layer: str, config: LayerConfig) -> set[str]:
    ours = (name for column in TABLES[layer] for name in (column.name, *column.aliases.split()))
    theirs = (name for names in config.columns.values() for name in names)
    return {fold(name) for name in (*ours, *theirs)}


def guess_columns(layer: str, names: list[str], *, loosely: bool = False) -> dict[str, str]:
    """Our columns that the file has under their own name or a well-known other one."""
    by_folded = {fold(name): name for name in reversed(names) if name not in (SHAPE, JOIN_KEY)}
    guesses = {}
    for column in TABLES[layer]:
        if column.only_if_mapped and not loosely:
            continue
        known = [column.name, *column.aliases.split(), *(column.hints.split() if loosely else ())]
        if found := [by_folded[fold(name)] for name in known if fold(name) in by_folded]:
            guesses[column.name] = found[0]
    return guesses


def how_to_map(layer: str, wanted: str, names: list[str]) -> str:
    guess = guess_columns(layer, names, loosely=True).get(wanted, "THEIRS")
    return tr(
        "Its columns are {list}. {advice}",
        list=listing(names, 30) or "–",
        advice=about_files(
            tr(
                'Rename one, or map it in city.toml under [{layer}], such as columns = {{ {wanted} = "{guess}" }}.',
                layer=layer,
                wanted=wanted,
                guess=guess,
            )
        ),
    )


def our_columns(frame: pd.DataFrame, layer: str, config: LayerConfig, notes: Findings) -> pd.DataFrame:
    """The layer's known columns, and a `label` that names each row in messages."""
    schema = {column.name: column for column in TABLES[layer]}
    mapping = _mapping(frame, layer, config, notes)
    table = pd.DataFrame(index=frame.index)
    for name, parts in mapping.items():
        if schema[name].kind == "text":
            first, *others = (as_text(frame[part]) for part in parts)
            table[name] = first.str.cat(others, sep=" ").str.strip() if others else first
    label = tr("row") + " " + frame.index.astype("str").to_series(index=frame.index)
    called = table.get("id", table.get("name"))
    table["label"] = label if called is None else label.mask(called != "", label + " [" + called + "]")

    numeric = {name: parts for name, parts in mapping.items() if schema[name].kind != "text"}
    joined = frame.attrs.get("marks", {})
    strict = [part for name, parts in numeric.items() if not schema[name].lenient for part in parts]
    seen = decimal_marks(frame[part] for part in strict if part not in joined)
    marks = file_marks(config.decimal, seen, frame.attrs)
    for name, parts in numeric.items():
        sized = schema[name].kind in ("area", "count", "amount") and not config.decimal
        unclear = [part for part in parts if sized and part not in joined and may_be_thousands(frame[part])]
        for part in unclear:
            question = tr(
                "In {part}, a dot could mark thousands or decimals. {advice}",
                part=part,
                advice=about_files(tr('Set decimal = "." or "," in city.toml.')),
            )
            notes.add(schema[name].fault, question, *WHICH_MARK)
        if unclear and schema[name].lenient:
            continue
        values = pd.DataFrame(
            {
                part: share * parse_numbers(frame[part], schema[name], table["label"], joined.get(part, marks), notes)
                for part, share in parts.items()
            }
        )
        if (partly := values.isna().any(axis=1) & values.notna().any(axis=1)).any():
            notes.add(
                FindingKind.ASSUMED,
                tr(
                    "Blank or suppressed parts of {name} count as 0 in {list}.",
                    name=name,
                    list=listing(table["label"][partly]),
                ),
            )
        table[name] = values.sum(axis=1, min_count=1) * config.scale.get(name, 1)
        if schema[name].kind == "score":
            _note_far_scores(name, table, notes)
        if schema[name].kind == "count" and JOIN_KEY in frame and joined.keys() >= parts.keys():
            table[name] /= _rows_sharing_a_key(frame, table["label"], notes)
    if "income" in table and ("material_deprivation" not in table or table["material_deprivation"].isna().all()):
        table["material_deprivation"] = -table["income"].rank(pct=True)
        notes.add(FindingKind.ASSUMED, tr("Income stands for material deprivation: the lower, the more deprived."))
    return table


def _note_far_scores(name: str, table: pd.DataFrame, notes: Findings) -> None:
    """A score has no range to check, yet one stray value can decide a borough's mean, and so its budget."""
    low, middle, high = table[name].quantile([0.25, 0.5, 0.75])
    if high > low and (far := (table[name] - middle).abs() > FAR_IN_QUARTILE_RANGES * (high - low)).any():
        shown = listing(table["label"][far] + table[name][far].map(" ({:g})".format))
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "{name} is mostly {low:g} to {high:g}, but far from that in {rows}. It is used as it is; leave it "
                "blank if it stands for no data.",
                name=name,
                low=low,
                high=high,
                rows=shown,
            ),
        )


def _rows_sharing_a_key(frame: pd.DataFrame, labels: pd.Series, notes: Findings) -> pd.Series:
    rows = frame[JOIN_KEY].map(frame[JOIN_KEY].value_counts()).astype(float).fillna(1)
    if (rows > 1).any():
        notes.add(
            FindingKind.ASSUMED,
            tr("Rows that share a join key share its people equally: {list}.", list=listing(labels[rows > 1])),
        )
    return rows


def _mapping(frame: pd.DataFrame, layer: str, config: LayerConfig, notes: Findings) -> Mapping:
    known = [column.name for column in TABLES[layer]]
    for name in (*config.columns, *config.scale):
        if name not in known:
            raise InputError(
                tr(
                    "city.toml names '{name}', which is not a column of {layer}.{hint} Ours go on the left and the "
                    "file's on the right.",
                    name=name,
                    layer=layer,
                    hint=nearest(name, known),
                )
            )
    mapping = {
        ours: {find_column(frame, name): 1.0 for name in theirs if name} for ours, theirs in config.columns.items()
    }
    names = [str(name) for name in frame if not any(name in parts for parts in mapping.values())]
    for ours, theirs in guess_columns(layer, names).items():
        if ours not in mapping and not (SHAPE in frame and any(ours == column.name for column in PLACE)):
            mapping[ours] = {theirs: 1.0}
            if fold(ours) != fold(theirs):
                notes.add(FindingKind.READ, tr("Column '{theirs}' is taken as {ours}.", theirs=theirs, ours=ours))
    mapping = {ours: parts for ours, parts in mapping.items() if parts}
    if layer == "demand" and not any(age in mapping for age in (*AGES, "children_pct")):
        mapping |= _age_bands(names, "population" in mapping, notes)
    return mapping


def _age_bands(names: list[str], has_population: bool, notes: Findings) -> Mapping:
    try:
        shares = age_shares(names)
    except InputError as error:
        if not has_population:
            raise
        notes.add(FindingKind.LEFT_OUT, tr("The age bands are not used. {error}", error=error))
        return {}
    if not shares and (unused := may_be_ages(names)):
        notes.add(
            FindingKind.LEFT_OUT,
            tr(
                "{list} are not read as bands that cover all ages, and are not used. If they are ages, map them to "
                "children and seniors under `columns`.",
                list=listing(unused),
            ),
        )
    if not has_population and any(PERCENT.search(name) for parts in shares.values() for name in parts):
        raise InputError(tr("Its age bands are percentages, which need a population column. Add or map one."))
    for age, parts in shares.items():
        shown = (
            name if share == 1 else tr("{share:.0%} of {name}", share=share, name=name) for name, share in parts.items()
        )
        split = any(share < 1 for share in parts.values())
        notes.add(FindingKind.ASSUMED if split else FindingKind.READ, f"{age} = {listing(shown, 20)}.")
    return shares
