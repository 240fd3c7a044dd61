"""The Data page's controls for downloading a city by its name, Montreal, or the layers that a city lacks."""

from functools import partial

import streamlit as st

from pages.components.browser.state import action, choose, pick, remembered
from pages.components.browser.text import bullets, muted
from pages.components.widgets.progress import computed, follow
from ugs_core.city.city import City
from ugs_core.city.schema import LAYER_TITLES
from ugs_core.sources.world.add import add_layers, download_for, missing_layers
from ugs_core.sources.world.fetch import downloads_for
from ugs_core.sources.world.gazetteer import search_towns
from ugs_core.utils.errors import listing
from ugs_core.utils.language import tr
from ugs_core.utils.progress import download_size
from ugs_core.workspace.city_work import adopt_fetched, may_edit, own_folder, start_montreal, start_town
from ugs_core.workspace.session import Session


def find_city(session: Session) -> None:
    about = tr("It is built from OpenStreetMap and a grid of population. You see the size before any large download.")
    name = st.text_input(
        tr("Find a city by its name"), placeholder=tr("Such as Las Palmas"), help=about, **remembered("town name", "")
    ).strip()
    towns = name and computed(
        session, "towns", name, lambda job: search_towns(name, None, job.report), of_the_plan=False
    )
    if towns:
        town = choose(
            st.selectbox,
            tr("Which one?"),
            "town",
            {town: str(town) for town in towns},
            tr("The likeliest comes first."),
        )
        if sizes := computed(session, "sizes", town, lambda job: downloads_for(town, job.report), of_the_plan=False):
            bullets(tr("{title}: {text}", title=what, text=download_size(size)) for what, size in sizes)
            st.button(
                tr("Download and build it"),
                type="primary",
                on_click=action(partial(start_town, session, town)),
                disabled=_busy(session),
            )
    if job := session.jobs.get("fetch"):
        seen = job.version
        finished = job.finished
        follow(session, "fetch", seen, again=lambda: session.jobs.restart("fetch", job.key, job.work))
        if finished and job.answer:
            adopt_fetched(session, job.answer)
            st.rerun()


def _busy(session: Session) -> bool:
    return "fetch" in session.jobs and session.jobs["fetch"].running


def download_montreal(session: Session) -> None:
    muted(
        tr(
            "Builds Montreal from the open data of the city, Quebec and Statistics Canada: a few hundred MB, kept for "
            "next time. Parks and boroughs are enough; each other source improves the city, and its report says which "
            "it has."
        )
    )
    start = action(partial(start_montreal, session))
    st.button(
        tr("Download Montreal"),
        type="primary",
        on_click=start,
        disabled=_busy(session),
        help=tr("It can be stopped and resumed."),
    )


def other_boundaries(session: Session) -> None:
    fetched = session.choices.get("fetched")
    if fetched and fetched.key == session.city_key and len(fetched.boundaries) > 1:
        pick(
            st.selectbox,
            tr("Its outline"),
            "boundary",
            dict(enumerate(fetched.boundaries)),
            fetched.boundary,
            lambda number: start_town(session, fetched.town, number, own_folder(session)),
            tr("Several outlines fit this name. Choosing another builds the city again."),
        )


def add_missing(session: Session, city: City) -> None:
    if not (may_edit(session) and (missing := missing_layers(city))):
        return
    folder = session.folder
    label = tr("Add from OpenStreetMap: {list}", list=listing(str(LAYER_TITLES[name]).lower() for name in missing))
    size = computed(
        session,
        "layers size",
        city,
        lambda job: download_for(city, job.report),
        label,
        tr("You see the size first."),
        of_the_plan=False,
    )
    if size:
        label = f"{size[0]}: {download_size(size[1])}"
        muted(label)
        if computed(
            session,
            "layers",
            folder,
            lambda job: add_layers(folder, [], None, job.report),
            tr("Download and add them"),
            of_the_plan=False,
        ):
            session.jobs.forget("layers")
            st.rerun()
