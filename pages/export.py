"""Downloads."""

from functools import partial

import streamlit as st

from pages.components.frame import open_page
from pages.components.pickers import pick_shading
from pages.components.progress import planned
from pages.components.sidebar import sidebar
from ugs_core.present.exports import ARCHIVE, archive_bytes, exports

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
