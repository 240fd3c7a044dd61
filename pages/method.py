"""The model in plain words, then in formulas."""

import streamlit as st

from pages.components.shell.frame import open_page
from ugs_core.present.report.method import method_text

open_page("method")
with st.container(key="prose"):
    st.markdown(method_text())
