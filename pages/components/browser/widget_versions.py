"""Versions of widgets, which tell a planner's real change from a late message of the browser.

Every message from the browser repeats every widget's value. If the app changed a widget in place, a message already on
its way would look like the planner changing it back. So a value that the app sets gets a new version of the widget.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

WIDGETS = "widgets"


@dataclass
class Widget:
    """One widget in the browser, and the value it is known to hold."""

    name: str
    version: int
    holds: Any
    labels: Sequence[str]  # of its options: the browser names its choice by them

    @property
    def key(self) -> str:
        return f"{self.name} #{self.version}"

    @property
    def moved(self) -> bool:
        return bool(st.session_state.get(self.key, self.holds) != self.holds)

    def hand_over(self, store: Callable[[Any], object]) -> None:
        if self.moved:
            self.holds = st.session_state[self.key]
            store(self.holds)


def widget_holding(name: str, value: object, labels: Sequence[str] = ()) -> Widget:
    """Return the widget on screen if it holds `value` and has these `labels`, and otherwise a new version of it."""
    widgets: dict[str, Widget] = st.session_state.setdefault(WIDGETS, {})
    shown = widgets.setdefault(name, Widget(name, 0, value, labels))
    if shown.holds != value or shown.labels != labels:
        widgets[name] = Widget(name, shown.version + 1, value, labels)
    return widgets[name]
