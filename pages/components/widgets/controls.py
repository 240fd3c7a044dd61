"""Widgets that edit a scenario's settings, and pickers that choose what a page shows.

The widgets for settings are built from the scenario's own titles, ranges and help. The pickers choose the budget split
on view and the colouring of the map, and leave the scenario unchanged.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args, get_origin

import streamlit as st

from pages.components.browser.state import bound, choose, optional_number, pick, pick_several
from pages.components.browser.text import muted
from ugs_core.planning.results.result import Result
from ugs_core.present.maps.shading import shadings
from ugs_core.present.tables.city import park_types
from ugs_core.present.view import PlanView
from ugs_core.present.words import allocation_name, allocation_rule
from ugs_core.settings.changes import changed_settings
from ugs_core.settings.descriptions import OPTION_NAMES, Setting, describe
from ugs_core.settings.topics.run import Allocation
from ugs_core.utils.currency import currency_code
from ugs_core.utils.language import ENGLISH, current_locale, tr
from ugs_core.workspace.editing.relevance import LISTS
from ugs_core.workspace.session import Session


def _state(session: Session, widget: str, key: str, factor: int = 1) -> dict[str, Any]:
    return bound(f"{widget} {key}", _shown(session, key, factor), partial(_store, session, key, factor))


def _shown(session: Session, key: str, factor: int) -> Any:
    value = getattr(session.scenario, key)
    return value if factor == 1 or value is None else round(value * factor, 8)


def _store(session: Session, key: str, factor: int, shown: Any) -> None:
    session.set({key: shown if factor == 1 or shown is None else round(shown / factor, 10)})


def slider(session: Session, key: str, low: float, high: float, step: float, label: str = "", format: str = "") -> None:
    """Draw a slider for a setting. Its range stretches to include a value that was typed elsewhere."""
    setting = describe(key)
    factor = 100 if setting.unit == "fraction" else 1
    value = float(getattr(session.scenario, key) * factor)
    state = _state(session, "slider", key, factor)
    looks: dict[str, Any] = {"step": step, "format": format or decimals(), "help": setting.help}
    st.slider(label or setting.title, min(low, value), max(high, value), **looks, **state)


def decimals() -> str:
    """Return the number format for a slider. Outside English the browser formats it, as only it can write a comma."""
    return "%.2f" if current_locale().language == ENGLISH else "localized"


def control(session: Session, key: str) -> None:
    """Draw the widget that suits a setting's type."""
    setting = describe(key)
    if key in changed_settings(session.scenario):
        setting = replace(
            setting, title=f"● {setting.title}", help=f"{setting.help}\n\n● " + tr("Changed from the preset.")
        )
    if key in LISTS:
        _several(session, setting)
    elif setting.type is bool:
        st.toggle(setting.title, help=setting.help, **_state(session, "field", key))
    elif get_origin(setting.type) is Literal:
        options = {option: str(OPTION_NAMES.get(option, option.capitalize())) for option in get_args(setting.type)}
        store = partial(_store, session, key, 1)
        pick(st.selectbox, setting.title, f"field {key}", options, getattr(session.scenario, key), store, setting.help)
    else:
        _number(session, setting)


def _number(session: Session, setting: Setting) -> None:
    key = setting.key
    factor = 100 if setting.unit == "fraction" else 1
    money = currency_code(session.currency)
    unit = {"fraction": "%", "money": money if money.isalpha() else ""}.get(setting.unit, setting.unit)
    label = f"{setting.title} ({unit})" if unit else setting.title
    if setting.blank is not None:
        store = partial(_store, session, key, factor)
        optional_number(label, f"field {key}", _shown(session, key, factor), store, setting.help, setting.blank)
        return
    low, high = (setting.type(limit * factor) for limit in setting.range)
    st.number_input(
        label,
        low,
        high,
        step=1 if setting.type is int else _step(abs(setting.default * factor)),
        format=_number_format(setting, _shown(session, key, factor)),
        help=setting.help,
        **_state(session, "field", key, factor),
    )


def _number_format(setting: Setting, value: float) -> str:
    """Return how a field writes its value. A scaled price is shown to the cent."""
    if setting.type is int:
        return "%d"
    return "%.2f" if setting.unit == "money" and value >= 1 else "%.10g"


def _step(size: float) -> float:
    if size >= 200:
        return 50.0
    if size >= 5:
        return 1.0
    return 0.05 if size > 0.01 or not size else 0.01


def control_grid(session: Session, keys: list[str], columns: int = 3, notes: Mapping[str, str] | None = None) -> None:
    """Draw the controls for these settings in a grid. `notes` holds lines to write under some controls, by key."""
    notes = notes or {}
    for start in range(0, len(keys), columns):
        row = keys[start : start + columns]
        alignment: Literal["top", "bottom"] = "top" if notes.keys() & row else "bottom"
        for cell, key in zip(st.columns(columns, vertical_alignment=alignment), row, strict=False):
            with cell:
                control(session, key)
                if key in notes:
                    muted(notes[key])


def _several(session: Session, setting: Setting) -> None:
    options = {
        "allocations": {name: allocation_name(name) for name in get_args(Allocation)},
        "only_boroughs": {name: name for name in session.city.boroughs["name"]},
        "no_projects_in": {name: name for name in park_types(session.city)},
    }[setting.key]
    chosen = list(getattr(session.scenario, setting.key))
    pick_several(
        setting.title,
        f"field {setting.key}",
        options | {name: name for name in chosen if name not in options},
        chosen,
        partial(_store, session, setting.key, 1),
        setting.help,
        placeholder=tr("All") if setting.key == "only_boroughs" else tr("None"),
    )


def pick_view(result: Result, **more: Any) -> PlanView:
    options = {name: allocation_name(name) for name in result.outcomes}
    meanings = "\n\n".join(
        tr("{title}: {text}", title=f"**{name}**", text=allocation_rule(key)) for key, name in options.items()
    )
    widget: Any = st.segmented_control if len(options) < 3 else st.selectbox
    return PlanView(result, choose(widget, tr("Budget split"), "allocation", options, meanings, **more))


def pick_shading(result: Result, name: str = "shading", default: str = "need", **more: Any) -> str | None:
    options = {key: shading.label for key, shading in shadings(result.city).items()} | {None: tr("No colours")}
    about = tr("Colour whole boroughs, or the street blocks where people live.")
    return choose(st.selectbox, tr("Colour the map by"), name, options, about, default, **more)
