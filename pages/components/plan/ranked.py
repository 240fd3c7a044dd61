"""The ranked list of projects beside the map."""

from pathlib import Path

import streamlit as st

from pages.components.browser.state import action
from pages.components.browser.text import muted
from ugs_core.present.maps.web import clicked_site
from ugs_core.present.tables.plan import ranked_rows
from ugs_core.present.view import PlanView
from ugs_core.present.words import escape
from ugs_core.utils.arrays import Ints
from ugs_core.utils.language import tr
from ugs_core.workspace.session import Session

SCRIPT = (Path(__file__).parent / "ranked.js").read_text("utf-8")


def ranked_list(
    session: Session, view: PlanView, borough: str | None, funded: Ints | None, *, new_only: bool = False
) -> None:
    def opened() -> None:
        if row := st.session_state["ranked"].get("opened"):
            open_site(session, clicked_site(row), row["project"])

    if not (rows := ranked_rows(view, borough, new_only, funded)):
        muted(tr("This plan builds no new park here.") if new_only else tr("This plan has no project here."))
        return
    headings = (tr("Best value first. Click one for its sheet."), tr("Cost, people gained"))
    st.html(f'<div class="ugs-ranked-head">{"".join(f"<span>{escape(text)}</span>" for text in headings)}</div>')
    draw = st.components.v2.component(
        "ranked", html='<div class="ugs-ranked" role="group"></div>', js=SCRIPT, isolate_styles=False
    )
    data = {"rows": rows, "last": session.choices.get("last site", "").encode().hex(), "label": headings[0]}
    draw(data=data, key="ranked", on_opened_change=action(opened))


def open_site(session: Session, site: str | None, project: str = "") -> None:
    session.choices |= {"site": site, "project": project, "spot": None} | ({"last site": site} if site else {})
