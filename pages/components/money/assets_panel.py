"""The Money page's panel on the city's amenities: what it owns, what is due for replacement, and the long-term need."""

from functools import partial

import streamlit as st

from pages.components.browser.text import bullets, heading, muted, show_chart, show_table, strong
from pages.components.widgets.controls import control_grid
from pages.components.widgets.downloads import file_button
from ugs_core.present.charts.assets import need_chart
from ugs_core.present.exports.assets import ASSET_WORKBOOK, asset_workbook
from ugs_core.present.tables import assets
from ugs_core.present.view import PlanView
from ugs_core.utils.language import tr
from ugs_core.workspace.session import Session


def assets_panel(session: Session, view: PlanView | None) -> None:
    """Draw the panel on amenities. Its controls are drawn even with no plan, as they may be what prevents one."""
    if not session.scenario.replaces:
        return
    heading(tr("What the city owns"))
    sentences = st.container()
    control_grid(session, ["replacement_reserve", "replacement"])
    if view is None or not assets.has_amenities(view):
        return
    with sentences:
        bullets(
            filter(None, [assets.due_sentence(view), assets.unknown_age_sentence(view), assets.steady_sentence(view)])
        )
    show_chart(need_chart(view.assets), "need")
    muted(assets.need_caption(view))
    show_table(assets.register_table(view))
    if (losses := assets.loss_table(view)).rows():
        strong(tr("Who loses an amenity"))
        muted(assets.loss_caption(view))
        show_table(losses)
    if (inspection := assets.inspection_table(view)).rows():
        strong(tr("Inspect these first"))
        show_table(inspection)
    if len(view.assets.due):
        with (opened := st.expander(tr("Every amenity that is due"), key="due amenities", on_change="rerun")):
            if opened.open:
                show_table(assets.due_table(view), 400)
    file_button(
        tr("Download the asset plan"),
        partial(asset_workbook, view.result),
        ASSET_WORKBOOK,
        help=tr("By kind and by year, every park to inspect, and every amenity, for Excel."),
    )
