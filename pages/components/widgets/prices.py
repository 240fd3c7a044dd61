"""The question of what a playground costs, whose answer puts a plan in the city's own prices and currency."""

from functools import partial

import streamlit as st

from pages.components.browser.state import action
from pages.components.browser.text import muted
from ugs_core.planning.money import at_borrowed_prices, is_montreal
from ugs_core.settings.prices import playground_cost
from ugs_core.utils.language import tr
from ugs_core.workspace.city_work import may_edit, set_prices
from ugs_core.workspace.session import Session


def ask_price(session: Session, *, even_if_set: bool = False) -> None:
    borrowed = at_borrowed_prices(session.city, session.scenario)
    if not borrowed and not (even_if_set and not is_montreal(session.city)):
        return
    question = tr("What does a playground cost here?")
    with st.container(horizontal=True, vertical_alignment="center", key="price-question"):
        with st.popover(question, icon=":material/payments:"):
            _form(session, None if borrowed else playground_cost(session.scenario))
        if borrowed:
            muted(tr("Until you say, amounts are Montreal's prices, in Canadian dollars."))


def _form(session: Session, cost: float | None) -> None:
    with st.form("prices", border=False):
        muted(
            tr(
                "Include its fees and set-up. Our other starting prices and the budget per resident are scaled from "
                "it. Refine them in Settings."
            )
        )
        if may_edit(session):
            muted(tr("The city keeps this price for new scenarios, even after Undo. Answer again to correct it."))
        label = tr("One new playground, all in")
        st.number_input(label, min_value=0.0, value=cost, step=1000.0, format="%.0f", key="playground cost")
        currency = session.scenario.currency or session.city.currency
        st.text_input(tr("Currency"), currency, max_chars=12, key="playground currency")
        store = action(partial(_store, session))
        st.form_submit_button(tr("Set the prices"), type="primary", on_click=store)


def _store(session: Session) -> None:
    set_prices(session, st.session_state["playground cost"], st.session_state["playground currency"])
