"""Replace the guesses about people with values fitted to observed visits."""

from functools import partial

import streamlit as st

from pages.components.frame import open_page
from pages.components.progress import computed
from pages.components.sidebar import sidebar
from pages.components.state import action
from pages.components.text import bullets, callout, muted, show_chart, show_table
from pages.components.uploads import uploader
from ugs_core.present.charts.calibration import fit_chart
from ugs_core.present.tables.calibration import fit_sentences, parameter_table
from ugs_core.questions.calibration.fit import Fit
from ugs_core.workspace.edits import fit_upload

desk = open_page("Calibration")
sidebar(desk)
muted(
    "How much people mind walking, and how often they stay home, are guesses until you fit them to real visits. "
    "Bring one of these:"
)
st.markdown(
    "- **A survey**, one row per respondent: `site_id` (the park visited, or `none`), the home as `lon` and `lat`, "
    "`demand_id` or `zone`, and if known `age_group`.\n"
    "- **Flows**, as from phone data: the same, with the number of `visitors` in each row.\n"
    "- **Counts**, one row per park: `site_id` and `visitors`, all over the same period."
)


def use(fit: Fit) -> None:
    desk.use(fit.apply(desk.scenario))


def take(files: dict[str, bytes]) -> None:
    desk.choices["visits"] = files, desk.scenario  # so that applying the fit does not fit again


uploader("Observed visits", "upload visits", take, "CSV or Excel. It is not kept once you leave.")
if (visits := desk.choices.get("visits")) is not None:
    files, scenario = visits
    key = (desk.city, scenario, *files.items())
    if (fit := computed(desk, "fit", key, partial(fit_upload, desk.city, scenario, files))) is not None:
        left, right = st.columns(2)
        with left:
            show_table(parameter_table(fit))
            bullets(fit_sentences(fit))
            apply = action(
                partial(use, fit), "The sliders now hold the fit. The Robustness page can draw scenarios from it."
            )
            st.button(
                "Apply the fit to this scenario",
                type="primary",
                on_click=apply,
                disabled=not fit.parameters["identified"].any(),
                help="Undo takes it back.",
            )
        with right:
            show_chart(fit_chart(fit), "fit")
elif desk.scenario.fit is not None:
    callout("info", f"This scenario holds a fit of {', '.join(desk.scenario.fit.parameters)}.")
