"""Which of the user's columns stand for each of ours."""

from typing import NamedTuple

import pandas as pd

from ugs_core.city.age_columns import AgeTotal, age_columns
from ugs_core.city.config import LayerConfig
from ugs_core.city.schema import PLACE, TABLES
from ugs_core.files.ages.bands import of_each_sex
from ugs_core.files.hidden import SHAPE, column_names, is_hidden
from ugs_core.files.reading import find_column
from ugs_core.files.text import fold
from ugs_core.settings.fields import AGES
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import about_files, tr

# Without one of these, a layer cannot be read at all.
NEEDED = {
    "demand": ("population", *AGES),
    "boroughs": ("name",),
    "developments": ("residents",),
    "amenities": ("kind",),
}
MOST_BAND_CHOICES = 6


class ColumnMapping(NamedTuple):
    parts: dict[str, dict[str, float]]  # each of our columns, as parts of the user's
    age_total: AgeTotal = AgeTotal.OWN


def expected_names(layer: str, config: LayerConfig) -> set[str]:
    ours = (name for column in TABLES[layer] for name in (column.name, *column.aliases.split()))
    theirs = (name for names in config.columns.values() for name in names)
    return {fold(name) for name in (*ours, *theirs)}


def guess_columns(layer: str, names: list[str], *, loosely: bool = False) -> dict[str, str]:
    """Our columns that the file has under their own name or a well-known other one."""
    by_folded = {fold(name): name for name in reversed(names) if not is_hidden(name)}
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
    in_the_file = tr(
        'Rename one, or map it in city.toml under [{layer}], such as columns = {{ {wanted} = "{guess}" }}.',
        layer=layer,
        wanted=wanted,
        guess=guess,
    )
    advice = about_files(in_the_file, tr("Choose the one that holds it, under this layer's file."))
    return tr("Its columns are {list}. {advice}", list=listing(names, 30) or "–", advice=advice)


def column_mapping(frame: pd.DataFrame, layer: str, config: LayerConfig, notes: Findings) -> ColumnMapping:
    """As the user says, and for the rest as the names say."""
    _require_ours(layer, config)
    parts = {
        ours: {find_column(frame, name): 1.0 for name in theirs if name} for ours, theirs in config.columns.items()
    }
    names = [name for name in column_names(frame) if not any(name in own for own in parts.values())]
    names = _usable_unasked(frame, layer, names, parts, notes)
    for ours, theirs in guess_columns(layer, names).items():
        if ours not in parts and not (SHAPE in frame and any(ours == column.name for column in PLACE)):
            parts[ours] = {theirs: 1.0}
            if fold(ours) != fold(theirs):
                notes.add(FindingKind.READ, tr("Column '{theirs}' is taken as {ours}.", theirs=theirs, ours=ours))
    parts = {ours: own for ours, own in parts.items() if own}
    if layer != "demand" or any(age in parts for age in (*AGES, "children_pct")):
        return ColumnMapping(parts)

    sexes = [] if "population" in parts else of_each_sex(names)
    if sexes and not _has_counts_by_age(frame, names):
        parts["population"] = dict.fromkeys(sexes, 1.0)
        notes.add(FindingKind.ASSUMED, f"population = {' + '.join(sexes)}.")
    ages = age_columns(frame, names, list(parts.get("population", ())), notes)
    if not ages.shares and list(parts.get("population", ())) == ["population"]:
        _doubt_other_bands(frame.attrs.get("bands", ()), notes)
    return ColumnMapping(parts | ages.shares, ages.total if "population" in parts else AgeTotal.OWN)


def _has_counts_by_age(frame: pd.DataFrame, names: list[str]) -> bool:
    try:
        return bool(age_columns(frame, names, [], Findings("")).shares)
    except InputError:
        return False


def _require_ours(layer: str, config: LayerConfig) -> None:
    known = [column.name for column in TABLES[layer]]
    for name in (*config.columns, *config.scale):
        if name not in known:
            advice = about_files(tr("In city.toml, ours go on the left and the file's on the right."))
            raise InputError(
                tr(
                    "'{name}' is not a column of {layer}.{hint} {advice}",
                    name=name,
                    layer=layer,
                    hint=nearest(name, known),
                    advice=advice,
                )
            )


def _usable_unasked(
    frame: pd.DataFrame, layer: str, names: list[str], mapped: dict[str, dict[str, float]], notes: Findings
) -> list[str]:
    """`names` less the attributes of a description, which are only named unless the layer cannot do without them.

    A city that loads without them would otherwise get other ids, on which its saved decisions hang.
    """
    described = frame.attrs.get("described", ())
    own = [name for name in names if name not in described]
    if len(own) == len(names):
        return names
    given = {*mapped, *guess_columns(layer, own)}
    are_points = SHAPE in frame and any(getattr(shape, "length", 1) == 0 for shape in frame[SHAPE][:50])
    needed = ("area_m2",) if layer == "parks" and are_points else NEEDED.get(layer, ())
    if needed and given.isdisjoint(needed):
        notes.add(FindingKind.READ, tr("Its descriptions hold attributes: {list}.", list=listing(described)))
        return names
    places = {column.name for column in PLACE}
    unused = {ours: name for ours, name in guess_columns(layer, names).items() if ours not in given | places}
    if unused:
        message = tr(
            "Its descriptions hold {list}, which are not used. {advice}",
            list=listing(unused.values()),
            advice=about_files(tr("To use them, map them under `columns` in city.toml.")),
        )
        notes.add(FindingKind.ASSUMED, message, Fix(tr("Use them"), {"columns": unused}))
    return own


def _doubt_other_bands(bands: tuple[str, ...], notes: Findings) -> None:
    if len(bands) < 2:
        return
    first, *others = bands
    message = tr(
        "Its first band, '{first}', is taken as everyone, and these are not used: {list}. {advice}",
        first=first,
        list=listing(others),
        advice=about_files(tr("To take another, or the sum of several, map population under `columns` in city.toml.")),
    )
    singly = [
        Fix(tr("Use {name}", name=name), {"columns": {"population": name}}) for name in others[:MOST_BAND_CHOICES]
    ]
    summed = Fix(tr("Add the bands up"), {"columns": {"population": ["population", *others]}})
    notes.add(FindingKind.DOUBT, message, *singly, summed)
