"""What money buys in each borough."""

import streamlit as st

from pages.components.browser.state import choose, remembered
from pages.components.browser.text import heading, muted, show_chart, show_table
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.controls import pick_view
from pages.components.widgets.prices import ask_price
from pages.components.widgets.progress import computed, planned
from ugs_core.present.charts.value import value_chart
from ugs_core.present.tables.plan import objective_table
from ugs_core.present.tables.value import basis, target_table, value_table
from ugs_core.questions.money.value import least_budget, value_of_money
from ugs_core.utils.language import tr

session = open_page("money")
sidebar(session, one_split=True)
ask_price(session, even_if_set=True)
if (result := planned(session)) is not None:
    left, right = st.columns(2)
    with left:
        view = pick_view(result)
        currency = result.setup.currency
    if caveat := basis(result.scenario):
        muted(caveat)
    heading(tr("What does the next million buy?"))
    muted(tr("Each borough is planned again at nine other budgets."))
    value = computed(
        session, "value", view.key, lambda job: value_of_money(view.result, view.allocation, runtime=job.runtime)
    )
    if value is None:
        show_table(objective_table(view))
    else:
        names = {name: name for name in value.boroughs["borough"]} or {"": ""}
        show_chart(
            value_chart(
                value, choose(right.selectbox, tr("Highlight"), "curve", names, tr("One borough's curve.")), currency
            ),
            "value",
        )
        show_table(value_table(value, view))
        muted(tr("What a borough could give back is money that it cannot usefully spend on the sites it has."))

    heading(tr("What does a target cost?"))
    percent = st.columns(2)[0].slider(
        tr("Share to reach in each borough"),
        0,
        100,
        format=tr("%.0f%%"),
        help=tr("Of residents visiting a park."),
        **remembered("target", 85),
    )
    least = computed(
        session,
        "target",
        (view.key, percent),
        lambda job: least_budget(view.result, percent / 100, runtime=job.runtime),
        tr("Find the least budgets"),
        tr("Ignores δ and the minimum budgets."),
    )
    if least is not None:
        show_table(target_table(least, view.boroughs, currency))
        muted(tr("A dash: no budget reaches the target with these sites. The site finder can propose more."))
