"""Choose a city, download Montreal, or bring your own files."""

from functools import partial

import streamlit as st

from pages.components.frame import open_page
from pages.components.maps import show_map
from pages.components.progress import computed, follow
from pages.components.state import action, bound, choose
from pages.components.text import callout, muted, show_figures, show_table
from pages.components.uploads import layer_form, text_field, uploader
from ugs_core.basics.disk import zip_bytes
from ugs_core.city.city import City, CityError
from ugs_core.city.schema import LAYERS, REQUIRED_LAYERS
from ugs_core.city.templates import blank_templates
from ugs_core.present.maps.city import city_picture
from ugs_core.present.tables.city import city_figures, findings_table, sources_table
from ugs_core.sources.world.add import add_layers
from ugs_core.workspace.cities import city_archive, city_choices, city_folders

desk = open_page("Data")
desk.forget("plan")  # no plan is shown here, and the city may be about to change


def show_city(city: City) -> None:
    show_figures(city_figures(city))
    left, right = st.columns(2)
    with left:
        show_map(desk, city_picture(city), "data-map")
    with right:
        show_table(findings_table(city.findings), 460)
    if city.sources:
        st.subheader("Sources")
        show_table(sources_table(city))


def open_city() -> None:
    left, middle, right = st.columns([2, 1, 1], vertical_alignment="bottom")
    names = city_choices()
    left.selectbox(
        "City",
        list(names),
        format_func=names.__getitem__,
        help="The city that every page plans. Locks and added sites stay with their own city.",
        **bound("city", desk.city_key if desk.city_key in names else "demo", desk.switch_city),
    )
    city, archive = desk.city, partial(city_archive, city_folders()[desk.city_key])
    middle.download_button(
        "Download this city",
        archive,
        "city.zip",
        on_click="ignore",
        width="stretch",
        help="A zip that `ugs solve` reads.",
    )
    if right.button("Plan this city", type="primary", width="stretch", help="Go to the map."):
        st.switch_page("pages/plan.py")
    show_city(city)
    if city.layer("streets") is None and desk.city_key != "demo":
        folder = city_folders()[desk.city_key]
        about = "Saves its walking network in the city's folder, for real walking distances."
        if computed(
            desk,
            "streets",
            folder,
            lambda job: add_layers(folder, ["streets"], None, job.report),
            "Add streets from OpenStreetMap",
            about,
        ):
            desk.forget("streets")
            st.rerun()


def download_montreal() -> None:
    muted(
        "Builds Montreal from the open data of the city, Quebec and Statistics Canada: a few hundred MB, kept "
        "for next time. "
        "Parks and boroughs are enough; each other source improves the city, and its report says which it has."
    )
    job = desk.jobs.get("fetch")
    st.button(
        "Download Montreal",
        type="primary",
        on_click=desk.fetch_montreal,
        disabled=bool(job and job.running),
        help="It can be stopped and resumed.",
    )
    if job:
        seen, finished = job.version, job.finished
        follow(desk, "fetch", seen, again=desk.fetch_montreal)
        if finished:
            desk.adopt_montreal()
            st.rerun()


def own_files() -> None:
    draft = desk.draft

    def store(key: str, text: str) -> None:
        draft.edit(**{key: text})

    fields = {
        "name": ("Name of the city", "Shown on every page and export."),
        "currency": ("Currency", "Its code, such as USD or GBP. Set your own costs under Settings."),
        "zone_name": ("Your word for a zone", "Such as ward or ZIP code."),
    }
    *cells, templates, again = st.columns([3, 3, 3, 2, 2], vertical_alignment="bottom")
    for cell, (key, (label, about)) in zip(cells, fields.items(), strict=True):
        with cell:
            text_field(label, f"city {key}", getattr(draft.config, key), partial(store, key), about)
    templates.download_button(
        "Blank templates",
        lambda: zip_bytes(blank_templates()),
        "templates.zip",
        on_click="ignore",
        width="stretch",
        help="A CSV for each layer.",
    )
    again.button(
        "Start a new city", on_click=desk.clear_draft, width="stretch", help="Empty this form. Saved cities stay."
    )

    tabs = {layer: layer.capitalize() + " (needed)" * (layer in REQUIRED_LAYERS) for layer in LAYERS}
    layer = choose(
        st.segmented_control,
        "Layer",
        "layer",
        {**tabs, "zip": "Or a whole city as a zip"},
        "Boroughs, parks and demand are needed.",
    )
    with st.container(border=True):
        if layer == "zip":
            uploader(
                "City", "upload city", desk.upload_city, "A zip of a city's folder, with its city.toml if it has one."
            )
        else:
            layer_form(draft, layer)
    if missing := [layer for layer in REQUIRED_LAYERS if not draft.layer(layer).file]:
        muted(f"Still needed: {', '.join(missing)}.")
        return
    job = desk.checking()
    seen, checked = job.version, job.answer
    follow(desk, "draft", seen)
    if isinstance(checked, CityError):
        callout(
            "error",
            "The city cannot be planned yet. Correct what is refused below. Where it says city.toml, use the "
            "fields of that layer above.",
        )
        show_table(findings_table(checked.findings))
    elif checked is not None:
        st.button(
            "Save and plan",
            type="primary",
            on_click=action(desk.adopt_draft),
            help="Keep this city on this computer and open it.",
        )
        show_city(checked)


if desk.choices.pop("go to plan", False):
    st.switch_page("pages/plan.py")
sections = {"open": "The open city", "own": "Your own files", "montreal": "Real Montreal"}
section = choose(st.segmented_control, "Data from", "data section", sections, "Look at a city, or add one.")
{"open": open_city, "own": own_files, "montreal": download_montreal}[section]()
