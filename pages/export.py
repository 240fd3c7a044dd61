"""The report, the data and the maps."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.components.browser.state import choose
from pages.components.browser.text import heading, muted, show_figures
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.controls import pick_shading, pick_view
from pages.components.widgets.downloads import brief_button, download_button, titled
from pages.components.widgets.progress import computed, planned
from ugs_core.present.exports.plan import ARCHIVE, archive_bytes, exports
from ugs_core.present.report.contents import report_on
from ugs_core.present.report.writers import report_html, report_pdf
from ugs_core.present.summary import headline_figures
from ugs_core.present.view import PlanView
from ugs_core.utils.language import tr

session = open_page("export")
sidebar(session)


def download(label: str, build: Callable[[], bytes] | None, name: str, **more: Any) -> None:
    download_button(session, label, build, name, width="stretch", **({"type": "primary"} | more))


def report_card(view: PlanView) -> None:
    stressed = session.jobs.robustness(view.key)
    heading(tr("The report"))
    muted(tr("Two pages for the council; then the capital programme, the first projects, the boroughs and the method."))
    named = titled(session, view)
    document = computed(
        session,
        "report",
        (view.key, named.result.scenario.name, stressed),
        lambda job: report_on(named, stressed, job.runtime),
    )
    download(tr("Download the report (PDF)"), partial(report_pdf, document) if document else None, "report.pdf")
    download(tr("As a web page"), partial(report_html, document) if document else None, "report.html", type="tertiary")
    if stressed:
        muted(tr("It includes the test of this plan from the Check page."))


if (result := planned(session)) is not None:
    split, colour = st.columns(2)
    with split:
        view = pick_view(result)
    with colour:
        files = exports(session.for_export(result), pick_shading(result))
    show_figures(headline_figures(view))
    report, briefs = st.columns(2, border=True)
    data, maps = st.columns(2, border=True)
    with report:
        report_card(view)
    with briefs:
        heading(tr("For each councillor"))
        muted(tr("One page for a borough: its map, its works by year, who gains, and why its largest parks get none."))
        brief_button(session, view, None, type="primary", width="stretch")
    with data:
        heading(tr("The data"))
        muted(tr("Every table, for Excel and as CSV; layers for a GIS; and the settings, to run this again."))
        download(tr("Download the data"), partial(archive_bytes, files, "data"), "data.zip")
    with maps:
        heading(tr("The maps"))
        muted(tr("For each split of the budget, a picture for slides and a page to explore offline."))
        download(tr("Download the maps"), partial(archive_bytes, files, "maps"), "maps.zip")
    with st.expander(tr("One file, or all of them")):
        left, right = st.columns([2, 1], vertical_alignment="bottom")
        names = {ARCHIVE: tr("All the data and maps (zip)")} | {name: file.description for name, file in files.items()}
        name = choose(left.selectbox, tr("File"), "export file", names, "")
        build = files[name].build_alone if name in files else partial(archive_bytes, files)
        with right:
            download(tr("Download"), build, name, key="one file", type="secondary")
