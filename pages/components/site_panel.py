"""Beside the Sites map: one site's lock and its "why", or the form for a new site."""

from typing import Any

import streamlit as st

from pages.components.progress import computed
from pages.components.state import action, bound
from pages.components.text import callout, muted, show_table, strong
from ugs_core.planning.offering.locks import with_lock
from ugs_core.present.tables.decisions import answer_sentence, answer_table, site_sentence
from ugs_core.present.view import View
from ugs_core.questions.why import why
from ugs_core.workspace.desk import Desk
from ugs_core.workspace.edits import lock_of, with_site


def site_panel(desk: Desk, view: View, site: Any) -> None:
    strong(site.title)
    muted(site_sentence(view, site))
    new, count = site.kind == "new", len(view.result.setup.offer.menus[site.name].theta)
    options: dict[Any, str] = {
        "free": "Leave it to the plan",
        "require": "Require: it must be built" if new else "Require: it must be improved",
        "forbid": "Forbid: never build here" if new else "Forbid: keep it as it is",
        **{design: f"Fix at design {design}" for design in range(1, count + 1)},
    }
    lock = lock_of(desk.scenario, site.site_id)

    def store(choice: Any) -> None:
        desk.use(with_lock(desk.scenario, site.site_id, None if choice == "free" else choice))

    state = bound("lock", lock if lock in options else "forbid" if lock == 0 else "free", store)
    st.selectbox(
        "Your decision", list(options), format_func=options.__getitem__, help="The rest is planned around it.", **state
    )
    label = "Why this?" if site.design > (not new) else "Why not?"
    answer = computed(
        desk,
        "why",
        (view.key, site.site_id),
        lambda job: why(view.result, site.site_id, view.allocation, stop=job.stop),
        label,
        "Finds the best plan that decides otherwise here.",
    )
    if answer is not None:
        callout("info", answer_sentence(answer, view))
        if len(answer.changes):
            show_table(answer_table(answer, view))


def new_site_form(desk: Desk, lon: float, lat: float) -> None:
    def add() -> None:
        values = {key: st.session_state[f"new site {key}"] for key in ("name", "area_m2", "cost")}
        desk.use(with_site(desk.city, desk.scenario, lon=round(lon, 6), lat=round(lat, 6), **values))
        desk.choices |= {"site": desk.scenario.added_sites[-1].id, "spot": None}

    strong("Add a site here")
    with st.form("new site", border=False):
        st.text_input("Name", key="new site name", help="Optional.")
        st.number_input(
            "Area (m²)", 1.0, 1e8, 10_000.0, 1000.0, "%.0f", key="new site area_m2", help="A hectare is 10,000 m²."
        )
        st.number_input(
            "Cost of design 1, over all the years",
            0.0,
            None,
            None,
            50_000.0,
            "%.0f",
            key="new site cost",
            placeholder="From its area",
            help="Land and upkeep together. Higher designs cost a multiple of it.",
        )
        st.form_submit_button("Add the site", type="primary", on_click=action(add), help="The plan may then choose it.")
