"""Widgets for settings, built from the scenario's own titles, ranges and help."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, get_args, get_origin

import streamlit as st

from pages.components.state import bound, bound_choice
from ugs_core.basics.currency import currency_code
from ugs_core.basics.language import ENGLISH, tr, voice
from ugs_core.present.tables.city import park_types
from ugs_core.present.words import allocation_name
from ugs_core.settings.descriptions import OPTION_NAMES, Setting, describe
from ugs_core.settings.topics.run import Allocation
from ugs_core.workspace.desk import Desk
from ugs_core.workspace.settings_list import LISTS, changed_settings


def _state(
    desk: Desk, widget: str, key: str, factor: int = 1, bind: Callable[..., dict[str, Any]] = bound
) -> dict[str, Any]:
    value = getattr(desk.scenario, key)
    if factor == 1 or value is None:
        return bind(f"{widget} {key}", value, lambda new: desk.set({key: new}))
    return bind(f"{widget} {key}", round(value * factor, 8), lambda new: desk.set({key: round(new / factor, 10)}))


def slider(desk: Desk, key: str, low: float, high: float, step: float, label: str = "", format: str = "") -> None:
    """Its range stretches to a value typed elsewhere."""
    setting = describe(key)
    factor = 100 if setting.unit == "fraction" else 1
    value, state = float(getattr(desk.scenario, key) * factor), _state(desk, "slider", key, factor)
    looks: dict[str, Any] = {"step": step, "format": format or decimals(), "help": setting.help}
    st.slider(label or setting.title, min(low, value), max(high, value), **looks, **state)


def decimals() -> str:
    """A slider's format. Only the browser can give it a decimal comma."""
    return "%.2f" if voice().language == ENGLISH else "localized"


def control(desk: Desk, key: str) -> None:
    """The widget that suits a setting's type."""
    setting = describe(key)
    if key in changed_settings(desk.scenario):
        setting = replace(
            setting, title=f"● {setting.title}", help=f"{setting.help}\n\n● " + tr("Changed from the preset.")
        )
    if key in LISTS:
        _several(desk, setting)
    elif setting.type is bool:
        st.toggle(setting.title, help=setting.help, **_state(desk, "field", key))
    elif get_origin(setting.type) is Literal:
        st.selectbox(
            setting.title,
            get_args(setting.type),
            format_func=lambda option: str(OPTION_NAMES.get(option, option.capitalize())),
            help=setting.help,
            **_state(desk, "field", key, bind=bound_choice),
        )
    else:
        factor = 100 if setting.unit == "fraction" else 1
        money = currency_code(desk.currency)
        unit = {"fraction": "%", "money": money if money.isalpha() else ""}.get(setting.unit, setting.unit)
        low, high = (setting.type(limit * factor) for limit in setting.range)
        size = abs((setting.default or 0) * factor)
        step = (
            1
            if setting.type is int
            else 50.0
            if size >= 200
            else 1.0
            if size >= 5
            else 0.05
            if size > 0.01 or not size
            else 0.01
        )
        can_be_cleared = setting.default is None
        state = _state(desk, "field", key, factor, bound_choice if can_be_cleared else bound)
        if can_be_cleared:
            state["value"] = None
        st.number_input(
            f"{setting.title} ({unit})" if unit else setting.title,
            low,
            high,
            placeholder=tr("None"),
            step=step,
            format="%d" if setting.type is int else "%g",
            help=setting.help,
            **state,
        )


def control_grid(desk: Desk, keys: list[str], columns: int = 3) -> None:
    for start in range(0, len(keys), columns):
        for cell, key in zip(st.columns(columns, vertical_alignment="bottom"), keys[start:], strict=False):
            with cell:
                control(desk, key)


def _several(desk: Desk, setting: Setting) -> None:
    options = {
        "allocations": {name: allocation_name(name) for name in get_args(Allocation)},
        "only_boroughs": {name: name for name in desk.city.boroughs["name"]},
        "no_projects_in": {name: name for name in park_types(desk.city)},
    }[setting.key]
    chosen = list(getattr(desk.scenario, setting.key))
    st.multiselect(
        setting.title,
        list(dict.fromkeys([*options, *chosen])),
        format_func=lambda name: options.get(name, name),
        placeholder=tr("All") if setting.key == "only_boroughs" else tr("None"),
        help=setting.help,
        **bound_choice(f"field {setting.key}", chosen, lambda names: desk.set({setting.key: names})),
    )
