"""Downloads: a city by its name, Montreal, or the layers that a city lacks."""

from functools import partial

import streamlit as st

from pages.components.progress import computed, follow
from pages.components.state import action, choose, pick, remembered
from pages.components.text import bullets, muted
from ugs_core.basics.errors import listing
from ugs_core.basics.language import tr
from ugs_core.basics.progress import download_size
from ugs_core.city.city import City
from ugs_core.city.schema import LAYER_TITLES
from ugs_core.sources.world.add import add_layers, download_for, missing_layers
from ugs_core.sources.world.fetch import downloads_for
from ugs_core.sources.world.gazetteer import search_towns
from ugs_core.workspace.city_work import adopt_fetched, may_edit, own_folder, start_montreal, start_town
from ugs_core.workspace.desk import Desk


def find_city(desk: Desk) -> None:
    about = tr("It is built from OpenStreetMap and a grid of population. You see the size before any large download.")
    name = st.text_input(
        tr("Find a city by its name"), placeholder=tr("Such as Las Palmas"), help=about, **remembered("town name", "")
    ).strip()
    towns = name and computed(desk, "towns", name, lambda job: search_towns(name, None, job.report), of_the_plan=False)
    if towns:
        town = choose(
            st.selectbox,
            tr("Which one?"),
            "town",
            {town: str(town) for town in towns},
            tr("The likeliest comes first."),
        )
        if sizes := computed(desk, "sizes", town, lambda job: downloads_for(town, job.report), of_the_plan=False):
            bullets(tr("{title}: {text}", title=what, text=download_size(size)) for what, size in sizes)
            st.button(
                tr("Download and build it"),
                type="primary",
                on_click=action(partial(start_town, desk, town)),
                disabled=_busy(desk),
            )
    if job := desk.jobs.get("fetch"):
        seen, finished = job.version, job.finished
        follow(desk, "fetch", seen, again=lambda: desk.restart("fetch", job.key, job.work))
        if finished and job.answer:
            adopt_fetched(desk, job.answer)
            st.rerun()


def _busy(desk: Desk) -> bool:
    return "fetch" in desk.jobs and desk.jobs["fetch"].running


def download_montreal(desk: Desk) -> None:
    muted(
        tr(
            "Builds Montreal from the open data of the city, Quebec and Statistics Canada: a few hundred MB, kept for "
            "next time. Parks and boroughs are enough; each other source improves the city, and its report says which "
            "it has."
        )
    )
    start = action(partial(start_montreal, desk))
    st.button(
        tr("Download Montreal"),
        type="primary",
        on_click=start,
        disabled=_busy(desk),
        help=tr("It can be stopped and resumed."),
    )


def other_boundaries(desk: Desk) -> None:
    fetched = desk.choices.get("fetched")
    if fetched and fetched.key == desk.city_key and len(fetched.boundaries) > 1:
        pick(
            st.selectbox,
            tr("Its outline"),
            "boundary",
            dict(enumerate(fetched.boundaries)),
            fetched.boundary,
            lambda number: start_town(desk, fetched.town, number, own_folder(desk)),
            tr("Several outlines fit this name. Choosing another builds the city again."),
        )


def add_missing(desk: Desk, city: City) -> None:
    if not (may_edit(desk) and (missing := missing_layers(city))):
        return
    folder, label = (
        desk.folder,
        tr("Add from OpenStreetMap: {named}", named=listing(str(LAYER_TITLES[name]).lower() for name in missing)),
    )
    size = computed(
        desk,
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
            desk,
            "layers",
            folder,
            lambda job: add_layers(folder, [], None, job.report),
            tr("Download and add them"),
            of_the_plan=False,
        ):
            desk.forget("layers")
            st.rerun()
