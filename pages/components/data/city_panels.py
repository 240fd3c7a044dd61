"""The Data page's panels for the open city, and for the city that is being put together from files."""

from collections.abc import Callable, Iterable
from functools import partial

import streamlit as st

from pages.components.browser.messages import forget_all, messages_of
from pages.components.browser.state import action, choose, pick
from pages.components.browser.text import callout, heading, muted, plain_label, show_figures, show_table
from pages.components.data.fetching import add_missing, other_boundaries
from pages.components.data.fields import text_field
from pages.components.data.park_types import edit_park_types, show_park_types
from pages.components.data.uploads import first_files, layer_form
from pages.components.widgets.downloads import file_button
from pages.components.widgets.maps import show_map
from pages.components.widgets.progress import follow
from pages.components.widgets.uploader import uploader
from ugs_core.city.city import City, CityError
from ugs_core.city.config import CityConfig
from ugs_core.city.schema import LAYER_TITLES, REQUIRED_LAYERS
from ugs_core.city.templates import blank_templates
from ugs_core.present.maps.city import city_picture
from ugs_core.present.tables.city import city_figures, finding_line, findings_table, serious_first, sources_table
from ugs_core.utils.disk import zip_bytes
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import Finding, FindingKind, Fix
from ugs_core.utils.language import tr
from ugs_core.workspace.city_work import (
    adopt_draft,
    checking,
    edit_city,
    may_edit,
    mend_city,
    own_folder,
    remove_city,
    rename_city,
    upload_city,
    what_saving_does,
)
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.cities import accept_doubts, city_archive, city_choices, city_name, is_saved, owner_of


def manage_city(session: Session) -> None:
    names = city_choices()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        about = tr("The city that every page plans. Your decisions on sites stay with their own city.")
        pick(st.selectbox, tr("City"), "city", names, session.city_key, session.switch_city, about)
        if st.button(tr("Plan this city"), type="primary", help=tr("Go to the map.")):
            st.switch_page("pages/plan.py")
        _actions(session)
    if session.user and (owner := owner_of(session.folder)):
        muted(tr("It belongs to {owner}.", owner=owner))
    other_boundaries(session)
    try:
        city = session.city
    except CityError as error:
        callout("error", tr("This city cannot be planned as it is. Edit it to correct what is refused below."))
        show_table(findings_table(error.findings))
        return
    show_figures(city_figures(city))
    accept = (lambda doubt: accept_doubts(own_folder(session), [doubt])) if may_edit(session) else None
    _questions(city.doubts, partial(mend_city, session), accept)
    show_park_types(city, partial(edit_city, session))
    _details(session, city)
    add_missing(session, city)


def _actions(session: Session) -> None:
    own = is_saved(session.city_key) and may_edit(session)
    st.button(
        tr("Edit") if own else tr("Edit a copy"),
        on_click=action(partial(edit_city, session)),
        help=tr("Replace a layer, or correct how it is read."),
    )
    with st.popover(tr("Rename"), disabled=not may_edit(session)):
        text_field(
            tr("New name"),
            "rename city",
            city_name(session.folder),
            partial(rename_city, session),
            tr("Press Enter to apply it."),
        )
    with st.popover(tr("Delete"), disabled=not own, key=f"deleting {session.city_key}"):
        callout(
            "warning",
            tr(
                "Delete {name} and its files? This cannot be undone. Saved scenarios stay.",
                name=city_name(session.folder),
            ),
        )
        st.button(
            tr("Yes, delete this city"),
            type="primary",
            on_click=action(partial(remove_city, session), tr("The city is deleted.")),
        )
    archive = partial(city_archive, session.folder)
    file_button(tr("Download this city"), archive, "city.zip", help=tr("A zip, to keep or to pass on."))


def _details(session: Session, city: City) -> None:
    left, right = st.columns(2)
    with left:
        show_map(session, city_picture(city, session.runtime.cache), "data-map")
    with right:
        show_table(findings_table(city.findings), 460)
    if city.sources:
        heading(tr("Sources"))
        show_table(sources_table(city))


def _questions(
    findings: Iterable[Finding], mend: Callable[[str, Fix], None], accept: Callable[[Finding], None] | None
) -> None:
    """Draw each finding that needs the planner's decision, with a button for each possible answer."""
    for number, finding in enumerate(serious_first(findings)):
        if not (finding.kind in (FindingKind.REFUSED, FindingKind.DOUBT) or finding.fixes):
            continue
        callout(
            {FindingKind.REFUSED: "error", FindingKind.DOUBT: "warning"}.get(finding.kind, "info"),
            finding_line(finding),
        )
        with st.container(horizontal=True):
            for fix in finding.fixes:
                st.button(
                    plain_label(fix.label),
                    key=f"fix {number} {fix.label}",
                    on_click=action(partial(mend, finding.layer, fix)),
                )
            if finding.kind == FindingKind.DOUBT and accept:
                about = tr("Until then, this doubt is on every page and export.")
                st.button(
                    tr("The data is right"),
                    key=f"accept {number}",
                    on_click=action(partial(accept, finding)),
                    help=about,
                )


def own_files(session: Session) -> None:
    draft = session.draft
    with st.container():
        if effect := what_saving_does(draft):
            callout("info", effect)
    _about_the_city(session)
    first_files(session)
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
            uploader(tr("City"), "upload city", partial(upload_city, session), tr("A zip of a city's folder."))
        else:
            layer_form(draft, layer)
    if missing := [str(LAYER_TITLES[layer]).lower() for layer in REQUIRED_LAYERS if not draft.file_names(layer)]:
        muted(tr("Still needed: {list}.", list=listing(missing)))
        return
    job = checking(session)
    seen = job.version
    checked = job.answer
    follow(session, "draft", seen)
    if isinstance(checked, CityError):
        muted(tr("The city cannot be planned yet. Answer below, or use the fields of that layer above."))
        _questions(checked.findings, draft.apply, None)
    elif checked is not None:
        show_figures(city_figures(checked))
        _questions(
            checked.findings, draft.apply, lambda doubt: draft.edit(accepted=[*draft.config.accepted, doubt.code])
        )
        edit_park_types(draft, checked)
        st.button(
            tr("Save and plan"),
            type="primary",
            on_click=action(partial(_save, session), cause="save city"),
            help=plain_label(effect) or tr("Keep this city and open it."),
        )
        messages_of("save city", with_plan_error=False)
        _details(session, checked)


def _save(session: Session) -> None:
    adopt_draft(session)
    forget_all()  # they were about the form


def _about_the_city(session: Session) -> None:
    def store(key: str, text: str) -> None:
        session.draft.edit(**{key: text or CityConfig.model_fields[key].default})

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
            text_field(label, f"city {key}", getattr(session.draft.config, key), partial(store, key), about)
    with st.container(horizontal=True):
        file_button(
            tr("Blank templates"),
            lambda: zip_bytes(blank_templates()),
            "templates.zip",
            help=tr("A table for each layer."),
        )
        st.button(
            tr("Start a new city"),
            on_click=action(session.drafts.start_over),
            help=tr("Empty this form. Saved cities stay."),
        )
