"""The one question that puts a plan in the city's own money."""

from functools import partial

import streamlit as st

from pages.components.state import action
from pages.components.text import muted
from ugs_core.planning.money import at_borrowed_prices, is_montreal
from ugs_core.settings.prices import playground_cost
from ugs_core.utils.language import tr
from ugs_core.workspace.city_work import set_prices
from ugs_core.workspace.session import Session


def ask_price(session: Session, *, even_if_set: bool = False) -> None:
    borrowed = at_borrowed_prices(session.city, session.scenario)
    if not borrowed and not (even_if_set and not is_montreal(session.city)):
        return
    question = tr("What does a playground cost here?")
    with st.container(horizontal=True, vertical_alignment="center", key="price-question"):
        with st.popover(question, icon=":material/payments:"), st.form("prices", border=False):
            muted(
                tr(
                    "Include its fees and set-up. Our other starting prices and the budget per resident are scaled "
                    "from it. Refine them in Settings."
                )
            )
            st.number_input(
                tr("One new playground, all in"),
                min_value=0.0,
                value=None if borrowed else playground_cost(session.scenario),
                step=1000.0,
                format="%.0f",
                key="playground cost",
            )
            st.text_input(
                tr("Currency"),
                session.scenario.currency or session.city.currency,
                max_chars=12,
                key="playground currency",
            )
            st.form_submit_button(tr("Set the prices"), type="primary", on_click=action(partial(_store, session)))
        if borrowed:
            muted(tr("Until you say, amounts are Montreal's prices, in Canadian dollars."))


def _store(session: Session) -> None:
    set_prices(session, st.session_state["playground cost"], st.session_state["playground currency"])
