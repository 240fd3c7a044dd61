"""Beside the map: a project's sheet, or the form for a new site."""

from typing import Any

import streamlit as st

from pages.components.editors import design_editor
from pages.components.progress import computed
from pages.components.state import action, bound, choose, optional_number, pick
from pages.components.text import heading, muted, show_facts
from ugs_core.basics.language import tr
from ugs_core.planning.offering.locks import with_lock
from ugs_core.present.project_sheet import project_facts
from ugs_core.present.tables.decisions import project_options
from ugs_core.present.view import View
from ugs_core.present.words import AREA
from ugs_core.questions.catchment import Catchment
from ugs_core.questions.story import Story, stories
from ugs_core.workspace.desk import Desk
from ugs_core.workspace.edits import lock_of, with_cost, with_designs, with_development, with_site
from ugs_core.workspace.jobs import Job


def site_panel(desk: Desk, view: View, site: Any, drawn: Catchment) -> None:
    heading(site.title)
    muted(f"{site.borough} · {AREA(site.area_m2)}")
    key = _decisions(desk, view, site)
    facts = st.container()

    def tell_story(job: Job[Story]) -> Story:
        job.report(0.2, tr("Looking into it"))
        for [story] in stories(view.result, view.allocation, [(site.name, key)], job.stop):
            job.offer(story)
        return story

    story = computed(desk, "story", (view.key, site.site_id, key), tell_story, in_parts=True)
    with facts:
        show_facts(project_facts(view, site.name, key, drawn, story or Story()))
    if menu := view.result.setup.offer.menus[site.name].numbered:
        with st.expander(tr("Designs of this site")):
            design_editor(
                desk,
                f"site designs {site.name}",
                menu,
                lambda designs: desk.use(with_designs(desk.scenario, site.site_id, designs)),
            )


def _decisions(desk: Desk, view: View, site: Any) -> str:
    """Returns the key of the project on view, or "" for the whole site."""
    menu, name, key = view.result.setup.offer.menus[site.name], site.site_id, ""
    options: dict[Any, str] = {
        "free": tr("Leave it to the plan"),
        "require": tr("Require it"),
        "forbid": tr("Forbid it"),
    }
    if menu.numbered:
        options |= {design: tr("Fix at design {design}", design=design) for design in range(1, len(menu.projects))}
    else:
        about = {"": tr("The whole site"), **project_options(view, site.name)}
        key = choose(st.selectbox, tr("Project"), "project", about, "", label_visibility="collapsed")
    name += f":{key}" * bool(key)
    lock = lock_of(desk.scenario, name)

    def store(choice: Any) -> None:
        desk.use(with_lock(desk.scenario, name, None if choice == "free" else choice))

    with st.container(horizontal=True, wrap=False):
        shown = lock if lock in options else "forbid" if lock == 0 else "free"
        pick(st.selectbox, tr("Your decision"), "lock", options, shown, store, tr("The rest is planned around it."))
        if key:
            _own_cost(desk, name)
    return key


def _own_cost(desk: Desk, project: str) -> None:
    optional_number(
        tr("Correct its cost"),
        "project cost",
        desk.scenario.project_costs.get(project),
        lambda cost: desk.use(with_cost(desk.scenario, project, cost)),
        tr("Its capital cost, if you know better. Clear it to go back to the catalogue's."),
        tr("As listed"),
    )


def new_site_form(desk: Desk, lon: float, lat: float) -> None:
    def add() -> None:
        values = {key: st.session_state[f"new site {key}"] for key in ("name", "area_m2", "cost")}
        desk.use(with_site(desk.city, desk.scenario, lon=lon, lat=lat, **values))
        desk.choices |= {"site": desk.scenario.added_sites[-1].id, "spot": None}

    with st.form("new site", border=False):
        st.text_input(tr("Name"), key="new site name", help=tr("Optional."))
        st.number_input(
            tr("Area (m²)"),
            1.0,
            1e8,
            10_000.0,
            1000.0,
            "%.0f",
            key="new site area_m2",
            help=tr("A hectare is 10,000 m²."),
        )
        st.number_input(
            tr("Cost of the plainest park, over all the years"),
            0.0,
            None,
            None,
            50_000.0,
            "%.0f",
            key="new site cost",
            placeholder=tr("From its area"),
            help=tr("Land, works and upkeep together."),
        )
        st.form_submit_button(
            tr("Add the site"), type="primary", on_click=action(add), help=tr("The plan may then choose it.")
        )


def spot_panel(desk: Desk, lon: float, lat: float) -> None:
    forms = {"site": new_site_form, "development": development_form}
    options, about = (
        {"site": tr("A site for a park"), "development": tr("Housing to come")},
        tr("What to add at this place."),
    )
    form = forms[choose(st.segmented_control, tr("Add here"), "add here", options, about)]
    with st.container(horizontal=True, wrap=False):
        east = bound("spot lon", lon, lambda new: desk.choices.update(spot=(new, lat)))
        north = bound("spot lat", lat, lambda new: desk.choices.update(spot=(lon, new)))
        st.number_input(tr("Longitude"), -180.0, 180.0, step=0.001, format="%.5f", **east)
        st.number_input(tr("Latitude"), -90.0, 90.0, step=0.001, format="%.5f", **north)
    form(desk, round(lon, 6), round(lat, 6))


def development_form(desk: Desk, lon: float, lat: float) -> None:
    def add() -> None:
        values = {key: st.session_state[f"development {key}"] for key in ("name", "year", "residents")}
        desk.use(with_development(desk.city, desk.scenario, lon=lon, lat=lat, **values))
        desk.choices["spot"] = None

    with st.form("development", border=False):
        st.text_input(tr("Name"), key="development name", max_chars=80, help=tr("Optional."))
        st.number_input(
            tr("Residents"), 1, 1_000_000, 2000, 100, key="development residents", help=tr("Once it is full.")
        )
        st.number_input(
            tr("From year"), 1, desk.scenario.years, key="development year", help=tr("Year 1 is the plan's first.")
        )
        added = action(add, tr("The plan now counts its residents."))
        st.form_submit_button(tr("Add the development"), type="primary", on_click=added, help=tr("Undo takes it back."))
