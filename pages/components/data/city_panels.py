"""The open city, and the one being put together from files."""

from collections.abc import Callable, Iterable
from functools import partial

import streamlit as st

from pages.components.data.fetching import add_missing, other_boundaries
from pages.components.data.uploads import layer_form, text_field
from pages.components.maps import show_map
from pages.components.progress import follow
from pages.components.state import action, choose, pick
from pages.components.text import callout, heading, muted, plain_label, show_figures, show_table
from pages.components.uploader import uploader
from ugs_core.basics.disk import zip_bytes
from ugs_core.basics.errors import listing
from ugs_core.basics.findings import Finding
from ugs_core.basics.language import in_this_voice, tr
from ugs_core.city.city import City, CityError
from ugs_core.city.config import CityConfig
from ugs_core.city.schema import LAYER_TITLES, REQUIRED_LAYERS
from ugs_core.city.templates import blank_templates
from ugs_core.present.maps.city import city_picture
from ugs_core.present.tables.city import city_figures, finding_line, findings_table, serious_first, sources_table
from ugs_core.workspace.cities import accept_doubts, city_archive, city_choices, city_name, is_saved, owner_of
from ugs_core.workspace.city_work import (
    adopt_draft,
    checking,
    edit_city,
    may_edit,
    own_folder,
    remove_city,
    rename_city,
    start_draft,
    upload_city,
)
from ugs_core.workspace.desk import Desk
from ugs_core.workspace.draft import Draft


def manage_city(desk: Desk) -> None:
    names = city_choices()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        about = tr("The city that every page plans. Your decisions on sites stay with their own city.")
        pick(st.selectbox, tr("City"), "city", names, desk.city_key, desk.switch_city, about)
        if st.button(tr("Plan this city"), type="primary", help=tr("Go to the map.")):
            st.switch_page("pages/plan.py")
        _actions(desk)
    if desk.user and (owner := owner_of(desk.folder)):
        muted(tr("It belongs to {owner}.", owner=owner))
    other_boundaries(desk)
    try:
        city = desk.city
    except CityError as error:
        callout("error", tr("This city cannot be planned as it is. Edit it to correct what is refused below."))
        show_table(findings_table(error.findings))
        return
    show_figures(city_figures(city))
    _questions(city.doubts, None, (lambda doubt: accept_doubts(own_folder(desk), [doubt])) if may_edit(desk) else None)
    _details(desk, city)
    add_missing(desk, city)


def _actions(desk: Desk) -> None:
    own = is_saved(desk.city_key) and may_edit(desk)
    st.button(
        tr("Edit") if own else tr("Edit a copy"),
        on_click=action(partial(edit_city, desk)),
        help=tr("Replace a layer, or correct how it is read."),
    )
    with st.popover(tr("Rename"), disabled=not may_edit(desk)):
        text_field(
            tr("New name"),
            "rename city",
            city_name(desk.folder),
            partial(rename_city, desk),
            tr("Press Enter to apply it."),
        )
    with st.popover(tr("Delete"), disabled=not own, key=f"deleting {desk.city_key}"):
        callout(
            "warning",
            tr(
                "Delete {name} and its files? This cannot be undone. Saved scenarios stay.", name=city_name(desk.folder)
            ),
        )
        st.button(
            tr("Yes, delete this city"),
            type="primary",
            on_click=action(partial(remove_city, desk), tr("The city is deleted.")),
        )
    archive = partial(city_archive, desk.folder)
    st.download_button(
        tr("Download this city"), archive, "city.zip", on_click="ignore", help=tr("A zip, to keep or to pass on.")
    )


def _details(desk: Desk, city: City) -> None:
    left, right = st.columns(2)
    with left:
        show_map(desk, city_picture(city), "data-map")
    with right:
        show_table(findings_table(city.findings), 460)
    if city.sources:
        heading(tr("Sources"))
        show_table(sources_table(city))


def _questions(findings: Iterable[Finding], draft: Draft | None, accept: Callable[[Finding], None] | None) -> None:
    """What needs a decision, each with its answers."""
    for number, finding in enumerate(serious_first(findings)):
        if not (finding.kind in ("refused", "doubt") or finding.fixes):
            continue
        callout({"refused": "error", "doubt": "warning"}.get(finding.kind, "info"), finding_line(finding))
        with st.container(horizontal=True):
            for fix in finding.fixes if draft else ():
                assert draft
                st.button(
                    plain_label(fix.label),
                    key=f"fix {number} {fix.label}",
                    on_click=action(partial(draft.apply, finding.layer, fix)),
                )
            if finding.kind == "doubt" and accept:
                about = tr("Until then, this doubt is on every page and export.")
                st.button(
                    tr("The data is right"),
                    key=f"accept {number}",
                    on_click=action(partial(accept, finding)),
                    help=about,
                )


def own_files(desk: Desk) -> None:
    draft = desk.draft
    _about_the_city(desk)
    layers = {
        layer: tr("{title} (needed)", title=title) if layer in REQUIRED_LAYERS else title
        for layer, title in LAYER_TITLES.items()
    }
    layer = choose(
        st.pills,
        tr("Layer"),
        "layer",
        layers | {"zip": tr("Or a whole city as a zip")},
        tr("Parks and residents are needed."),
    )
    with st.container(border=True):
        if layer == "zip":
            uploader(tr("City"), "upload city", partial(upload_city, desk), tr("A zip of a city's folder."))
        else:
            layer_form(draft, layer)
    if missing := [str(LAYER_TITLES[layer]).lower() for layer in REQUIRED_LAYERS if not draft.layer(layer).file]:
        muted(tr("Still needed: {named}.", named=listing(missing)))
        return
    job = checking(desk)
    seen, checked = job.version, job.answer
    follow(desk, "draft", seen)
    if isinstance(checked, CityError):
        muted(tr("The city cannot be planned yet. Answer below, or use the fields of that layer above."))
        _questions(checked.findings, draft, None)
    elif checked is not None:
        show_figures(city_figures(checked))
        _questions(checked.findings, draft, lambda doubt: draft.edit(accepted=[*draft.config.accepted, doubt.code]))
        st.button(
            tr("Save and plan"),
            type="primary",
            on_click=action(partial(adopt_draft, desk)),
            help=tr("Keep this city and open it."),
        )
        _details(desk, checked)


def _about_the_city(desk: Desk) -> None:
    def store(key: str, text: str) -> None:
        desk.draft.edit(**{key: text or CityConfig.model_fields[key].default})

    fields = {
        "name": (tr("Name of the city"), tr("Shown on every page and export.")),
        "currency": (
            tr("Currency"),
            tr("Its code, such as USD or GBP. It is used once you say what a playground costs."),
        ),
        "borough_name": (
            tr("Word for what holds a budget"),
            tr("Such as district or ward. The pages and the report then use it."),
        ),
        "zone_name": (tr("Word for a zone"), tr("Such as neighbourhood or ZIP code.")),
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for key, (label, about) in fields.items():
            text_field(label, f"city {key}", getattr(desk.draft.config, key), partial(store, key), about)
    with st.container(horizontal=True):
        st.download_button(
            tr("Blank templates"),
            in_this_voice(lambda: zip_bytes(blank_templates())),
            "templates.zip",
            on_click="ignore",
            help=tr("A table for each layer."),
        )
        st.button(
            tr("Start a new city"), on_click=start_draft, args=(desk,), help=tr("Empty this form. Saved cities stay.")
        )
