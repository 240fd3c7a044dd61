"""Beside the Sites map: one site's lock and its "why", or the form for a new site."""

from typing import Any

import streamlit as st

from pages.components.progress import computed
from pages.components.state import action, bound, choose
from pages.components.text import callout, muted, show_table, strong
from ugs_core.planning.offering.locks import with_lock
from ugs_core.present.tables.decisions import answer_sentence, answer_table, project_options, site_sentence
from ugs_core.present.view import View
from ugs_core.questions.why import why
from ugs_core.workspace.desk import Desk
from ugs_core.workspace.edits import lock_of, with_cost, with_development, with_site


def site_panel(desk: Desk, view: View, site: Any) -> None:
    strong(site.title)
    muted(site_sentence(view, site))
    menu, name, new = view.result.setup.offer.menus[site.name], site.site_id, site.kind == "new"
    options: dict[Any, str] = {
        "free": "Leave it to the plan",
        "require": "Require: it must be built" if new else "Require: it must be improved",
        "forbid": "Forbid: never build here" if new else "Forbid: keep it as it is",
    }
    key = ""
    if menu.numbered:
        options |= {design: f"Fix at design {design}" for design in range(1, len(menu.projects))}
    else:
        about = {"": "The whole site", **project_options(view, site.name)}
        key = choose(st.selectbox, "About", "project", about, "Decide on, price or ask about one project.")
    if key:
        name = f"{name}:{key}"
        options |= {"require": "Require this project", "forbid": "Forbid this project"}
    lock = lock_of(desk.scenario, name)

    def store(choice: Any) -> None:
        desk.use(with_lock(desk.scenario, name, None if choice == "free" else choice))

    state = bound("lock", lock if lock in options else "forbid" if lock == 0 else "free", store)
    st.selectbox(
        "Your decision", list(options), format_func=options.__getitem__, help="The rest is planned around it.", **state
    )
    if key:
        _own_cost(desk, name)
    done = menu.projects[site.design]
    answer = computed(
        desk,
        "why",
        (view.key, name),
        lambda job: why(view.result, name, view.allocation, stop=job.stop),
        "Why this?" if (key in done if key else done) else "Why not?",
        "Finds the best plan that decides otherwise here.",
    )
    if answer is not None:
        callout("info", answer_sentence(answer, view))
        if len(answer.changes):
            show_table(answer_table(answer, view))


def _own_cost(desk: Desk, project: str) -> None:
    stated = desk.scenario.project_costs.get(project)
    st.number_input(
        "Its capital cost, if you know better",
        0.0,
        value=None,
        step=50_000.0,
        format="%.0f",
        placeholder="From the catalogue",
        help="Clear it to go back to the catalogue's.",
        **bound("project cost", stated, lambda cost: desk.use(with_cost(desk.scenario, project, cost))),
    )


def new_site_form(desk: Desk, lon: float, lat: float) -> None:
    def add() -> None:
        values = {key: st.session_state[f"new site {key}"] for key in ("name", "area_m2", "cost")}
        desk.use(with_site(desk.city, desk.scenario, lon=lon, lat=lat, **values))
        desk.choices |= {"site": desk.scenario.added_sites[-1].id, "spot": None}

    with st.form("new site", border=False):
        st.text_input("Name", key="new site name", help="Optional.")
        st.number_input(
            "Area (m²)", 1.0, 1e8, 10_000.0, 1000.0, "%.0f", key="new site area_m2", help="A hectare is 10,000 m²."
        )
        st.number_input(
            "Cost of the plainest park, over all the years",
            0.0,
            None,
            None,
            50_000.0,
            "%.0f",
            key="new site cost",
            placeholder="From its area",
            help="Land, works and upkeep together.",
        )
        st.form_submit_button("Add the site", type="primary", on_click=action(add), help="The plan may then choose it.")


def spot_panel(desk: Desk, lon: float, lat: float) -> None:
    forms = {"site": new_site_form, "development": development_form}
    options, about = {"site": "A site for a park", "development": "Housing to come"}, "What to add at this place."
    forms[choose(st.segmented_control, "Add here", "add here", options, about)](desk, round(lon, 6), round(lat, 6))


def development_form(desk: Desk, lon: float, lat: float) -> None:
    def add() -> None:
        values = {key: st.session_state[f"development {key}"] for key in ("name", "year", "residents")}
        desk.use(with_development(desk.city, desk.scenario, lon=lon, lat=lat, **values))
        desk.choices["spot"] = None

    with st.form("development", border=False):
        st.text_input("Name", key="development name", max_chars=80, help="Optional.")
        st.number_input("Residents", 1, 1_000_000, 2000, 100, key="development residents", help="Once it is full.")
        st.number_input("From year", 1, desk.scenario.years, key="development year", help="Year 1 is the plan's first.")
        added = action(add, "The plan now counts its residents.")
        st.form_submit_button("Add the development", type="primary", on_click=added, help="Undo takes it back.")
