"""Who is served, today and planned."""

import streamlit as st

from pages.components.frame import open_page
from pages.components.pickers import pick_view
from pages.components.progress import planned
from pages.components.sidebar import sidebar
from pages.components.state import choose
from pages.components.text import muted, show_chart, show_table
from ugs_core.present.access import MEASURES, groupings, measures_chart, measures_table

desk = open_page("Equity")
sidebar(desk)
if (result := planned(desk)) is not None:
    left, middle, right = st.columns(3)
    by = choose(
        left.selectbox,
        "Group residents by",
        "grouping",
        groupings(result),
        "Deprivation is offered if the city has data on it.",
    )
    titles = {name: title for name, (title, _) in MEASURES.items()}
    measure = choose(middle.selectbox, "Measure", "measure", titles, "The Method page defines each.")
    with right:
        view = pick_view(result)
    show_chart(measures_chart(result, by, measure), "measures")
    show_table(measures_table(view, by))
    muted(
        "A ten-minute walk counts any open park, whatever its borough; it is longer than the reach that the plan "
        "assumes."
    )
