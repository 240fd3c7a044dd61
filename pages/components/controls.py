"""Widgets for settings, built from the scenario's own titles, ranges and help."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args, get_origin

import streamlit as st

from pages.components.state import bound, optional_number, pick, pick_several
from ugs_core.basics.currency import currency_code
from ugs_core.basics.language import ENGLISH, tr, voice
from ugs_core.present.tables.city import park_types
from ugs_core.present.words import allocation_name
from ugs_core.settings.changes import changed_settings
from ugs_core.settings.descriptions import OPTION_NAMES, Setting, describe
from ugs_core.settings.topics.run import Allocation
from ugs_core.workspace.desk import Desk
from ugs_core.workspace.settings_list import LISTS


def _state(desk: Desk, widget: str, key: str, factor: int = 1) -> dict[str, Any]:
    return bound(f"{widget} {key}", _shown(desk, key, factor), partial(_store, desk, key, factor))


def _shown(desk: Desk, key: str, factor: int) -> Any:
    value = getattr(desk.scenario, key)
    return value if factor == 1 or value is None else round(value * factor, 8)


def _store(desk: Desk, key: str, factor: int, shown: Any) -> None:
    desk.set({key: shown if factor == 1 or shown is None else round(shown / factor, 10)})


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
        options = {option: str(OPTION_NAMES.get(option, option.capitalize())) for option in get_args(setting.type)}
        store = partial(_store, desk, key, 1)
        pick(st.selectbox, setting.title, f"field {key}", options, getattr(desk.scenario, key), store, setting.help)
    else:
        _number(desk, setting)


def _number(desk: Desk, setting: Setting) -> None:
    key, factor = setting.key, 100 if setting.unit == "fraction" else 1
    money = currency_code(desk.currency)
    unit = {"fraction": "%", "money": money if money.isalpha() else ""}.get(setting.unit, setting.unit)
    label = f"{setting.title} ({unit})" if unit else setting.title
    if setting.default is None:
        store = partial(_store, desk, key, factor)
        optional_number(label, f"field {key}", _shown(desk, key, factor), store, setting.help, tr("None"))
        return
    low, high = (setting.type(limit * factor) for limit in setting.range)
    st.number_input(
        label,
        low,
        high,
        step=1 if setting.type is int else _step(abs(setting.default * factor)),
        format="%d" if setting.type is int else "%g",
        help=setting.help,
        **_state(desk, "field", key, factor),
    )


def _step(size: float) -> float:
    if size >= 200:
        return 50.0
    if size >= 5:
        return 1.0
    return 0.05 if size > 0.01 or not size else 0.01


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
    pick_several(
        setting.title,
        f"field {setting.key}",
        options | {name: name for name in chosen if name not in options},
        chosen,
        partial(_store, desk, setting.key, 1),
        setting.help,
        placeholder=tr("All") if setting.key == "only_boroughs" else tr("None"),
    )
