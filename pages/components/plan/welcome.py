"""The buttons that lead from the first screen back to saved work, or from the demo to a real city."""

from functools import partial

import streamlit as st

from pages.components.browser.state import action
from pages.components.browser.text import plain_label
from ugs_core.utils.language import tr
from ugs_core.workspace.city_work import start_new_city
from ugs_core.workspace.last_work import last_work, resume
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.cities import DEMO_KEY, MONTREAL_KEY, city_folders


def welcome(session: Session) -> None:
    work = last_work(session)
    with st.container(horizontal=True, vertical_alignment="center", key="welcome"):
        if work:
            label = tr("Continue with {work}", work=plain_label(work.title))
            st.button(label, type="primary", on_click=action(partial(resume, session, work)))
        if session.city_key != DEMO_KEY:
            return
        if st.button(tr("Plan your own city"), type="secondary" if work else "primary"):
            start_new_city(session)
            st.switch_page("pages/data.py")
        if MONTREAL_KEY in city_folders():
            st.button(tr("Open real Montreal"), on_click=action(partial(session.switch_city, MONTREAL_KEY)))
        elif st.button(tr("Get real Montreal")):
            session.choices["data section"] = "montreal"
            st.switch_page("pages/data.py")
