"""The visitor at the browser: who they are, and which language they read."""

import os
from contextlib import suppress

import streamlit as st

from pages.components.browser.text import callout, muted
from pages.components.browser.widget_versions import widget_holding
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import ENGLISH, Locale, languages, set_locale, tr
from ugs_core.workspace.server.provider import check_provider
from ugs_core.workspace.server.team import is_shared, read_team, why_refused

DEFAULT_LANGUAGE = "UGS_LANGUAGE"


def language() -> str:
    """Return the language chosen on the page or in the URL, or else the server's, the browser's or English."""
    if st.query_params.get("lang") in languages():  # a change of page clears the address
        st.session_state.setdefault("chosen language", st.query_params["lang"])
    browser = (st.context.locale or "").partition("-")[0]
    wishes = (st.session_state.get("chosen language"), os.environ.get(DEFAULT_LANGUAGE), browser)
    return next((wish for wish in wishes if wish in languages()), ENGLISH)


def language_switch() -> None:
    def chosen(wish: str | None) -> None:
        if wish:
            st.session_state["chosen language"] = wish

    widget = widget_holding("language", language())
    st.segmented_control(
        tr("Language"),
        languages(),
        default=language(),
        format_func=str.upper,
        key=widget.key,
        on_change=lambda: widget.hand_over(chosen),
        label_visibility="collapsed",
    )


def require_user() -> str:
    """Return the signed-in user's email address, or "" if the server is not shared.

    On a shared server, show the sign-in screen and stop the script for anyone who is not signed in and allowed.
    """
    if not is_shared():
        return ""
    with suppress(InputError):  # a list that cannot be read admits nobody
        if user := read_team().admits(st.user.to_dict()):
            return user
    set_locale(Locale(language()))
    st.html('<div class="ugs-title"><h1>UGS Planner</h1></div>')
    if st.user.get("is_logged_in"):
        callout("error", why_refused(st.user.to_dict()))
        st.button(tr("Sign out"), on_click=st.logout)
    else:
        muted(tr("Sign in with your organisation's account."))
        if st.button(tr("Sign in"), type="primary"):
            _sign_in()
    language_switch()
    return st.stop()


def _sign_in() -> None:
    """Send the visitor to the provider, or say why the server cannot use it."""
    try:
        check_provider(st.secrets["auth"]["server_metadata_url"])
    except InputError as error:
        message = tr("The server cannot sign you in. Give this message to whoever runs it: {error}", error=error)
        callout("error", message)
    else:
        st.login()
