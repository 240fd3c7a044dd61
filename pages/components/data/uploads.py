"""The form that turns a planner's files into a city."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.components.state import action, bound, pick, pick_several
from pages.components.text import callout, muted, plain_label
from pages.components.uploader import uploader
from ugs_core.city.layers.layer import column_names
from ugs_core.city.schema import LAYER_MEANINGS
from ugs_core.files.numbers import M2_IN
from ugs_core.present.wording import column_title
from ugs_core.settings.fields import AGES
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.workspace.draft import Draft


def text_field(label: str, key: str, value: str | None, store: Callable[[str], object], help: str) -> None:
    st.text_input(label, help=help, **bound(key, value or "", lambda text: store(text.strip())))


def _pick(
    label: str, key: str, options: list[str], value: str | None, store: Callable[[Any], object], help: str
) -> None:
    named: dict[str | None, str] = {None: tr("None"), **{option: option for option in options}}
    if named[None] in options:  # a list tells its options apart by their text
        named[None] = "–"
    pick(st.selectbox, label, key, named, value if value in options else None, store, help)


def layer_form(draft: Draft, layer: str) -> None:
    muted(LAYER_MEANINGS[layer])
    formats = tr("A table, a GIS file or a GeoTIFF. Give a shapefile zipped, or all its files at once.")
    uploader(tr("File"), f"upload {layer}", partial(draft.put, layer), formats, several=True)
    if not (settings := draft.layer(layer)).file:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        muted(tr("Using {file}.", file=settings.file.rpartition("/")[2]))
        st.button(
            tr("Remove"),
            key=f"remove {layer}",
            on_click=action(partial(draft.remove, layer)),
            help=tr("Take this file out of the city."),
        )
    columns = st.container()
    reading = st.expander(tr("Coordinate system, sheet, encoding and rows to keep"))
    joining = st.container()
    with reading:
        _reading(draft, layer)
    try:
        own = column_names(draft.cells(layer, plain=True))
        with reading:
            _filter(draft, layer, own)
        with joining.expander(tr("Join a table, such as census counts"), expanded=bool(settings.join)):
            _join(draft, layer, own)
        with columns:
            _columns(draft, layer)
    except InputError as error:
        with columns:
            callout("error", str(error))
            with st.container(horizontal=True):
                for fix in getattr(error, "fixes", ()):
                    st.button(
                        plain_label(fix.label),
                        key=f"mend {layer} {fix.label}",
                        on_click=action(partial(draft.apply, layer, fix)),
                    )


def _columns(draft: Draft, layer: str) -> None:
    names = column_names(draft.cells(layer))
    chosen = draft.layer(layer).columns
    wanted = draft.wanted(layer)
    if not wanted:
        return
    muted(tr("Confirm which of your columns holds what. Age bands such as “5 to 9 years” are summed by themselves."))

    def store(ours: str, theirs: list[str] | str | None) -> None:
        draft.edit(layer, columns=draft.layer(layer).columns | {ours: theirs or []})

    for start in range(0, len(wanted), 6):
        for cell, column in zip(st.columns(6), wanted[start:], strict=False):
            key = f"column {layer} {column.name}"
            theirs = [name for name in chosen.get(column.name, []) if name in names]
            with cell:
                if column.name in AGES:
                    pick_several(
                        column_title(column.name),
                        key,
                        {name: name for name in names},
                        theirs,
                        partial(store, column.name),
                        tr("{meaning}. Several are summed.", meaning=column.meaning),
                        placeholder=tr("None"),
                    )
                else:
                    _pick(
                        column_title(column.name),
                        key,
                        names,
                        next(iter(theirs), None),
                        partial(store, column.name),
                        str(column.meaning),
                    )
    if chosen.get("area_m2"):
        with st.columns(6)[0]:
            _area_unit(draft, layer)


def _area_unit(draft: Draft, layer: str) -> None:
    scale = draft.layer(layer).scale
    factor = scale.get("area_m2", 1)
    units = {1: "m²"} | {m2: unit for unit, m2 in M2_IN.items()}
    units.setdefault(factor, f"{factor:g} m²")  # from an uploaded city.toml
    pick(
        st.selectbox,
        tr("Unit of the area"),
        f"area unit {layer}",
        units,
        factor,
        lambda m2: draft.edit(layer, scale=scale | {"area_m2": m2}),
        tr("What your column is in."),
    )


def _reading(draft: Draft, layer: str) -> None:
    def store(key: str, text: str) -> None:
        draft.edit(layer, **{key: text or None})
        draft.guess(layer)

    fields = {
        "crs": (tr("Coordinate system (CRS)"), tr("Such as EPSG:27700. Needed only if the file does not say.")),
        "layer": (tr("Layer or sheet"), tr("Needed only if the file holds several.")),
        "encoding": (tr("Encoding"), tr("Such as cp1252. Needed only if accents look wrong.")),
        "decimal": (tr("Decimal mark"), tr("A point or a comma. Needed only if the numbers could be read both ways.")),
    }
    for cell, (key, (label, about)) in zip(st.columns(4), fields.items(), strict=True):
        with cell:
            text_field(label, f"{key} {layer}", getattr(draft.layer(layer), key), partial(store, key), about)


def _filter(draft: Draft, layer: str, names: list[str]) -> None:
    keep = draft.layer(layer).keep
    left, right = st.columns([1, 3])
    column = next(iter(keep), None)

    def start(name: str | None) -> None:
        draft.edit(layer, keep={name: draft.values(layer, name)} if name else {})

    with left:
        _pick(
            tr("Keep only rows where"),
            f"keep {layer}",
            names,
            column,
            start,
            tr("For a file that also holds other things, such as cemeteries."),
        )
    if column in names:
        with right:
            pick_several(
                tr("is one of"),
                f"kept {layer}",
                {value: value for value in (*draft.values(layer, column), *keep[column])},
                keep[column],
                lambda values: draft.edit(layer, keep=keep | {column: values} if values else {}),
                tr("The values to keep."),
                wrap=True,
            )


def _join(draft: Draft, layer: str, own: list[str]) -> None:
    uploader(
        tr("Table"),
        f"upload table {layer}",
        partial(draft.put_table, layer),
        tr("CSV or Excel, with a column that matches one of the layer's."),
    )
    if not (joins := draft.layer(layer).join):
        return
    theirs = draft.table_columns(layer, joins[0].file)
    fields = {
        "layer_on": (tr("Key in the layer"), own, tr("The layer's column to match.")),
        "on": (tr("Key in the table"), theirs, tr("The table's column to match.")),
        "names_from": (
            tr("Long table: names in"),
            theirs,
            tr("If the table has one row per area and age band: the column of bands."),
        ),
        "values_from": (tr("Long table: values in"), theirs, tr("And the column of counts.")),
    }
    for cell, (key, (label, options, about)) in zip(st.columns(4), fields.items(), strict=True):
        with cell:
            _pick(
                label, f"{key} {layer}", options, getattr(joins[0], key), partial(_store_join, draft, layer, key), about
            )
    st.button(
        tr("Remove the table"),
        key=f"unjoin {layer}",
        on_click=lambda: draft.edit(layer, join=[]),
        help=tr("Use the layer alone."),
    )


def _store_join(draft: Draft, layer: str, key: str, value: str | None) -> None:
    draft.edit_join(layer, **{key: value})
