"""From the user's columns to ours, typed and checked."""

from dataclasses import replace

import pandas as pd

from ugs_core.city.age_columns import AgeTotal
from ugs_core.city.config import LayerConfig
from ugs_core.city.mapping import column_mapping
from ugs_core.city.schema import LENIENT_LAYERS, TABLES
from ugs_core.files.hidden import AS_WRITTEN
from ugs_core.files.text import as_written, row_labels
from ugs_core.files.values.numbers import (
    WHICH_MARK,
    ColumnRule,
    decimal_marks,
    file_marks,
    may_be_thousands,
    parse_numbers,
)
from ugs_core.settings.fields import AGES
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import about_files, tr

FAR_IN_QUARTILE_RANGES = 50
ROUNDING = 0.1  # by which age bands may miss their total
# Of the residents, where all their counts come from one joined table:
SHARED_KEY = "shared key"
SHARING = "sharing"  # how many rows have that key, and so an equal part each of its counts
UNJOINED = "unjoined"  # the key of a row that the table lacks


def our_columns(frame: pd.DataFrame, layer: str, config: LayerConfig, notes: Findings) -> pd.DataFrame:
    """The layer's known columns, and a `label` that names each row in messages."""
    schema = {column.name: _rule(column, layer) for column in TABLES[layer]}
    mapping = column_mapping(frame, layer, config, notes)
    if mapping.age_total != AgeTotal.OWN:  # the population stands, whatever is wrong in a band
        schema |= {age: replace(schema[age], fault=FindingKind.LEFT_OUT) for age in AGES}
    table = pd.DataFrame(index=frame.index)
    for name, parts in mapping.parts.items():
        if schema[name].kind == "text":
            table[name] = as_written(frame[list(parts)])
    table["label"] = _labels(table)

    numeric = {name: parts for name, parts in mapping.parts.items() if schema[name].kind != "text"}
    joined = frame.attrs.get("marks", {})
    strict = [
        part
        for name, parts in numeric.items()
        if name in AGES or schema[name].fault != FindingKind.LEFT_OUT
        for part in parts
    ]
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
        if unclear and schema[name].fault != FindingKind.REFUSED:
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
    counts = {name: list(parts) for name, parts in numeric.items() if schema[name].kind == "count" and name in table}
    table = _with_joined_counts_split(table, frame, counts, layer, notes)
    if mapping.age_total != AgeTotal.OWN and {*AGES, "population"} <= set(table):
        table = _with_ages_to_the_total(table, mapping.age_total)
    if "income" in table and ("material_deprivation" not in table or table["material_deprivation"].isna().all()):
        table["material_deprivation"] = -table["income"].rank(pct=True)
        notes.add(FindingKind.ASSUMED, tr("Income stands for material deprivation: the lower, the more deprived."))
    return table


def _rule(column: ColumnRule, layer: str) -> ColumnRule:
    """In a layer that a city can do without, a bad cell costs its row alone, and is a doubt."""
    is_spared = layer in LENIENT_LAYERS and column.fault == FindingKind.REFUSED
    return replace(column, fault=FindingKind.DOUBT) if is_spared else column


def _labels(table: pd.DataFrame) -> pd.Series:
    label = row_labels(table.index)
    called = table.get("id", table.get("name"))
    return label if called is None else label.mask(called != "", label + " [" + called + "]")


def _with_joined_counts_split(
    table: pd.DataFrame, frame: pd.DataFrame, counts: dict[str, list[str]], layer: str, notes: Findings
) -> pd.DataFrame:
    """Rows that were joined to one row of a table each get an equal part of its counts."""
    key_of = frame.attrs.get("key_of", {})
    sources = {name: {key_of.get(part) for part in parts} for name, parts in counts.items()}
    joined = {name: keys for name, (keys, *others) in sources.items() if keys and not others}
    is_one_census = layer == "demand" and len(joined) == len(counts) and len(set(joined.values())) == 1
    for name, column in joined.items():
        keys = frame[column]
        sharing = keys.map(keys.value_counts()).astype(float).fillna(1)
        table[name] /= sharing
        if is_one_census:
            table = table.assign(**{SHARED_KEY: keys, SHARING: sharing})
        elif (sharing > 1).any():
            shared = listing(table["label"][sharing > 1])
            notes.add(
                FindingKind.ASSUMED, tr("Rows that share a join key share its people equally: {list}.", list=shared)
            )
    if layer == "demand" and joined:
        column = next(iter(joined.values()))
        has_no_row = frame[column].isna() & table[list(counts)].isna().all(axis=1)
        written = frame[column + AS_WRITTEN]
        table[UNJOINED] = written.mask(written == "", table["label"]).where(has_no_row)
    return table


def _with_ages_to_the_total(table: pd.DataFrame, total: AgeTotal) -> pd.DataFrame:
    """With age groups that add up to the population. Where bands are missing, they are blank, to be filled in later."""
    ages = table[list(AGES)]
    population = table["population"]
    summed = ages.sum(axis=1)
    if total == AgeTotal.SHARES:
        is_whole = (summed / summed[summed > 0].median() - 1).abs() <= ROUNDING
        return table.assign(**ages.mul((population / summed).where(is_whole), axis=0))
    is_whole = (summed - population).abs() <= ROUNDING * population
    if is_whole.sum() <= (population > 0).sum() / 2:  # such as percentages, which `count_people` knows
        return table
    adults = (population - ages["children"] - ages["seniors"]).clip(lower=0)
    ages = ages.assign(adults=adults.where(population.notna(), ages["adults"]))
    return table.assign(**ages.where(is_whole | population.isna(), axis=0))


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
