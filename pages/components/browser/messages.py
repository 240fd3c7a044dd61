"""Messages that stay until they are dismissed or resolved. Each is shown beside the widget or action that caused it.

A message whose cause is not on the page goes to a tray that stays at the top of the window.
"""

from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from pages.components.browser.text import callout
from ugs_core.utils.language import tr
from ugs_core.workspace.session import Session

MESSAGES = "messages"
DRAWN = "causes drawn"
TRAY = "tray"
UNSEEN = "cause of the newest message"
LAST_CHANGE = "cause of the last change"
DONE = "info"  # a confirmation, which is true only until the next action


class Message(NamedTuple):
    cause: str  # the name of a widget or an action
    kind: str
    text: str


def _messages() -> list[Message]:
    messages: list[Message] = st.session_state.setdefault(MESSAGES, [])
    return messages


def tell(cause: str, kind: str, text: str) -> None:
    """Store a message to show beside its cause. It replaces any earlier message with the same text."""
    _messages()[:] = [*(other for other in _messages() if other.text != text), Message(cause, kind, text)]
    st.session_state[UNSEEN] = cause


def forget(cause: str | None = None) -> None:
    """Drop all confirmations, and the messages of a `cause` that is being tried again."""
    _messages()[:] = [other for other in _messages() if other.cause != cause and other.kind != DONE]


def forget_all() -> None:
    """Drop every message. Call this when the planner leaves the work that the messages were about."""
    _messages().clear()


def messages_of(cause: str, *, with_plan_error: bool = True) -> None:
    """Draw a cause's messages here. If the cause last changed the settings and planning then failed, show why."""
    session: Session = st.session_state["session"]
    st.session_state[DRAWN].add(cause)
    with st.container(key=f"said {cause}"):  # always one element, so that the widgets below are not redrawn
        own = [message for message in _messages() if message.cause == cause]
        for message in own:
            _draw(message)
        if own and st.session_state.get(UNSEEN) == cause:
            del st.session_state[UNSEEN]
            _scroll_to(own[-1])
        made_the_last_change = st.session_state.get(LAST_CHANGE) == cause
        if with_plan_error and made_the_last_change and (error := session.jobs.plan_error(session.scenario)):
            with st.container(key="why-no-plan"):
                callout("error", error)


def start_drawing() -> None:
    """Forget where the last redraw put its messages."""
    st.session_state.pop(TRAY, None)
    st.session_state[DRAWN] = set()


def open_tray() -> None:
    """Reserve the tray's place on the page. The tray is filled last, once it is known which causes were drawn."""
    st.session_state[TRAY] = st.container(key="tray")


def fill_tray() -> None:
    """Draw the messages that found no place beside their cause, if the page got as far as its tray."""
    if TRAY not in st.session_state:
        return
    session: Session = st.session_state["session"]
    for notice in session.take_notices():
        tell("", "warning", notice)
    tray: Any = st.session_state.pop(TRAY)
    with tray:
        for message in _messages():
            if message.cause not in st.session_state[DRAWN]:
                _draw(message)


def _draw(message: Message) -> None:
    def dismiss() -> None:
        _messages()[:] = [other for other in _messages() if other != message]

    with st.container(horizontal=True, vertical_alignment="center", key=_key_of(message)):
        callout(message.kind, message.text)
        st.button(tr("Dismiss"), key=f"dismiss {_key_of(message)}", type="tertiary", on_click=dismiss)


def _key_of(message: Message) -> str:
    return f"message-{abs(hash(message))}"


def _scroll_to(message: Message) -> None:
    """Bring a new message into the window, in case its cause is at the window's edge."""
    script = (Path(__file__).parent / "follow_message.js").read_text("utf-8")
    st.html(f'<script>({script})(".st-key-{_key_of(message)}")</script>', unsafe_allow_javascript=True)
