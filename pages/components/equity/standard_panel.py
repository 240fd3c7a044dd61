"""The Equity page's panels on the standard of access: who meets it, and its cost in money and in visits."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.components.browser.state import bound, choose, pick, pick_several, remembered
from pages.components.browser.text import bullets, muted, show_chart, show_table
from pages.components.widgets.controls import control_grid
from pages.components.widgets.maps import show_map
from pages.components.widgets.progress import computed
from ugs_core.city.layers.amenities import amenities_of
from ugs_core.present.charts.trade_off import distinct_points, trade_off_chart
from ugs_core.present.maps.plan import plan_picture
from ugs_core.present.tables.access import groupings
from ugs_core.present.tables.meeting_standard import (
    left_table,
    standard_cost_sentences,
    standard_sentence,
    standard_table,
)
from ugs_core.present.tables.plan import project_table
from ugs_core.present.view import PlanView
from ugs_core.present.words import percent
from ugs_core.questions.money.min_cost_cover import TRADE_OFF_STEPS, cost_of_standard, trade_off
from ugs_core.settings.descriptions import built_in_name
from ugs_core.settings.fields import AGE_NAMES, AGES
from ugs_core.utils.language import tr
from ugs_core.workspace.session import Session


def standard_controls(session: Session) -> None:
    control_grid(session, ["standard", "objective", *["standard_money"] * (session.scenario.objective == "standard")])
    if session.scenario.standard == "own":
        _own_standard(session)


def _own_standard(session: Session) -> None:
    own = session.scenario.own_standard
    size, amenity, distance, ages = st.columns(4)

    def store(key: str, value: object) -> None:
        session.set({f"own_standard.{key}": value})

    def state(key: str, value: object) -> dict[str, Any]:
        return bound(f"own standard {key}", value, partial(store, key))

    size.number_input(
        tr("A park of at least (m²)"),
        0.0,
        step=1000.0,
        format="%.0f",
        help=tr("0 for any."),
        **state("area_m2", float(own.area_m2)),
    )
    kinds = {
        key: built_in_name(key) or tr("Anything") for key in ("", *sorted(amenities_of(session.city)), own.amenity)
    }
    about = tr("One of the amenities that the city records.")
    pick(
        amenity.selectbox, tr("That has"), "own standard amenity", kinds, own.amenity, partial(store, "amenity"), about
    )
    distance.number_input(
        tr("Within (m)"),
        min(1.0, float(own.metres)),
        5000.0,
        step=50.0,
        format="%.0f",
        help=tr("On foot."),
        **state("metres", float(own.metres)),
    )
    with ages:
        names = {age: str(AGE_NAMES[age]) for age in AGES}
        pick_several(tr("For"), "own standard ages", names, own.ages, partial(store, "ages"), tr("Whom it concerns."))


def gaps_panel(session: Session, view: PlanView) -> None:
    muted(standard_sentence(view))
    with st.container(horizontal=True, key="map-row"):
        show_map(session, replace(plan_picture(view, "standard"), marks=None), "standard-map")
        with st.container(key="projects"):
            by = choose(
                st.selectbox, tr("By"), "standard by", groupings(view.result), tr("How to group residents."), "borough"
            )
            show_table(standard_table(view, by))


def reaching_panel(session: Session, view: PlanView) -> None:
    target = st.slider(
        tr("Share to bring up to the standard"),
        0,
        100,
        format=tr("%.0f%%"),
        help=tr("In the whole city."),
        **remembered("reach target", 95),
    )
    found = computed(
        session,
        "reaching",
        (view.key, target),
        lambda job: cost_of_standard(view.result, target / 100, runtime=job.runtime),
    )
    if found is not None:
        bullets(standard_cost_sentences(found))
        if len(found.projects):
            show_table(project_table(PlanView.of(found.result, "")), 260)
        if len(found.left):
            show_table(left_table(found, 50), 200)


def trade_off_panel(session: Session, view: PlanView) -> None:
    scenario = view.result.scenario.change(objective="standard", standard_money=1)
    points = computed(
        session,
        "trade-off",
        (view.city, scenario, view.allocation),
        lambda job: trade_off(view.result, view.allocation, runtime=job.runtime),
        tr("Chart the standard against visits"),
        tr("Plans six times, with more and more of the money for the standard."),
    )
    if points is None:
        return
    if len(distinct_points(points)) < 2:
        muted(tr("Nothing is traded here: every part of the money gives the same standard and the same visits."))
        return
    show_chart(trade_off_chart(points), "trade-off")
    now = session.scenario.standard_money if session.scenario.objective == "standard" else 0.0

    def plan_at(part: float) -> None:
        session.set({"objective": "standard", "standard_money": part})

    steps = {part: percent(part, 0) for part in TRADE_OFF_STEPS}
    about = tr("Every page then follows it.")
    pick(st.segmented_control, tr("Plan at this point"), "trade-off point", steps, now, plan_at, about)
