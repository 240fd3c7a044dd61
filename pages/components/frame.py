"""What surrounds every page: navigation, theme, and a net under errors."""

import logging
from pathlib import Path
from typing import Any

import streamlit as st

from pages.components.state import MESSAGES, current_desk
from pages.components.text import callout
from ugs_core.basics.errors import InputError, SolverError
from ugs_core.basics.paths import ASSETS, ROOT
from ugs_core.present.words import escape
from ugs_core.workspace.desk import Desk
from ugs_core.workspace.jobs import UNEXPECTED

# The planner's steps, each with its pages.
STEPS = {
    "Data": {"data": "Data"},
    "Plan": {"plan": "Plan", "sites": "Sites", "budgets": "Budgets", "years": "Years", "settings": "Settings"},
    "Compare": {"compare": "Compare", "equity": "Equity", "money": "Value of money"},
    "Check": {
        "robustness": "Robustness",
        "sensitivity": "Sensitivity",
        "calibration": "Calibration",
        "method": "Method",
    },
    "Export": {"export": "Export"},
}
PAGES = {name: title for pages in STEPS.values() for name, title in pages.items()}
HOME = "plan"
ROUTED = "routed"


def run() -> None:
    st.set_page_config("UGS Planner", "🌳", "wide", initial_sidebar_state=320)
    page = _navigation()
    styles = (Path(__file__).parent / "theme.css", ASSETS / "tables.css", ASSETS / "legend.css")
    st.html(f"<style>{''.join(path.read_text('utf-8') for path in styles)}</style>")
    try:
        page.run()
    except (InputError, SolverError) as error:
        callout("error", str(error))
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        callout("error", UNEXPECTED)


def open_page(title: str) -> Desk:
    """The first call of every page."""
    if ROUTED not in st.session_state:
        # Because of the pages folder, a server's first request skips app.py. This switches to our routing.
        _navigation()
        st.rerun()
    desk = current_desk()
    if st.query_params.to_dict() != (address := desk.bookmark()):
        st.query_params.from_dict(address)
    with st.container():
        _links(title)
        _heading(title, desk)
        for kind, message in st.session_state.pop(MESSAGES, ()):
            callout(kind, message)
    return desk


def _links(title: str) -> None:
    """The planner's steps, then the pages of the step in hand."""
    current = next(step for step, pages in STEPS.items() if title in pages.values())
    with st.container(horizontal=True, vertical_alignment="center", key="navigation"):
        for number, (step, pages) in enumerate(STEPS.items(), 1):
            with st.container(width="content", key=f"step-{'current' if step == current else number}"):
                st.page_link(f"pages/{next(iter(pages))}.py", label=f"{number} {step}")
        if len(STEPS[current]) > 1:
            with st.container(horizontal=True, horizontal_alignment="right", key="pages"):
                for name, label in STEPS[current].items():
                    st.page_link(f"pages/{name}.py", label=label)


def _heading(title: str, desk: Desk) -> None:
    try:
        about, notice = f"{desk.city.name} · {desk.scenario.name}", desk.city.notice
    except InputError:  # the page says why when it needs the city
        about, notice = desk.scenario.name, ""
    badge = f'<span class="ugs-notice">{escape(notice)}</span>' if notice else ""
    st.html(f'<div class="ugs-title"><h1>{title}</h1><span>{escape(about)}</span>{badge}</div>')


def _navigation() -> Any:
    st.session_state[ROUTED] = True
    current_desk()
    # No icons: Streamlit would fetch a page's icon from Google, for the browser's tab.
    pages = {
        name: st.Page(
            ROOT / "pages" / f"{name}.py", title=title, url_path=name if name != HOME else "home", default=name == HOME
        )
        for name, title in PAGES.items()
    }
    # The default page has no path of its own, so a hidden twin answers to its name.
    twin = st.Page(
        lambda: st.switch_page(pages[HOME], query_params=st.query_params.to_dict()),
        title=PAGES[HOME],
        url_path=HOME,
        visibility="hidden",
    )
    return st.navigation([*pages.values(), twin], position="hidden")
