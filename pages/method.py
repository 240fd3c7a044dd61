"""The model in plain words, then in formulas."""

import streamlit as st

from pages.components.frame import open_page
from ugs_core.basics.paths import ROOT

open_page("Method")
with st.container(key="prose"):
    st.markdown((ROOT / "docs" / "method.md").read_text("utf-8").removeprefix("# Method"))
