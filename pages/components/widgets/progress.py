"""Following a background job from a page."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from pages.components.browser.state import action
from pages.components.browser.text import callout, muted
from ugs_core.planning.results.result import Result
from ugs_core.present.proof import is_proven, weakest_proof
from ugs_core.present.words import escape
from ugs_core.utils.language import Phrase, current_locale, set_locale, tr
from ugs_core.workspace.jobs.runner import Job
from ugs_core.workspace.session import Session

T = TypeVar("T")
POLL_SECONDS = 0.25
OUT_OF_DATE = Phrase("Out of date: this is the plan for earlier settings.")
# The page stays as it is meanwhile; redrawing the old plan would only delay the new one.
FIRST_ANSWER_SECONDS = 1.5


def follow(session: Session, slot: str, seen: int, about: str = "", again: Callable[[], None] | None = None) -> None:
    """Draw a job's progress and a Stop button while it runs, or the reason why it ended early.

    The page reruns as soon as the job's version differs from `seen`.
    """
    job: Job[Any] = session.jobs[slot]
    own = current_locale()

    @st.fragment(run_every=POLL_SECONDS)
    def running() -> None:
        if job.version != seen or not job.running:
            st.rerun()
        set_locale(own)  # it runs in a thread of its own
        _beside(
            lambda: st.html(_bar(job, about)),
            tr("Stop"),
            f"stop {slot}",
            job.stop.set,
            tr("End this run and keep what it has found."),
        )

    # It takes one place whatever it shows. Otherwise the fields below would move, and lose what is being typed.
    with st.container():
        if job.running or job.version != seen:
            running()
        elif not job.finished:
            _ended_early(session, slot, about, again)


def _ended_early(session: Session, slot: str, about: str, again: Callable[[], None] | None) -> None:
    job = session.jobs[slot]
    kind, message = (
        ("error", f"{job.error}\n{about}") if job.error else ("warning", tr("Stopped. {about}", about=about))
    )
    _beside(
        lambda: callout(kind, message.strip()),
        tr("Run again"),
        f"again {slot}",
        again or (lambda: session.jobs.forget(slot)),
        tr("Start over with the same settings."),
    )


def _bar(job: Job[Any], about: str) -> str:
    bar = f'<progress aria-label="{escape(job.doing)}" value="{job.fraction}"></progress>'
    return f'<div class="ugs-progress">{bar}<b>{escape(about)}</b>{escape(job.doing)}</div>'


def _beside(draw: Callable[[], object], label: str, key: str, on_click: Callable[[], None], help: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        draw()
        st.button(label, key=key, on_click=action(on_click), help=help)


def planned(session: Session, allocation: str = "") -> Result | None:
    """Return the newest result, and draw a line that says whether it is proven, provisional or out of date."""
    job = session.planning()
    status = st.container(key="status").empty()
    if not job.version and session.choices.get("awaited") is not job:
        session.choices["awaited"] = job
        status.html(_bar(job, OUT_OF_DATE if session.latest_result() else ""))
        job.wait(FIRST_ANSWER_SECONDS)
    seen = job.version
    finished = job.finished
    result = session.latest_result()
    about = ""
    if result is not None:
        current = result.scenario == session.scenario
        about = weakest_proof(result, allocation) if current else str(OUT_OF_DATE)
    with status.container():
        if finished and result is not None:
            if is_proven(result):
                muted(f"✓ {about}")
            else:
                callout("warning", about)
        else:
            follow(session, "plan", seen, about)
    return result


def computed(
    session: Session,
    slot: str,
    key: Hashable,
    work: Callable[[Job[T]], T],
    label: str = "",
    help: str = "",
    *,
    of_the_plan: bool = True,
    in_parts: bool = False,
) -> T | None:
    """Run slow work in the background, draw its progress, and return its answer, or None until there is one.

    If the work comes `in_parts`, return the answer so far. Work that is `of_the_plan` starts only when the plan is
    settled. With a `label`, the work also waits for a press of a button with that label.
    """
    asked = slot in session.jobs and session.jobs[slot].key == key
    unsettled = of_the_plan and session.plan_is_unsettled
    if unsettled or (label and not asked):
        if not asked:
            session.jobs.forget(slot)
        if label:
            start = action(partial(session.jobs.restart, slot, key, work))
            st.button(label, key=f"start {slot}", on_click=start, help=help, disabled=unsettled)
        else:
            muted(tr("This follows once the plan is settled."))
        return None
    job = session.jobs.ensure(slot, key, work)
    seen = job.version
    finished = job.finished
    follow(session, slot, seen, again=lambda: session.jobs.restart(slot, key, work))
    return job.answer if finished or in_parts else None
