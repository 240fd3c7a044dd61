"""The fields that join a table to a layer."""

from contextlib import suppress
from functools import partial

import streamlit as st

from pages.components.browser.state import action, bound
from pages.components.data.fields import filter_fields, pick_column, pick_columns, reading_fields
from pages.components.widgets.uploader import uploader
from ugs_core.files.hidden import column_names
from ugs_core.files.options import as_list
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.workspace.drafts.draft import Draft, commonest_values


def join_fields(draft: Draft, layer: str, own: list[str]) -> None:
    """Draw the uploader and the fields that join a table to a layer. `own` lists the layer's own columns."""
    uploader(
        tr("Table"),
        f"upload table {layer}",
        partial(draft.put_table, layer),
        tr("CSV or Excel, with a column or a row that matches one of the layer's columns."),
    )
    if not (joins := draft.layer(layer).join):
        return
    store = partial(draft.edit_join, layer)
    with suppress(InputError):  # shown above, and the fields below can mend it
        table = draft.table(layer)
        _key_fields(draft, layer, own, column_names(table))
        filter_fields(
            f"table {layer}", joins[0].keep, column_names(table), lambda name: commonest_values(table[name]), store
        )
    reading_fields(f"table {layer}", joins[0], store)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.checkbox(
            tr("Add such rows up"),
            help=tr("Sum the table's rows that share a key, such as men and women."),
            **bound(f"add_up {layer}", joins[0].add_up, lambda is_on: store(add_up=is_on)),
        )
        st.button(
            tr("Remove the table"),
            key=f"unjoin {layer}",
            on_click=action(partial(draft.remove_table, layer)),
            help=tr("Use the layer alone."),
        )


def _key_fields(draft: Draft, layer: str, own: list[str], theirs: list[str]) -> None:
    join = draft.layer(layer).join[0]

    def store(key: str, value: list[str] | str | None) -> None:
        draft.edit_join(layer, **{key: value or None})

    keys = {
        "layer_on": (tr("Key in the layer"), own, tr("The layer's column to match, or several.")),
        "on": (tr("Key in the table"), theirs, tr("The table's column to match, or several. With none, it is found.")),
    }
    long = {
        "names_from": (
            tr("Long table: names in"),
            tr("If the table has one row per area and age band: the column of bands."),
        ),
        "values_from": (tr("Long table: values in"), tr("And the column of counts.")),
    }
    cells = iter(st.columns(4))
    for key, (label, options, about) in keys.items():
        with next(cells):
            pick_columns(
                label, f"{key} {layer}", options, as_list(getattr(join, key) or []), partial(store, key), about
            )
    for key, (label, about) in long.items():
        with next(cells):
            pick_column(label, f"{key} {layer}", theirs, getattr(join, key), partial(store, key), about)
