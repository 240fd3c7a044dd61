"""The fields of the form for a planner's files."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.components.browser.state import bound, pick, pick_several
from ugs_core.files.options import FileConfig
from ugs_core.utils.language import tr

Store = Callable[..., object]  # takes some of a file's settings by name


def text_field(label: str, key: str, value: str | None, store: Callable[[str], object], help: str) -> None:
    st.text_input(label, help=help, **bound(key, value or "", lambda text: store(text.strip())))


def pick_column(
    label: str, key: str, options: list[str], value: str | None, store: Callable[[Any], object], help: str
) -> None:
    named: dict[str | None, str] = {None: tr("None"), **{option: option for option in options}}
    if named[None] in options:  # a list tells its options apart by their text
        named[None] = "–"
    pick(st.selectbox, label, key, named, value if value in options else None, store, help)


def pick_columns(
    label: str, key: str, options: list[str], values: list[str], store: Callable[[list[str]], object], help: str
) -> None:
    named = {name: name for name in (*options, *values)}
    pick_several(label, key, named, values, store, help, placeholder=tr("None"))


def reading_fields(name: str, settings: FileConfig, store: Store) -> None:
    """Draw the fields that say how a file is read. `name` keeps their keys distinct from another file's."""

    def store_text(key: str, text: str) -> None:
        store(**{key: text or None})

    fields = {
        "crs": (tr("Coordinate system (CRS)"), tr("Such as EPSG:27700. Needed only if the file does not say.")),
        "layer": (tr("Layer or sheet"), tr("Needed only if the file holds several.")),
        "encoding": (tr("Encoding"), tr("Such as cp1252. Needed only if accents look wrong.")),
        "decimal": (tr("Decimal mark"), tr("A point or a comma. Needed only if the numbers could be read both ways.")),
    }
    own = {key: texts for key, texts in fields.items() if hasattr(settings, key)}
    for cell, (key, (label, about)) in zip(st.columns(4), own.items(), strict=False):
        with cell:
            text_field(label, f"{key} {name}", getattr(settings, key), partial(store_text, key), about)


def filter_fields(
    name: str, keep: dict[str, list[str]], columns: list[str], values_of: Callable[[str], list[str]], store: Store
) -> None:
    """Draw the fields that choose which rows to keep, by the values of one column."""
    left, right = st.columns([1, 3])
    column = next(iter(keep), None)
    with left:
        pick_column(
            tr("Keep only rows where"),
            f"keep {name}",
            columns,
            column,
            lambda chosen: store(keep={chosen: values_of(chosen)} if chosen else {}),
            tr("For a file that also holds other things, such as other cities or years."),
        )
    if column is not None and column in columns:
        with right:
            pick_several(
                tr("is one of"),
                f"kept {name}",
                {value: value for value in (*values_of(column), *keep[column])},
                keep[column],
                lambda values: store(keep=keep | {column: values} if values else {}),
                tr("The values to keep."),
                wrap=True,
            )
