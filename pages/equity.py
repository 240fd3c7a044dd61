"""Who is served under each split, and the price of fairness."""

from functools import partial
from typing import get_args

import streamlit as st

from pages.components.browser.state import action, choose
from pages.components.browser.text import heading, muted, show_chart, show_table
from pages.components.equity.criteria_panel import criteria_panel
from pages.components.equity.standard_panel import gaps_panel, reaching_panel, standard_controls, trade_off_panel
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.controls import control, pick_view, slider
from pages.components.widgets.progress import computed, planned
from ugs_core.planning.results.result import Result
from ugs_core.present.charts.access import measures_chart
from ugs_core.present.charts.equity import frontier_chart, has_a_shape, lorenz_chart, telling_index
from ugs_core.present.tables.access import ACCESS_MEASURES, groupings, measures_table, walk_and_reach
from ugs_core.present.tables.equity import INDICES, SPLIT_MEASURES, allocation_table
from ugs_core.questions.money.frontier import frontier
from ugs_core.settings.topics.run import Allocation
from ugs_core.utils.language import tr

session = open_page("equity")
sidebar(session)


def price_of_fairness(result: Result) -> None:
    city = result.city
    scenario = result.scenario
    heading(tr("The price of fairness"))
    muted(tr("The curve joins plans made at several degrees of priority for the worst served."))
    # With projects it takes minutes in a large city, and would start again at each change of a criterion.
    on_request = tr("Draw the curve") if scenario.catalogue else ""
    with st.container():
        curve = computed(
            session, "frontier", (city, scenario), lambda job: frontier(city, scenario, job.runtime), on_request
        )
    with st.container():
        titles = {name: title for name, (title, _) in INDICES.items() if has_a_shape(result, curve, name)}
        if titles:
            about = tr("What the height shows.")
            index = choose(st.segmented_control, tr("Fairness as"), "index", titles, about, telling_index(result))
            show_chart(frontier_chart(result, curve, index), "frontier")
        elif curve is not None:
            muted(tr("Those plans come out as one or two, so there is no curve to draw."))


result = planned(session)
criteria_panel(session, result)
heading(tr("The splits compared"))
splits = get_args(Allocation)
left, middle, right = st.columns([4, 3, 3], vertical_alignment="center")
with left:
    slider(session, "inequality_aversion", 0.0, 10.0, 0.5)
with middle:
    control(session, "equity_in_boroughs")
if set(session.scenario.allocations) != set(splits):
    about = tr("Adds proportional, citywide and equity to every page. Each run then takes a few seconds more.")
    right.button(
        tr("Plan all five splits"),
        type="primary",
        on_click=action(partial(session.set, {"allocations": splits})),
        help=about,
    )

if result is not None:
    show_table(allocation_table(result))
    muted(SPLIT_MEASURES)
    price_of_fairness(result)
    with st.container():
        if (lorenz := lorenz_chart(result)) is not None:
            heading(tr("How evenly visits are shared (Lorenz curve)"))
            show_chart(lorenz, "lorenz")

    heading(tr("Group by group"))
    left, middle, right = st.columns(3)
    by = choose(
        left.selectbox,
        tr("Group residents by"),
        "grouping",
        groupings(result),
        tr("Deprivation is offered if the city has data on it."),
    )
    titles = {name: title for name, (title, _) in ACCESS_MEASURES.items()}
    measure = choose(middle.selectbox, tr("Measure"), "measure", titles, tr("The Method page defines each."))
    with right:
        view = pick_view(result)
    show_chart(measures_chart(result, by, measure), "measures")
    show_table(measures_table(view, by))
    muted(walk_and_reach(view))

heading(tr("A standard of access"))
standard_controls(session)
if result is not None:
    gaps_panel(session, view)
    heading(tr("What would it cost to reach a share?"))
    reaching_panel(session, view)
    trade_off_panel(session, view)
