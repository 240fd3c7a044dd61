"""Every setting that is not a slider."""

from functools import partial
from typing import Any, get_args

import streamlit as st

from pages.components.controls import control_grid
from pages.components.editors import catalogue_editor, design_editor
from pages.components.frame import open_page
from pages.components.maps import tile_address
from pages.components.progress import planned
from pages.components.sidebar import sidebar
from pages.components.state import bound, remembered
from pages.components.text import muted
from ugs_core.present.tables.city import park_types
from ugs_core.present.words import allocation_name
from ugs_core.settings.descriptions import describe, sections
from ugs_core.settings.run import Allocation

desk = open_page("Settings")
sidebar(desk)
planned(desk)
simple = {section: [setting.key for setting in settings if setting.simple] for section, settings in sections().items()}
money, people, walking, designs, reporting, solver, background = st.tabs(
    ["Money", "People", "Walking", "Projects" if desk.scenario.catalogue else "Designs", "Reporting", "Solver", "Map"]
)


def store(key: str, value: object) -> None:
    desk.set({key: value})


def several(key: str, options: list[str], **more: Any) -> None:
    setting, chosen = describe(key), list(getattr(desk.scenario, key))
    state = bound(f"field {key}", chosen, partial(store, key))
    st.multiselect(setting.title, list(dict.fromkeys([*options, *chosen])), help=setting.help, **state, **more)


with money:
    several("allocations", list(get_args(Allocation)), format_func=allocation_name)
    control_grid(desk, simple["Money"])
    st.page_link(
        "pages/budgets.py", label="Fairness weights and each borough's own values", icon=":material/account_balance:"
    )
with people:
    control_grid(desk, simple["People"])
with walking:
    control_grid(desk, simple["Walking"])
with designs:
    if desk.scenario.catalogue:
        catalogue_editor(desk)
        control_grid(desk, simple["Projects"])
        several("no_projects_in", park_types(desk.city))
    else:
        control_grid(desk, simple["Designs"])
        muted("One row per design, from design 1 down. Add or delete rows to change how many there are.")
        for kind in ("existing", "new"):
            st.subheader(describe(kind).title)
            design_editor(desk, kind, getattr(desk.scenario, kind), partial(store, kind))
with reporting:
    control_grid(desk, simple["Reporting"])
with solver:
    several("only_boroughs", desk.city.boroughs["name"].tolist(), placeholder="All")
    control_grid(desk, simple["Solver"])
with background:
    st.text_input(
        "Address of the background tiles",
        **remembered("tiles", tile_address(desk)),
        help="With {z}, {x} and {y} in it. Clear it for no background: the maps then ask nothing of the internet.",
    )
