"""Stage 1, explained."""

import streamlit as st

from pages.components.browser.text import bullets, muted, show_chart, show_table
from pages.components.money.funds_panel import funds_panel
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.controls import control_grid
from pages.components.widgets.editors import borough_editor
from pages.components.widgets.progress import planned
from ugs_core.present.charts.budgets import budget_chart
from ugs_core.present.contracts import pooling_sentences
from ugs_core.present.summary import budget_sentences
from ugs_core.present.tables.plan import stage_one_table
from ugs_core.settings.topics.fairness import FACTORS
from ugs_core.utils.language import tr

session = open_page("budgets")
sidebar(session)
result = planned(session)
explanation = st.container()
if session.scenario.by_contract:
    control_grid(session, ["pool_unspent"], 2)
funds_panel(session, result)
with st.expander(tr("Edit the weights and caps of the four factors")):
    control_grid(session, [f"{factor}_{part}" for part in ("weight", "cap") for factor in FACTORS], 4)
    control_grid(session, ["rho_power", "compute_rho"], 4)
with st.expander(tr("State a borough's priority or budget outright")):
    borough_editor(session)
if result is not None:
    with explanation:
        bullets([*budget_sentences(result), *pooling_sentences(result), *result.assumed])
    show_table(stage_one_table(result))
    muted(
        tr(
            "Held by: the largest rise or cut that δ allows, the borough's minimum, or the city total, which runs out "
            "at that priority."
        )
    )
    show_chart(budget_chart(result), "budgets")
