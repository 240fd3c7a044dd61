"""The field that takes a planner's files."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.components.browser.messages import messages_of
from pages.components.browser.state import action
from pages.components.browser.widget_versions import widget_holding


def uploader(
    label: str, key: str, take: Callable[[dict[str, bytes]], object], help: str, *, several: bool = False, **more: Any
) -> None:
    """Draw a file field that passes the uploaded files to `take`, and then empties itself for the next upload."""
    empty = widget_holding(key, [] if several else None)

    def taken(chosen: Any) -> None:
        if files := {file.name: file.getvalue() for file in (chosen if several else [chosen]) if file}:
            action(partial(take, files), cause=key)()

    changed = partial(empty.hand_over, taken)
    st.file_uploader(label, key=empty.key, accept_multiple_files=several, on_change=changed, help=help, **more)
    messages_of(key)
