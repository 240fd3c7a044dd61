"""Find a city by its name, look after the open one, or bring your own files."""

import streamlit as st

from pages.components.browser.state import choose
from pages.components.data.city_panels import manage_city, own_files
from pages.components.data.fetching import download_montreal, find_city
from pages.components.shell.frame import open_page
from ugs_core.utils.language import tr

session = open_page("data")
session.jobs.forget("plan")  # no plan is shown here, and the city may be about to change

if session.choices.pop("go to plan", False):
    st.switch_page("pages/plan.py")
find_city(session)
sections = {"open": tr("The open city"), "own": tr("Your own files"), "montreal": tr("Real Montreal")}
section = choose(
    st.segmented_control,
    tr("Data"),
    "data section",
    sections,
    "",
    "own" if session.draft.started else "open",
    label_visibility="collapsed",
)
{"open": manage_city, "own": own_files, "montreal": download_montreal}[section](session)
