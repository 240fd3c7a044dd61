"""The plan, year by year."""

from functools import partial

import streamlit as st

from pages.components.browser.state import bound
from pages.components.browser.text import callout, heading, muted, show_chart, show_table, strong
from pages.components.money.assets_panel import assets_panel
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.controls import control, control_grid, pick_view
from pages.components.widgets.downloads import file_button
from pages.components.widgets.editors import development_editor, growth_editor, yearly_editor
from pages.components.widgets.maps import show_map
from pages.components.widgets.progress import computed, planned
from ugs_core.present.charts.programme import timeline_chart
from ugs_core.present.exports.answers import programme_archive
from ugs_core.present.maps.plan import year_picture
from ugs_core.present.tables.held_back import HELD_BACK, held_back_sentence, held_back_table
from ugs_core.present.tables.plan import kind_table
from ugs_core.present.tables.programme import (
    capital_table,
    contract_table,
    left_out_sentences,
    timing_sentence,
    year_table,
)
from ugs_core.questions.years.phasing import phase
from ugs_core.utils.language import tr

session = open_page("years")
sidebar(session, one_split=True)
on_view = None
if (result := planned(session)) is not None:
    split, carry, amounts, files = st.columns(4, vertical_alignment="bottom")
    with split:
        view = pick_view(result)
        on_view = view
    with carry:
        control(session, "carry_over")
    with amounts.popover(tr("Money in each year"), width="stretch", help=tr("By default it is spread evenly.")):
        yearly_editor(session)
    muted(
        tr(
            "Today's upkeep is spread evenly over the years. A project's whole added cost falls in the year it is "
            "done, and it serves people from that year on."
        )
    )
    if view.by_contract:
        control_grid(session, ["parks_per_year"], 4)
    with st.expander(tr("How the city changes: growth, developments, wear and prices")):
        control_grid(session, ["wear", "inflation", "discount_rate", "first_year", "use_condition"], 5)
        growth_editor(session)
        development_editor(session)
    programme = computed(session, "years", view.key, lambda job: phase(view.result, view.allocation, job.runtime))
    if programme is None:
        show_table(kind_table(view))
    else:
        with files:
            file_button(
                tr("Download the programme"),
                partial(programme_archive, programme),
                "programme.zip",
                width="stretch",
                help=tr("Projects and yearly costs, as Excel and CSV."),
            )
        for sentence in left_out_sentences(programme):
            callout("warning", sentence)
        left, right = st.columns(2, vertical_alignment="center")
        with left:
            show_chart(timeline_chart(programme), "timeline")
        with right:
            show_table(year_table(programme))
        muted(timing_sentence(programme))
        year = min(session.choices.get("year", 1), result.scenario.years)
        st.slider(
            tr("Year on the map"),
            0,
            result.scenario.years,
            help=tr("Year 0 is today."),
            **bound("year", year, lambda new: session.choices.update(year=new)),
        )
        with st.container(horizontal=True, key="map-row"):
            show_map(session, year_picture(view, programme, year), "years-map")
            with st.container(key="projects"):
                strong(tr("Done in year {year}", year=year))
                show_table(
                    contract_table(view, year=year) if view.by_contract else capital_table(view, programme, year)
                )
    if (held_back := held_back_table(view)).rows():
        heading(str(HELD_BACK))
        muted(held_back_sentence(view))
        show_table(held_back)
assets_panel(session, on_view)
