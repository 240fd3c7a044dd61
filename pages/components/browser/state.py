"""The browser's session, and widgets whose values live on it so that they outlast a change of page.

A widget gets its value as its default, and is never written to. Progress redraws the page at any moment, and a write
would wipe what the planner is typing.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from inspect import signature
from typing import Any, TypeVar, cast

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.components.browser.messages import DONE, LAST_CHANGE, forget, forget_all, messages_of, tell
from pages.components.browser.visitor import language, require_user
from pages.components.browser.widget_versions import Widget, widget_holding
from ugs_core.files.values.typed import read_typed, typed
from ugs_core.utils.errors import InputError
from ugs_core.workspace.session import Session

T = TypeVar("T")
HIDDEN_LABEL: dict[str, Any] = {"label_visibility": "collapsed"}


def current_session() -> Session:
    """Return this browser's session, creating it if needed, and make this thread use the session's language."""
    user = require_user()
    if "session" not in st.session_state or st.session_state["session"].user != user:
        city, scenario, edits, draft = map(st.query_params.get, ("city", "scenario", "edits", "draft"))
        st.session_state["session"] = Session(city, scenario, edits, draft, user)
    session: Session = st.session_state["session"]
    session.attend(language())
    return session


def action(work: Callable[[], object], done: str = "", cause: str = "") -> Callable[[], None]:
    """Return a widget's callback, which runs `work` and turns an InputError and the session's notices into messages.

    The messages last until the same `cause` acts again. By default the cause is the name of the function `work`.
    """
    cause = cause or getattr(work, "func", work).__qualname__

    def callback() -> None:
        session = current_session()  # callbacks run before the page does
        before = session.scenario
        city = session.city_key
        forget(cause)
        try:
            work()
        except InputError as error:
            tell(cause, "error", str(error))
        else:
            if session.city_key != city:
                forget_all()
            if done:
                tell(cause, DONE, done)
        for notice in session.take_notices():
            tell(cause, "warning", notice)
        if session.scenario != before:
            st.session_state[LAST_CHANGE] = cause

    return callback


def bound(name: str, value: T, store: Callable[[T], object]) -> dict[str, Any]:
    """Return the arguments that make a slider, switch or field show `value` and pass each change to `store`.

    The value is given as the widget's default, so a redraw does not disturb a change that is under way.
    """
    widget = widget_holding(name, value)
    _catch_up(widget, store)
    return {"value": value, **_connection(widget, store)}


def _catch_up(widget: Widget, store: Callable[[T], object]) -> None:
    """Store a change whose callback never ran, and rerun the page.

    Streamlit can drop a callback when a newer message overtakes it.
    """
    if widget.moved:
        action(partial(widget.hand_over, store), cause=widget.name)()
        st.rerun()


def _connection(widget: Widget, store: Callable[[T], object]) -> dict[str, Any]:
    def changed() -> None:
        if _only_polling():  # a page drawn before the planner's move has put the old value back, for a moment
            st.session_state[widget.key] = widget.holds
        elif widget.moved:
            action(partial(widget.hand_over, store), cause=widget.name)()

    return {"key": widget.key, "on_change": changed}


def _only_polling() -> bool:
    """Return whether this run only redraws a progress bar. These are our only fragments, and hold no bound widget."""
    context = get_script_run_ctx()
    return bool(context and context.fragment_ids_this_run)


def remembered(name: str, default: T) -> dict[str, Any]:
    """Return the arguments for a widget that changes only what is on view, and whose value the session remembers."""
    choices = st.session_state["session"].choices
    return bound(name, choices.setdefault(name, default), lambda value: choices.update({name: value}))


def choose(
    widget: Callable[..., Any],
    label: str,
    name: str,
    options: Mapping[T, str],
    help: str,
    default: T | None = None,
    **more: Any,
) -> T:
    """Draw a choice of `options`, and return the chosen one, which the session remembers.

    A choice that is no longer on offer falls back to the default.
    """
    choices = st.session_state["session"].choices
    value: Any = next((key for key in (choices.get(name, default), default) if key in options), next(iter(options)))
    pick(widget, label, name, options, value, lambda key: choices.update({name: key}), help, **more)
    return cast("T", value)


def pick(
    draw: Callable[..., Any],
    label: str,
    name: str,
    options: Mapping[T, str],
    value: T | None,
    store: Callable[[T], object],
    help: str,
    **more: Any,
) -> None:
    """Draw a list or a row of buttons that shows `value`, if it is an option, and passes each choice to `store`."""
    keys = list(options)
    labels = [str(text) for text in options.values()]
    # Widgets get positions, so that None can be an option.
    position = next((number for number, key in enumerate(keys) if key == value), None)

    def chosen(at: int | None) -> None:
        if at is not None:  # pressing the selected button again deselects it
            store(keys[at])

    widget = widget_holding(name, position, labels)
    _catch_up(widget, chosen)
    default = {"index" if "index" in signature(draw).parameters else "default": position}
    state = default | _connection(widget, chosen)
    draw(label, range(len(keys)), format_func=labels.__getitem__, help=help or None, **state, **more)


def pick_several(
    label: str,
    name: str,
    options: Mapping[T, str],
    values: Sequence[T],
    store: Callable[[list[T]], object],
    help: str,
    **more: Any,
) -> None:
    """Draw a multiple-choice list that shows `values`, and passes each new selection to `store`."""
    keys = list(options)
    labels = [str(text) for text in options.values()]
    positions = [keys.index(value) for value in values]

    def chosen(places: list[int]) -> None:
        store([keys[at] for at in places])

    widget = widget_holding(name, positions, labels)
    _catch_up(widget, chosen)
    state = _connection(widget, chosen)
    st.multiselect(label, range(len(keys)), positions, labels.__getitem__, help=help, **state, **more)


def optional_number(
    label: str, name: str, value: float | None, store: Callable[[float | None], object], help: str, placeholder: str
) -> None:
    """Draw a field for a number that may be left blank.

    It is a text field, because Streamlit's number field can be cleared only if it started empty.
    """
    state = bound(name, typed(value), lambda text: store(read_typed(text)))
    st.text_input(label, placeholder=placeholder, help=help, **state)
    messages_of(name, with_plan_error=False)
