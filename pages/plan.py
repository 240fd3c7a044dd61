"""The plan: headline figures, the map, and each borough's projects."""

from typing import Any

import streamlit as st

from pages.components.frame import open_page
from pages.components.maps import show_map
from pages.components.pickers import pick_shading, pick_view
from pages.components.progress import planned
from pages.components.sidebar import sidebar
from pages.components.state import choose, remembered
from pages.components.text import bullets, callout, muted, show_figures, show_table, strong
from ugs_core.present.maps.plan import KINDS, plan_picture
from ugs_core.present.summary import borough_sentence, headline_figures
from ugs_core.present.tables.assumptions import assumption_tables
from ugs_core.present.tables.plan import borough_table, kind_table, project_table

desk = open_page("Plan")
sidebar(desk)


def open_borough(clicked: dict[str, Any]) -> None:
    if "borough" in clicked:
        desk.choices["borough"] = clicked["borough"]


if (result := planned(desk, desk.choices.get("allocation", ""))) is not None:
    figures = st.container()
    split, colour, show, zoom = st.columns([3, 5, 4, 4])
    with split:
        view = pick_view(result)
    with colour:
        shading = pick_shading(result)
    kinds = show.pills(
        "Show",
        KINDS,
        selection_mode="multi",
        format_func=KINDS.__getitem__,
        help="Click a park on the map for its details.",
        **remembered("kinds", list(KINDS)),
    )
    boroughs = {None: "Whole city", **view.boroughs["borough"]}
    borough = choose(zoom.selectbox, "Borough", "borough", boroughs, "Or click one on the map.")
    with figures:
        show_figures(headline_figures(view))

    with st.container(horizontal=True, key="map-row"):
        show_map(desk, plan_picture(view, shading, tuple(kinds)), "plan-map", focus=borough, on_click=open_borough)
        if borough is not None:
            with st.container(key="projects"):
                strong(boroughs[borough])
                muted(borough_sentence(view, borough))
                show_table(project_table(view, boroughs[borough]))
    for warning in result.warnings:
        callout("warning", warning)

    st.subheader("Borough by borough")
    muted(
        "Share is the part of residents expected to visit a park. L1 is how much expected walks differ between "
        "residents; people with no park in reach walk nowhere, so read the two together."
    )
    show_table(borough_table(view))
    st.subheader("What to do first")
    muted("Each is the best value once those above it are done. The Export page has the whole list.")
    show_table(project_table(view, most=100), 420)
    show_table(kind_table(view))
    if result.assumed:
        bullets(result.assumed)
    with st.expander("What this plan assumes, and on whose word"):
        for table in assumption_tables(result.city, result.scenario):
            show_table(table)
