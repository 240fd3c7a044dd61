"""The frame around every page, which provides the navigation and the theme, and shows errors that a page raises."""

import json
import logging
from pathlib import Path
from typing import Any

import streamlit as st

from pages.components.browser.messages import fill_tray, forget, open_tray, start_drawing
from pages.components.browser.state import current_session
from pages.components.browser.text import callout, plain_label
from pages.components.browser.visitor import language, language_switch
from pages.components.shell.download_store import keep_downloads_alive
from pages.components.shell.scenario_menu import scenario_menu
from ugs_core.city.city import CityError
from ugs_core.present.words import escape
from ugs_core.utils.errors import InputError, SolverError
from ugs_core.utils.language import Locale, Phrase, counted, set_locale, tr
from ugs_core.utils.paths import ASSETS, ROOT
from ugs_core.workspace.jobs.runner import UNEXPECTED
from ugs_core.workspace.session import Session

# Each page's title, and its tabs by address. An address is the name of a script, and never changes.
PAGES = {
    Phrase("Plan"): {"plan": Phrase("Plan")},
    Phrase("Compare"): {"compare": Phrase("Compare")},
    Phrase("Equity"): {"equity": Phrase("Equity")},
    Phrase("Money"): {
        "budgets": Phrase("How it is split"),
        "years": Phrase("Year by year"),
        "money": Phrase("What more would buy"),
    },
    Phrase("Check"): {
        "robustness": Phrase("Robustness"),
        "sensitivity": Phrase("Sensitivity"),
        "calibration": Phrase("Calibration"),
        "method": Phrase("Method"),
    },
    Phrase("Export"): {"export": Phrase("Export")},
    Phrase("Data"): {"data": Phrase("Data")},
    Phrase("Settings"): {"settings": Phrase("Settings")},
}
TITLES = {address: title for title, tabs in PAGES.items() for address in tabs} | {"sites": Phrase("Plan")}
HOME = "plan"
ROUTED = "routed"


def run() -> None:
    st.set_page_config("UGS Planner", "🌳", "wide", initial_sidebar_state=320)
    keep_downloads_alive()
    start_drawing()
    page = _navigation()
    styles = (Path(__file__).parent / "theme.css", ASSETS / "tables.css", ASSETS / "legend.css")
    st.html(f"<style>{_streamlit_words()}{''.join(path.read_text('utf-8') for path in styles)}</style>")
    st.html(f'<script>document.documentElement.lang = "{language()}"</script>', unsafe_allow_javascript=True)
    try:
        page.run()
    except CityError as error:  # the Data page shows these itself, with their answers
        callout("error", f"{error}\n{tr('Mend this on the Data page.')}")
    except (InputError, SolverError) as error:
        callout("error", str(error))
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        callout("error", UNEXPECTED)
    fill_tray()


def open_page(address: str) -> Session:
    """Draw a page's heading and tabs, keep its URL up to date, and return the session. Every page calls this first."""
    if ROUTED not in st.session_state:
        # Because of the pages folder, a server's first request skips app.py. This switches to our routing.
        _navigation()
        st.rerun()
    session = current_session()
    if session.choices.get("page") != address:
        forget()
    session.turn_to(address)
    not_kept = ""
    try:
        chosen = {"lang": language()} if "chosen language" in st.session_state else {}
        if st.query_params.to_dict() != (bookmark := session.bookmark() | chosen):
            st.query_params.from_dict(bookmark)
    except InputError as error:
        not_kept = tr("Your unsaved settings would not outlast a refresh. {error}", error=error)
    with st.container():
        _heading(TITLES[address], session)
        if len(tabs := PAGES[TITLES[address]]) > 1:
            with st.container(horizontal=True, key="tabs"):
                for name, label in tabs.items():
                    _link(name, label, "tab", name == address)
        if not_kept:
            callout("warning", not_kept)
        _unapplied_edits(session, address)
    open_tray()
    return session


def _unapplied_edits(session: Session, address: str) -> None:
    """Warn of unapplied edits in tables on other pages, so that they are not mistaken for part of the plan."""
    for page in dict.fromkeys(grid.page for grid in session.grids.values() if grid.edited and grid.page != address):
        message = tr(
            "A table on the page “{page}” has edits that no plan uses yet. Go back, and press Apply or Discard.",
            page=PAGES[TITLES[page]].get(page, TITLES[page]),
        )
        callout("warning", message)


def _link(address: str, label: str, kind: str, current: bool) -> None:
    with st.container(width="content", key=f"{kind}-{'current' if current else address}"):
        st.page_link(f"pages/{address}.py", label=str(label))


def _heading(title: str, session: Session) -> None:
    try:
        about = f"{session.remit.title} · {session.title}"
        cautions = session.city.cautions
    except InputError:  # the page says why when it needs the city
        about = session.title
        cautions = ()
    with st.container(horizontal=True, vertical_alignment="center", key="navigation"):
        for name, tabs in PAGES.items():
            _link(next(iter(tabs)), name, "page", name == title)
        with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center", key="visitor"):
            if title != TITLES["data"]:
                scenario_menu(session)
            if session.user:
                st.button(tr("Sign out"), type="tertiary", on_click=st.logout, help=plain_label(session.user))
            language_switch()
    st.html(f'<div class="ugs-title"><h1>{escape(title)}</h1><span>{escape(about)}</span>{_notice(cautions)}</div>')


def _notice(cautions: tuple[str, ...]) -> str:
    """Return HTML for the first warning about the city, which expands to show any others."""
    if not cautions:
        return ""
    first, *others = map(escape, cautions)
    if not others:
        return f'<span class="ugs-notice">{first}</span>'
    more = escape(counted(len(others), "And {n} more doubt.", "And {n} more doubts."))
    lines = "".join(f"<li>{line}</li>" for line in others)
    return f'<details class="ugs-notice"><summary>{first} <u>{more}</u></summary><ul>{lines}</ul></details>'


def _navigation() -> Any:
    st.session_state[ROUTED] = True
    set_locale(Locale(language()))
    # No icons: Streamlit would fetch a page's icon from Google, for the browser's tab.
    pages = {
        name: st.Page(
            ROOT / "pages" / f"{name}.py",
            title=str(title),
            url_path=name if name != HOME else "home",
            default=name == HOME,
        )
        for name, title in TITLES.items()
    }
    # The default page has no path of its own, so a hidden twin answers to its name.
    twin = st.Page(
        lambda: st.switch_page(pages[HOME], query_params=st.query_params.to_dict()),
        title=str(TITLES[HOME]),
        url_path=HOME,
        visibility="hidden",
    )
    return st.navigation([*pages.values(), twin], position="hidden")


def _streamlit_words() -> str:
    """Return CSS variables with the translated text that the style sheets display.

    The text is Streamlit's own labels, which have no setting, and the words shown while a page is busy.
    """
    words = {"upload": tr("Upload"), "limit": tr("or drop a file here"), "skip": tr("Skip to the page")}
    words |= {"working": tr("Working…"), "drawing": tr("Drawing the map…")}
    return (
        ":root {"
        + "".join(f"--ugs-{name}: {json.dumps(text, ensure_ascii=False)};" for name, text in words.items())
        + "}"
    )
