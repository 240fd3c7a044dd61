"""The panel under the map, which lists the planner's decisions and what each one costs."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from pages.components.browser.messages import DONE, messages_of, tell
from pages.components.browser.state import action, pick
from pages.components.browser.text import callout, heading, muted, show_table
from pages.components.browser.widget_versions import widget_holding
from pages.components.widgets.editors import editor
from pages.components.widgets.progress import computed
from pages.components.widgets.uploader import uploader
from ugs_core.planning.designs.decisions import Parks, unclear_parks
from ugs_core.present.tables.decisions import decision_line, decisions, lock_table
from ugs_core.present.view import PlanView
from ugs_core.questions.given.decision_file import ReadDecisions
from ugs_core.questions.reasons.why import lock_costs
from ugs_core.utils.language import counted, tr
from ugs_core.workspace.editing import decisions as edits
from ugs_core.workspace.editing.edits import without_decisions
from ugs_core.workspace.session import Session


def decisions_panel(session: Session, view: PlanView | None) -> None:
    def forget(site: str) -> None:
        session.use(without_decisions(session.scenario, site))

    scenario = session.scenario
    said = decisions(scenario)
    has_a_table = bool(scenario.catalogue or scenario.decisions)
    if said or has_a_table:
        heading(tr("Your decisions"))
    if has_a_table:
        _table(session, view)
    for number, (site, text) in enumerate(said.items()):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                tr("Remove"),
                key=f"forget {number}",
                on_click=action(partial(forget, site)),
                help=tr("Undo brings it back."),
            )
            muted(decision_line(view, site, text) if view else tr("{title}: {text}", title=site, text=text))
    has_locks = said or any(not row.is_a_fact for row in scenario.decisions)
    if view is not None and (has_locks or scenario.max_new_parks is not None):
        _costs(session, view)


def _table(session: Session, view: PlanView | None) -> None:
    count = len(session.scenario.decisions)
    if view is None:
        parks = edits.parks_of(session.city, session.scenario, session.runtime.cache)
    else:
        parks = view.result.setup.design_space.parks
    with st.container():  # always one element, however many questions there are
        if count:
            muted(counted(count, "{n} decision is in the table.", "{n} decisions are in the table."))
        if outside := edits.outside_sentence(session.scenario, parks):
            callout("warning", outside)
        _questions(session, parks)
    title = tr("Promises and corrections: type, paste or upload them")
    with (opened := st.expander(title, key="decisions", on_change="rerun")):
        if opened.open:
            _grid(session, parks)
            _ways_in(session, parks)


def _questions(session: Session, parks: Parks) -> None:
    """Ask which park is meant by each decision whose park name matches several parks, or none."""

    def settle(row: int, site_id: str) -> None:
        session.use(edits.with_park(session.scenario, row, site_id or None))

    for unclear in unclear_parks(session.scenario.decisions, parks):
        callout("warning", unclear.question)
        pick(
            st.selectbox,
            tr("Which park is meant in decision {number}?", number=unclear.row + 1),
            f"unclear {unclear.row} {session.scenario.decisions[unclear.row].park}",
            {**unclear.candidates, "": tr("None: remove the row")},
            None,
            partial(settle, unclear.row),
            "",
            placeholder=tr("Choose"),
        )


def _grid(session: Session, parks: Parks) -> None:
    def store(grid: pd.DataFrame) -> None:
        scenario, notes = edits.from_grid(session.scenario, grid)
        session.use(scenario)
        session.notices += notes

    muted(tr("A decision is require or forbid; or has or lacks, for an amenity. The other cells may be blank."))
    text = st.column_config.TextColumn
    columns = {
        "park": text(tr("Park"), help=tr("Its name or its id."), width="medium"),
        "decision": text(tr("Decision")),
        "project": text(
            tr("Project"), help=tr("Join several with +. If it is blank, the row is about the whole park.")
        ),
        "year": text(tr("Year"), help=tr("From 1, or the calendar's once the plan has a first year.")),
        "cost": text(tr("Cost"), help=tr("With its fees and set-up.")),
        "note": text(tr("Note"), width="medium"),
    }
    editor(session, "decisions", edits.decision_grid(session.scenario, parks), store, columns, num_rows="dynamic")


def _ways_in(session: Session, parks: Parks) -> None:
    def add(cause: str, read: Callable[[], ReadDecisions]) -> None:
        scenario, (how_many, *notes) = edits.with_more(session.scenario, read(), parks)
        session.use(scenario)
        tell(cause, DONE, how_many)
        session.notices += notes

    empty = widget_holding("pasted decisions", "")

    def add_pasted() -> None:
        text = st.session_state[empty.key]
        add(empty.name, partial(edits.pasted, text))
        empty.holds = text  # only now, so that rows that are refused stay in the field

    left, right = st.columns(2)
    with left:
        with st.form("paste decisions", border=False):
            about = tr("With their column names, or in the order of the table above.")
            st.text_area(tr("Paste rows from a spreadsheet"), key=empty.key, help=about)
            st.form_submit_button(tr("Add these rows"), on_click=action(add_pasted, cause=empty.name))
        messages_of(empty.name)
    with right:
        uploader(
            tr("Upload decisions"),
            "decisions file",
            lambda files: add("decisions file", partial(edits.uploaded, files)),
            tr("Excel or CSV. It can be the exported workbook, with its column decision filled in."),
            max_upload_size=20,
        )


def _costs(session: Session, view: PlanView) -> None:
    costs = computed(
        session,
        "locks",
        view.key,
        lambda job: lock_costs(view.result, view.allocation, runtime=job.runtime),
        tr("What does each decision cost?"),
        tr("Plans its borough again with that one decision lifted."),
    )
    if costs is not None:
        show_table(lock_table(costs, view))
