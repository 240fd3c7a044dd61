"""Downloads."""

from functools import partial

import streamlit as st

from pages.components.frame import open_page
from pages.components.pickers import pick_shading, pick_view
from pages.components.progress import computed, planned
from pages.components.sidebar import sidebar
from pages.components.text import muted
from ugs_core.present.exports.plan import ARCHIVE, archive_bytes, exports
from ugs_core.present.exports.report import report_html

desk = open_page("Export")
sidebar(desk)
if (result := planned(desk)) is not None:
    outdated = result.scenario != desk.scenario
    everything, colour, _ = st.columns(3, vertical_alignment="bottom")
    with colour:
        files = exports(result, pick_shading(result))
    everything.download_button(
        "Download everything (zip)",
        partial(archive_bytes, files),
        ARCHIVE,
        type="primary",
        on_click="ignore",
        disabled=outdated,
        width="stretch",
        icon=":material/folder_zip:",
        help="Every file below, with the scenario.",
    )
    st.subheader("Report")
    split, make = st.columns([1, 2], vertical_alignment="bottom")
    with split:
        view = pick_view(result)
    stressed = desk.robustness(view.key)
    with make:
        about = (
            "One file with the summary, the maps, a page per borough and the assumptions. Print it to PDF from "
            "your browser."
        )
        page = computed(
            desk,
            "report",
            (view, stressed),
            lambda job: report_html(view, stressed, job.report),
            "Make the report",
            about,
        )
        if page is not None:
            st.download_button(
                "Download the report",
                page,
                "report.html",
                on_click="ignore",
                disabled=outdated,
                type="primary",
                help=about,
            )
    muted(
        "It includes the test of this plan from the Robustness page."
        if stressed
        else "Test the plan on the Robustness page first, and the report includes that too."
    )
    groups = list(dict.fromkeys(file.group for file in files.values()))
    for column, group in zip(st.columns(len(groups)), groups, strict=True):
        with column:
            st.subheader(group)
            for name, file in files.items():
                if file.group == group:
                    st.download_button(
                        file.description,
                        file.build,
                        name,
                        on_click="ignore",
                        disabled=outdated,
                        width="stretch",
                        help=f"Saves `{name}`.",
                        key=name,
                    )
