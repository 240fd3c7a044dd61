"""The table in which a planner says which types of place count as parks."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from pages.components.browser.state import action
from pages.components.browser.text import muted, show_table
from pages.components.browser.widget_versions import widget_holding
from ugs_core.city.city import City
from ugs_core.city.layers.park_roles import labels_of
from ugs_core.present.tables.park_types import ROLE_NAMES, needs_review, park_type_table, review_rule, review_title
from ugs_core.utils.language import tr
from ugs_core.workspace.drafts.draft import Draft

ROW_PIXELS = 35
MOST_ROWS = 30


def show_park_types(city: City, edit: Callable[[], None]) -> None:
    """Draw the open city's table of park types, read-only. A button calls `edit` to open the city in the form."""
    if not labels_of(city):
        return
    with st.expander(review_title(city)):
        st.button(tr("Correct or confirm these"), on_click=action(edit), help=tr("Open this table for editing."))
        muted(review_rule())
        show_table(park_type_table(city))


def edit_park_types(draft: Draft, city: City) -> None:
    labels = labels_of(city)
    if not labels:
        return
    table = park_type_table(city)
    shown = pd.DataFrame(table.rows(), columns=[column.heading for column in table.columns])
    *_, role_column, _ = shown.columns
    roles = {str(name): role for role, name in ROLE_NAMES.items()}
    key = widget_holding("park types", table.rows()).key

    def store() -> None:
        edits = st.session_state.get(key, {}).get("edited_rows", {})
        draft.say_roles({labels[int(row)]: roles[cells[role_column]] for row, cells in edits.items()})

    with st.expander(review_title(city), expanded=needs_review(city) or bool(draft.config.parks.roles)):
        muted(tr("Double-click under “{column}” to correct a row.", column=role_column) + " " + review_rule())
        st.data_editor(
            shown,
            key=key,
            on_change=action(store),
            hide_index=True,
            height=ROW_PIXELS * (min(len(labels), MOST_ROWS) + 1) + 3,
            disabled=[name for name in shown if name != role_column],
            column_config={role_column: st.column_config.SelectboxColumn(options=list(roles), required=True)},
        )
        if any(label.said is None for label in labels):
            st.button(
                tr("This table is right"),
                on_click=action(partial(draft.say_roles, {label: label.proposed for label in labels})),
                help=tr("Store the table as it is shown. Every plan then goes by it."),
            )
