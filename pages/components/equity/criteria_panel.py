"""The Equity page's panel of the city's own criteria, their maps, and what the plans do for priority residents."""

import streamlit as st

from pages.components.browser.messages import messages_of
from pages.components.browser.state import action, choose, optional_number
from pages.components.browser.text import callout, heading, muted, show_table
from pages.components.widgets.controls import slider
from pages.components.widgets.editors import editor, number
from pages.components.widgets.maps import show_map
from ugs_core.planning.results.point_warnings import about_points
from ugs_core.planning.results.result import Result
from ugs_core.present.maps.points import points_picture
from ugs_core.present.priority import has_priority, priority_meaning
from ugs_core.present.tables.points import TIES, criteria_table, priority_table, top_parks_table, weight_sentence
from ugs_core.present.view import PlanView
from ugs_core.settings.descriptions import describe
from ugs_core.utils.errors import listing
from ugs_core.utils.language import tr
from ugs_core.workspace.editing.criteria import (
    WORSE,
    column_options,
    criteria_grid,
    criteria_settings,
    layer_words,
    starting_criteria,
    with_criterion,
)
from ugs_core.workspace.session import Session

TOP_PARKS = 30


def criteria_panel(session: Session, result: Result | None) -> None:
    criteria = session.scenario.criteria
    with st.container(key="criteria"):
        with st.expander(
            tr("Your priorities: points for heat, health, deprivation or any other figure"), bool(criteria)
        ):
            _new_criterion(session)
            if criteria:
                criteria_editor(session)
            else:
                _offer_a_start(session)
        if criteria:
            left, right = st.columns(2)
            with left:
                slider(session, "points_weight", 0.0, 6.0, 0.5)
            with right:
                _who_has_priority(session)
        if result is not None and criteria and result.scenario.criteria == criteria:
            _points(session, PlanView.of(result, session.choices.get("allocation", "")))


def _who_has_priority(session: Session) -> None:
    setting = describe("priority_points")
    optional_number(
        setting.title,
        "field priority_points",
        session.scenario.priority_points,
        lambda points: session.set({"priority_points": points}),
        setting.help,
        tr("Nearest to a fifth of the residents"),
    )


def _offer_a_start(session: Session) -> None:
    starts = starting_criteria(session.city, session.runtime.cache)
    if starts:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(tr("Start from what the city has"), on_click=action(lambda: session.set({"criteria": starts})))
            muted(listing(start["name"] for start in starts))
    muted(tr("For other figures, add areas or a raster as the layer Indicators, on the Data page."))


def _new_criterion(session: Session) -> None:
    columns = column_options(session.city)
    ends = {str(words): key for key, words in WORSE.items()}
    form = f"new criterion {len(session.scenario.criteria)}"  # a new, empty one once a criterion is added

    def add() -> None:
        column, worse, part, points = (
            st.session_state[f"{form} {own}"] for own in ("column", "worse", "part", "points")
        )
        scenario = with_criterion(session.scenario, columns.get(column), ends[worse], part, points)
        session.use(scenario)
        session.choices["criterion"] = scenario.criteria[-1].title

    with st.form(form, border=False):
        column, worse, part, points, button = st.columns([5, 2, 2, 2, 3], vertical_alignment="bottom")
        column.selectbox(tr("Column"), list(columns), None, key=f"{form} column", placeholder=tr("Choose a column"))
        worse.selectbox(tr("Worse when"), list(ends), key=f"{form} worse")
        part.number_input(tr("Worst part (%)"), 1, 99, 40, 5, key=f"{form} part")
        points.number_input(tr("Points"), 0.1, 1000.0, 1.0, 1.0, "%g", key=f"{form} points")
        button.form_submit_button(tr("Add the criterion"), on_click=action(add, cause="new criterion"), width="stretch")
    messages_of("new criterion")


def criteria_editor(session: Session) -> None:
    text = st.column_config.TextColumn
    one_of = st.column_config.SelectboxColumn
    columns = {
        "name": text(tr("Name"), help=tr("Optional.")),
        "column": text(tr("Column")),
        "layer": one_of(tr("Read from"), options=list(layer_words().values())),
        "worse": one_of(tr("Worse when"), options=list(map(str, WORSE.values()))),
        "worst_part": number(tr("Worst part (%)")),
        "points": number(tr("Points")),
        "bands": text(tr("Or fixed bands"), help=tr("Each a value and its points, such as 30: 1; 35: 2.")),
    }
    editor(
        session,
        "criteria",
        criteria_grid(session.scenario),
        lambda rows: session.set({"criteria": criteria_settings(rows)}),
        column_config=columns,
        num_rows="dynamic",
    )


def _points(session: Session, view: PlanView) -> None:
    setup = view.result.setup
    muted(weight_sentence(setup))
    show_table(criteria_table(setup))
    for warning in about_points(setup):
        callout("warning", warning)
    titles = {None: tr("Points in all")} | {own.title: own.title for own in setup.scenario.criteria}
    shown = choose(st.columns(3)[0].selectbox, tr("On the map"), "criterion", titles, "")
    show_map(session, points_picture(view, shown), "points-map")
    if has_priority(view.result):
        heading(tr("Priority residents"))
        muted(priority_meaning(setup))
        show_table(priority_table(view.result))
    heading(tr("The parks with the most points"))
    show_table(top_parks_table(view, TOP_PARKS), 300)
    muted(f"{TIES} " + tr("To see what funding them in this order would do, open Compare."))
