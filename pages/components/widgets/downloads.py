"""Buttons that download the files of the plan on view."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from ugs_core.present.exports.plan import list_workbook
from ugs_core.present.report.files import brief_name, brief_pdf, briefs_archive
from ugs_core.present.view import PlanView
from ugs_core.utils.language import tr, with_current_locale
from ugs_core.workspace.session import Session


def file_button(label: str, build: Callable[[], bytes | str], name: str, **more: Any) -> None:
    """Offer a file that is built on a press, while the button spins, and in the reader's language."""
    st.download_button(label, with_current_locale(build), name, on_click="ignore", **more)


def download_button(session: Session, label: str, build: Callable[[], bytes] | None, name: str, **more: Any) -> None:
    """Offer a file of the plan on view, but not while that plan belongs to earlier settings."""
    result = session.latest_result()
    is_off = build is None or result is None or result.scenario != session.scenario
    more.setdefault("key", name)
    file_button(label, build or bytes, name, disabled=is_off, **more)


def titled(session: Session, view: PlanView) -> PlanView:
    """Return the view under the scenario name that its exported files should bear."""
    return PlanView(session.for_export(view.result), view.allocation)


def list_button(session: Session, view: PlanView, borough: int | None) -> None:
    name = None if borough is None else view.boroughs["borough"][borough]
    one = _the_one(view, borough)
    file = "list.xlsx" if one is None else f"list_{view.file_name_of(one)}.xlsx"
    build = partial(list_workbook, titled(session, view), name)
    download_button(session, tr("This list (Excel)"), build, file, type="tertiary", icon=":material/download:")


def brief_button(session: Session, view: PlanView, borough: int | None, **looks: Any) -> None:
    """Offer the one-page brief of the borough on view or, if several are on view, a zip of all their briefs."""
    one = _the_one(view, borough)
    view = titled(session, view)
    runtime = session.runtime.change(user=session.user)
    if one is None:
        build = partial(briefs_archive, view, runtime)
        download_button(session, tr("A page for each borough"), build, "briefs.zip", **looks)
    else:
        build = partial(brief_pdf, view, one, runtime)
        download_button(session, tr("Its one-page brief (PDF)"), build, brief_name(view, one), **looks)


def _the_one(view: PlanView, chosen: int | None) -> int | None:
    """Return the only planned borough if there is just one, and otherwise the chosen borough or None."""
    return int(view.boroughs.index[0]) if len(view.boroughs) == 1 else chosen
