"""Replace the guesses about people with values fitted to observed visits."""

from functools import partial

import streamlit as st

from pages.components.browser.state import action
from pages.components.browser.text import bullets, heading, muted, show_chart, show_table
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.downloads import file_button
from pages.components.widgets.progress import computed
from pages.components.widgets.uploader import uploader
from ugs_core.city.templates import visit_templates
from ugs_core.present.charts.calibration import fit_chart
from ugs_core.present.tables.assumptions import assumption_tables
from ugs_core.present.tables.calibration import fit_sentences, parameter_table
from ugs_core.questions.calibration.fit import Fit
from ugs_core.utils.disk import zip_bytes
from ugs_core.utils.language import tr
from ugs_core.workspace.editing.edits import fit_upload

session = open_page("calibration")
sidebar(session)
muted(
    tr(
        "How much people mind walking, and how often they stay home, are guesses until you fit them to real visits. "
        "Bring one of these:"
    )
)
bullets(
    [
        tr(
            "A survey, one row per respondent: the park visited (or none), the home as a position, an id or a zone, "
            "and if known the age."
        ),
        tr("Flows, as from phone data: the same, with the number of visitors in each row."),
        tr("Counts, one row per park: its id and its visitors, all over the same period."),
    ]
)
file_button(
    tr("Blank templates"), lambda: zip_bytes(visit_templates()), "visits.zip", help=tr("A table for each of the three.")
)


def use(fit: Fit) -> None:
    session.use(fit.apply(session.scenario))


def take(files: dict[str, bytes]) -> None:
    session.choices["visits"] = files, session.scenario  # so that applying the fit does not fit again


uploader(tr("Observed visits"), "upload visits", take, tr("CSV or Excel. It is not kept once you leave."))
if (visits := session.choices.get("visits")) is not None:
    files, scenario = visits
    key = (session.city, scenario, *files.items())
    if (
        fit := computed(session, "fit", key, partial(fit_upload, session.city, scenario, files), of_the_plan=False)
    ) is not None:
        left, right = st.columns(2)
        with left:
            show_table(parameter_table(fit))
            bullets(fit_sentences(fit))
            apply = action(
                partial(use, fit), tr("The sliders now hold the fit. The Robustness page can draw scenarios from it.")
            )
            st.button(
                tr("Apply the fit to this scenario"),
                type="primary",
                on_click=apply,
                disabled=not fit.parameters["identified"].any(),
                help=tr("Undo takes it back."),
            )
        with right:
            show_chart(fit_chart(fit), "fit")
else:
    heading(tr("What is assumed now"))
    show_table(assumption_tables(session.city, session.scenario)[0])
