"""What surrounds every page: navigation, theme, and a net under errors."""

import logging
from pathlib import Path
from typing import Any

import streamlit as st

from pages.components.state import MESSAGES, current_desk, tell
from pages.components.text import callout
from ugs_core.basics.errors import InputError, SolverError
from ugs_core.basics.paths import ASSETS, ROOT
from ugs_core.present.words import escape
from ugs_core.workspace.desk import Desk
from ugs_core.workspace.jobs import UNEXPECTED

# Each page's title, and its tabs by address. An address is the name of a script, and never changes.
PAGES = {
    "Plan": {"plan": "Plan"},
    "Compare": {"compare": "Compare"},
    "Equity": {"equity": "Equity"},
    "Money": {"budgets": "How it is split", "years": "Year by year", "money": "What more would buy"},
    "Check": {
        "robustness": "Robustness",
        "sensitivity": "Sensitivity",
        "calibration": "Calibration",
        "method": "Method",
    },
    "Export": {"export": "Export"},
    "Data": {"data": "Data"},
    "Settings": {"settings": "Settings"},
}
TITLES = {address: title for title, tabs in PAGES.items() for address in tabs} | {"sites": "Plan"}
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


def open_page(address: str) -> Desk:
    """The first call of every page."""
    if ROUTED not in st.session_state:
        # Because of the pages folder, a server's first request skips app.py. This switches to our routing.
        _navigation()
        st.rerun()
    desk = current_desk()
    desk.turn_to(address)
    try:
        if st.query_params.to_dict() != (bookmark := desk.bookmark()):
            st.query_params.from_dict(bookmark)
    except InputError as error:
        tell(f"Your unsaved settings would not outlast a refresh. {error}", "warning")
    with st.container():
        _heading(TITLES[address], desk)
        if len(tabs := PAGES[TITLES[address]]) > 1:
            with st.container(horizontal=True, key="tabs"):
                for name, label in tabs.items():
                    _link(name, label, "tab", name == address)
        for kind, message in st.session_state.pop(MESSAGES, ()):
            callout(kind, message)
    return desk


def _link(address: str, label: str, kind: str, current: bool) -> None:
    with st.container(width="content", key=f"{kind}-{'current' if current else address}"):
        st.page_link(f"pages/{address}.py", label=label)


def _heading(title: str, desk: Desk) -> None:
    try:
        about, notice = f"{desk.city.name} · {desk.scenario.name}", desk.city.notice
    except InputError:  # the page says why when it needs the city
        about, notice = desk.scenario.name, ""
    with st.container(horizontal=True, vertical_alignment="center", key="navigation"):
        for name, tabs in PAGES.items():
            _link(next(iter(tabs)), name, "page", name == title)
    badge = f'<span class="ugs-notice">{escape(notice)}</span>' if notice else ""
    st.html(f'<div class="ugs-title"><h1>{escape(title)}</h1><span>{escape(about)}</span>{badge}</div>')


def _navigation() -> Any:
    st.session_state[ROUTED] = True
    current_desk()
    # No icons: Streamlit would fetch a page's icon from Google, for the browser's tab.
    pages = {
        name: st.Page(
            ROOT / "pages" / f"{name}.py", title=title, url_path=name if name != HOME else "home", default=name == HOME
        )
        for name, title in TITLES.items()
    }
    # The default page has no path of its own, so a hidden twin answers to its name.
    twin = st.Page(
        lambda: st.switch_page(pages[HOME], query_params=st.query_params.to_dict()),
        title=TITLES[HOME],
        url_path=HOME,
        visibility="hidden",
    )
    return st.navigation([*pages.values(), twin], position="hidden")
