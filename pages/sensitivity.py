"""How the figures move with the settings."""

from functools import partial
from typing import Any

import streamlit as st

from pages.components.browser.state import choose, remembered
from pages.components.browser.text import callout, heading, muted, show_chart, show_table
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.controls import pick_view
from pages.components.widgets.downloads import file_button
from pages.components.widgets.editors import range_editor
from pages.components.widgets.progress import computed, planned
from ugs_core.present.charts.sweeps import sweep_chart
from ugs_core.present.exports.plan import lone_csv_file
from ugs_core.present.tables.sweeps import FIGURES, sweep_table
from ugs_core.questions.uncertainty.sweeps import steps, sweep
from ugs_core.settings.descriptions import describe, money_setting, numeric_settings, usual_range
from ugs_core.utils.language import tr
from ugs_core.utils.paths import saved_cases
from ugs_core.workspace.editing.relevance import idle_settings

session = open_page("sensitivity")
sidebar(session)
KINDS = {0: tr("Each guess in turn (tornado)"), 1: tr("One setting"), 2: tr("Two settings")}


def axis(number: int, default: str, taken: list[str]) -> tuple[str, list[float]]:
    what, low, high, count = st.columns([4, 2, 2, 2])
    idle = idle_settings(session.city, session.scenario)
    titles = {key: describe(key).title for key in numeric_settings() if key not in (*taken, *idle)}
    key = choose(what.selectbox, tr("Setting"), f"axis {number}", titles, tr("Any setting that is a number."), default)
    span = usual_range(session.scenario, key)
    ends = [
        cell.number_input(
            name,
            format="%g",
            help=tr("Percentages go in as fractions: 0.3 for 30 %."),
            **remembered(f"{name} {key}", end),
        )
        for cell, name, end in zip((low, high), (tr("From"), tr("To")), span, strict=True)
    ]
    return key, steps(
        key,
        ends[0],
        ends[1],
        count.number_input(tr("Steps"), 2, 25, help=tr("Each is a full plan."), **remembered(f"steps {number}", 5)),
    )


if (result := planned(session)) is not None:
    muted(tr("Which settings matter? The city is planned again as one or two of them vary, all else staying as it is."))
    kind = choose(st.segmented_control, tr("Vary"), "sweep", KINDS, tr("The city is planned again for each value."))
    vary: dict[str, Any] = {}
    for number, default in list(enumerate((money_setting(session.scenario), "delta")))[:kind]:
        vary |= [axis(number, default, list(vary))]
    city = session.city
    scenario = session.scenario
    table = computed(
        session,
        "sweep",
        (city, scenario, str(vary)),
        lambda job: sweep(city, scenario, vary, folder=saved_cases(), runtime=job.runtime),
    )
    if table is not None:
        left, middle, right = st.columns(3, vertical_alignment="bottom")
        titles = {name: title for name, (title, _) in FIGURES.items()}
        figure = choose(left.selectbox, tr("Figure"), "sweep figure", titles, tr("What the chart shows."), "gain")
        with middle:
            allocation = pick_view(result).allocation if kind != 1 else ""
        with right:
            file_button(
                tr("Download the table"),
                partial(lone_csv_file, table, city),
                "sweep.csv",
                help=tr("Every figure of every scenario."),
            )
        for problem in set(table["problem"]) - {""}:
            callout("warning", tr("No plan for some values. {reason}", reason=problem))
        show_chart(sweep_chart(table, figure, allocation), "sweep chart")
        muted(
            tr(
                "A guess about people moves today's share too, so the gain over today says more about the plan than "
                "the share does."
            )
        )
        with st.expander(tr("The same as a table")):
            show_table(sweep_table(table, session.currency))

    if not kind:
        heading(tr("Ranges of the guesses"))
        range_editor(session)
