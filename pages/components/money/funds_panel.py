"""The Money page's panel on funds: their list, what each pays in which year, and what a fund is worth."""

import streamlit as st

from pages.components.browser.messages import messages_of
from pages.components.browser.state import action, choose
from pages.components.browser.text import bullets, muted, show_table
from pages.components.widgets.controls import pick_view
from pages.components.widgets.editors import editor, number
from pages.components.widgets.progress import computed
from ugs_core.planning.results.funding import left_of_funds
from ugs_core.planning.results.result import Result
from ugs_core.present.tables.funds import fund_table, funded_contracts_table, has_funds, worth_paragraph
from ugs_core.present.view import PlanView
from ugs_core.questions.money.fund_worth import fund_worth
from ugs_core.settings.topics.projects import project_names
from ugs_core.utils.currency import currency_code
from ugs_core.utils.errors import listing
from ugs_core.utils.language import tr, translated
from ugs_core.workspace.editing.funds import fund_grid, fund_settings, usual_limits, with_fund
from ugs_core.workspace.session import Session


def funds_panel(session: Session, result: Result | None) -> None:
    with st.expander(tr("Funds: grants, charges and reserves on top of the budget"), bool(session.scenario.funds)):
        _new_fund(session)
        if session.scenario.funds:
            fund_editor(session)
        if result is not None and result.scenario.funds and result.scenario.funds == session.scenario.funds:
            _use_of_funds(session, result)


def _new_fund(session: Session) -> None:
    limits = usual_limits(session.city, session.scenario)
    form = f"new fund {len(session.scenario.funds)}"  # a new, empty one once a fund is added

    def add() -> None:
        name, amount, use = (st.session_state[f"{form} {field}"] for field in ("name", "amount", "use"))
        session.use(with_fund(session.scenario, name, amount, limits[use]))

    with st.form(form, border=False):
        name, amount, use, button = st.columns([3, 2, 4, 2], vertical_alignment="bottom")
        name.text_input(tr("Name of the fund"), max_chars=80, key=f"{form} name")
        amount.text_input(tr("Amount ({currency})", currency=currency_code(session.currency)), key=f"{form} amount")
        use.selectbox(tr("It can pay for"), list(limits), key=f"{form} use")
        button.form_submit_button(tr("Add the fund"), on_click=action(add, cause="new fund"), width="stretch")
    messages_of("new fund")


def fund_editor(session: Session) -> None:
    text = st.column_config.TextColumn
    kinds = listing(map(translated, project_names(session.scenario.catalogue).values()), 30)
    years = tr("From 1, or the calendar's once first_year is set. Blank: no limit.")
    columns = {
        "name": text(tr("Fund")),
        "amount": number(tr("Amount")),
        "first_year": number(tr("First year"), help=years),
        "last_year": number(tr("Last year"), help=years),
        "boroughs": text(tr("Boroughs"), help=tr("Names, with semicolons between them. Blank: all.")),
        "kinds": text(tr("Kinds of work"), help=tr("With semicolons between them. Blank: all.")),
        "most_deprived": number(tr("Most deprived (%)"), help=tr("Only parks among this part of the residents.")),
        "min_points": number(
            tr("Least points"), help=tr("Only parks with this many, by the criteria on the Equity page.")
        ),
    }
    editor(
        session,
        "funds",
        fund_grid(session.scenario),
        lambda rows: session.set({"funds": fund_settings(rows)}),
        column_config=columns,
        num_rows="dynamic",
    )
    if kinds:
        muted(tr("The kinds of work are {list}.", list=kinds))


def _use_of_funds(session: Session, result: Result) -> None:
    with st.columns(3)[0]:
        view = pick_view(result)
    if not has_funds(view):
        return
    show_table(fund_table(view))
    bullets(left_of_funds(view.outcome))
    if (contracts := funded_contracts_table(view)).rows():
        show_table(contracts, 260)
        muted(tr("A fund may pay for works that the budget would have paid for, and so free money for other parks."))
    _worth(session, view)


def _worth(session: Session, view: PlanView) -> None:
    names = {fund.name: fund.name for fund in view.result.scenario.funds}
    fund = choose(st.columns(3)[0].selectbox, tr("What is a fund worth?"), "fund", names, "")
    worth = computed(
        session,
        "fund worth",
        (view.key, fund),
        lambda job: fund_worth(view.result, fund, view.allocation, job.runtime),
        tr("Plan without it"),
        tr("Says what the plan would lose, in a paragraph for an application."),
    )
    if worth is not None:
        bullets([worth_paragraph(worth, view)])
