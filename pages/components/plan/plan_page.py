"""The first screen: a few figures, the map, and the ranked projects beside it."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.components.browser.state import HIDDEN_LABEL, choose, pick
from pages.components.browser.text import bullets, callout, heading, muted, show_figures, show_table
from pages.components.plan.decisions_panel import decisions_panel
from pages.components.plan.ranked import open_site, ranked_list
from pages.components.plan.site_panel import site_panel, spot_panel
from pages.components.plan.welcome import welcome
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.controls import control_grid, pick_shading, pick_view
from pages.components.widgets.downloads import brief_button, list_button
from pages.components.widgets.maps import show_map
from pages.components.widgets.prices import ask_price
from pages.components.widgets.progress import computed, planned
from ugs_core.present.contracts import firmness, moved_sentence
from ugs_core.present.maps.backdrop import middle_of
from ugs_core.present.maps.plan import plan_picture, ranked_in, site_picture
from ugs_core.present.maps.web import clicked_site
from ugs_core.present.proof import objective_meaning
from ugs_core.present.summary import headline_figures
from ugs_core.present.tables.access import walk_and_reach
from ugs_core.present.tables.assumptions import assumption_tables
from ugs_core.present.tables.held_back import held_back_sentence
from ugs_core.present.tables.plan import borough_table, kind_table, objective_table, search_sentence
from ugs_core.present.view import PlanView
from ugs_core.present.words import escape
from ugs_core.questions.reasons.catchment import catchment
from ugs_core.utils.arrays import Ints
from ugs_core.utils.language import Phrase, counted, tr
from ugs_core.workspace.session import Session

PANELS = {"projects": Phrase("Projects"), "new": Phrase("New sites"), "boroughs": Phrase("Boroughs")}
FINDER = ["propose_sites", "propose_area_m2", "area_exponent", "propose_spacing", "propose_from", "max_new_parks"]


def plan_page(address: str, panel: str | None = None) -> None:
    """Draw the Plan page. `panel` names the list to open beside the map when the planner arrives."""
    session = open_page(address)
    if session.choices.pop("arrived", False) and panel:
        session.choices |= {"panel": panel, "site": None}
    welcome(session)
    sidebar(session, one_split=True)
    if (result := planned(session, session.choices.get("allocation", ""))) is None:
        decisions_panel(session, None)
        return
    view = PlanView.of(result, session.choices.get("allocation", ""))
    borough = session.choices.get("borough")
    show_figures(headline_figures(view, borough if borough in view.boroughs.index and len(view.boroughs) > 1 else None))
    first_screen = st.container(key="first-screen")
    with st.container(key="firmness"):
        funded = _firmness(session, view)
    with first_screen:
        _first_screen(session, view, funded)
    st.html('<span id="cautions"></span>')
    with st.container():  # always one element, so that the widgets below are not redrawn
        for warning in view.warnings:
            callout("warning", warning)
    decisions_panel(session, view)
    heading(tr("Borough by borough"))
    muted(
        tr(
            "Share is the part of residents expected to visit a park. L1 is how much expected walks differ between "
            "residents; people with no park in reach walk nowhere, so read the two together."
        )
    )
    show_table(borough_table(view))
    if moved := moved_sentence(view):
        muted(moved)
    muted(objective_meaning(view))
    muted(walk_and_reach(view))
    heading(tr("What the money buys"))
    show_table(kind_table(view))
    muted(f"{held_back_sentence(view)} {search_sentence(view)}")
    with (assumed := st.expander(tr("What this plan assumes, and on whose word"), key="assumed", on_change="rerun")):
        if assumed.open:
            bullets(result.assumed)
            for table in assumption_tables(result.city, result.scenario):
                show_table(table)


def _firmness(session: Session, view: PlanView) -> Ints | None:
    """Show how the plan holds up under other assumptions, and return how often each site is funded under them.

    Return None until that is known, or if the plan is not made by contract.
    """
    found = (
        computed(session, "firmness", view.key, lambda job: firmness(view, job.runtime)) if view.by_contract else None
    )
    if found is None:
        return None
    muted(" ".join(found.sentences))
    return found.times_funded


def _first_screen(session: Session, view: PlanView, funded: Ints | None) -> None:
    adding = session.choices.get("panel") == "new"
    ask_price(session)
    with st.container(horizontal=True, vertical_alignment="center", key="controls"):
        pick_view(view.result, **HIDDEN_LABEL, **({"width": 150} if len(view.result.outcomes) > 2 else {}))
        names = ("sites shading", "opportunity") if adding else ("shading", "need")
        on_a_sheet = session.choices.get("site") in set(view.sites["site_id"])  # whose map shows its catchment
        shading = pick_shading(view.result, *names, disabled=on_a_sheet, **HIDDEN_LABEL)
        borough = None
        if len(view.boroughs) > 1:
            boroughs = {None: tr("All boroughs"), **view.boroughs["borough"]}
            borough = choose(st.selectbox, tr("Borough"), "borough", boroughs, "", **HIDDEN_LABEL)
        site = _find_site(session, view)
        if warnings := view.warnings:
            cautions = counted(len(warnings), "{n} caution", "{n} cautions")
            st.html(f'<a class="ugs-notice" href="#cautions">{escape(cautions)}</a>', width="content")

    def clicked(shape: dict[str, Any]) -> None:
        open_site(session, clicked_site(shape))
        if "borough" in shape:
            session.choices |= {"spot": (shape["lng"], shape["lat"])} if adding else {"borough": shape["borough"]}

    spot = session.choices.get("spot")
    drawn = None if site is None else catchment(view.outcome, site.name, session.choices.get("project", ""))
    if drawn is None:
        picture = replace(ranked_in(plan_picture(view, shading, new_sites=adding), view, borough), highlight=spot)
    else:
        picture = site_picture(view, site.name, drawn)
    with st.container(horizontal=True, key="map-row"):
        show_map(session, picture, "plan-map", focus=borough, on_click=clicked, zoom_on_click=not adding)
        with st.container(key="projects"):
            if drawn is None and spot is None:
                _lists(session, view, borough, funded)
                return
            st.button(tr("← Back to the list"), key="back", type="tertiary", on_click=open_site, args=(session, None))
            site_panel(session, view, site, drawn) if drawn else spot_panel(session, *session.choices["spot"])


def _find_site(session: Session, view: PlanView) -> Any:
    """Draw the search box for parks, and return the row of the site whose sheet is open, or None."""
    sites = view.sites
    # Two parks can share a name, and the widget tells options apart by their text.
    called = sites["title"] + ", " + sites["borough"]
    called = called.mask(called.duplicated(keep=False), called + " (" + sites["site_id"] + ")")
    names = dict(zip(sites["site_id"], called, strict=True))
    chosen = session.choices.get("site") if session.choices.get("site") in names else None
    title = tr("Find a park")
    pick(
        st.selectbox,
        title,
        "site picker",
        names,
        chosen,
        partial(open_site, session),
        "",
        placeholder=title,
        **HIDDEN_LABEL,
    )
    return None if chosen is None else sites[sites["site_id"] == chosen].iloc[0]


def _lists(session: Session, view: PlanView, borough: int | None, funded: Ints | None) -> None:
    panel = choose(st.segmented_control, tr("List"), "panel", PANELS, "", width="stretch", **HIDDEN_LABEL)
    name = None if borough is None else view.boroughs["borough"][borough]
    if panel == "boroughs":
        muted(objective_meaning(view) + " " + tr("L1 is how much residents' walks differ: lower is more even."))
        show_table(objective_table(view))
        return
    if panel == "new":
        muted(tr("Click an empty place on the map to add a site of your own, or housing to come."))
        with st.container(horizontal=True):
            with st.popover(tr("Site finder"), help=tr("It proposes candidates where a park would help most.")):
                muted(tr("Its candidates are areas to search, not available land."))
                if not session.scenario.area_exponent:
                    muted(
                        tr(
                            "A park's size does not add to its appeal, which flatters small parks: try an area "
                            "exponent above 0."
                        )
                    )
                control_grid(session, FINDER, 2)
            st.button(
                tr("Add by position"),
                on_click=lambda: session.choices.update(spot=middle_of(view.city, borough, view.cache)),
            )
    ranked_list(session, view, name, funded, new_only=panel == "new")
    if panel == "projects":
        with st.container(horizontal=True, key="list-files"):
            list_button(session, view, borough)
            brief_button(session, view, borough, type="tertiary", icon=":material/download:")
