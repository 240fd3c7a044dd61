"""Every setting: found by a word, or by its topic."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.components.browser.state import action, remembered
from pages.components.browser.text import heading, muted
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.controls import control_grid
from pages.components.widgets.editors import (
    borough_editor,
    catalogue_editor,
    design_editor,
    growth_editor,
    range_editor,
    yearly_editor,
)
from pages.components.widgets.maps import tile_address
from pages.components.widgets.progress import planned
from ugs_core.settings.changes import changed_settings, starting_value
from ugs_core.settings.descriptions import describe
from ugs_core.utils.language import counted, tr
from ugs_core.workspace.editing.relevance import hidden_settings, idle_settings, listed_settings, main_settings, matches

session = open_page("settings")
sidebar(session)
planned(session)
settings = listed_settings()
changed = changed_settings(session.scenario)
idle = idle_settings(session.city, session.scenario)
hidden = hidden_settings(session.scenario, idle)


def store(key: str, value: object) -> None:
    session.set({key: value})


def designs_table() -> None:
    if session.scenario.catalogue:
        catalogue_editor(session)
        return
    muted(tr("One row per design, from design 1 down. Add or delete rows to change how many there are."))
    for kind in ("existing", "new"):
        heading(describe(kind).title)
        design_editor(session, kind, getattr(session.scenario, kind), partial(store, kind))


def background() -> None:
    st.text_input(
        tr("Address of the background tiles"),
        **remembered("tiles", tile_address(session)),
        help=tr(
            "With {{z}}, {{x}} and {{y}} in it. Clear it for no background: the maps then ask nothing of the internet."
        ),
    )


TABLES: dict[str, Callable[[], None]] = {
    tr("The catalogue of projects and prices")
    if session.scenario.catalogue
    else tr("The designs and their costs"): designs_table,
    tr("Each borough's own priority, budget and price of land"): partial(borough_editor, session),
    tr("Money in each year"): partial(yearly_editor, session),
    tr("Growth of the population"): partial(growth_editor, session),
    tr("Ranges of the guesses"): partial(range_editor, session),
    tr("The maps' background"): background,
}

search = st.text_input(
    tr("Search the settings"), placeholder=tr("Such as price, walk or children"), live=True, key="settings search"
)
if search:
    found = [s.key for s in settings if matches(search, s.title, s.help, s.key, s.topic)]
    control_grid(session, found, notes=idle)
    if not found and not any(matches(search, title) for title in TABLES):
        muted(tr("No setting has those words."))
else:
    heading(tr("These matter most"))
    main = [key for key in main_settings(session.scenario) if key not in hidden]
    control_grid(session, main, notes=idle)
    if changed:
        heading(tr("Changed from the preset"))
        with st.container(horizontal=True):
            for key in changed:
                back = action(partial(store, key, starting_value(session.scenario, key)))
                st.button(
                    describe(key).title,
                    key=f"reset {key}",
                    icon=":material/undo:",
                    on_click=back,
                    help=tr("Back to the preset's value."),
                )
    heading(tr("All the others"))
    muted(
        counted(
            len(hidden),
            "{n} setting has no effect under this model and city. Only the search shows it.",
            "{n} settings have no effect under this model and city. Only the search shows them.",
        )
    )
    others = [setting for setting in settings if setting.key not in (*main, *hidden)]
    for section, topic in {setting.section: setting.topic for setting in others}.items():
        with (opened := st.expander(topic, key=f"topic {section}", on_change="rerun")):
            if opened.open:
                control_grid(session, [setting.key for setting in others if setting.section == section], notes=idle)
for number, (title, draw) in enumerate(TABLES.items()):
    if matches(search, title):
        with (opened := st.expander(title, key=f"settings table {number}", on_change="rerun")):
            if opened.open:
                draw()
