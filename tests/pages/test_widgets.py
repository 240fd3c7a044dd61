"""How widgets keep their values."""

import ast

from streamlit.testing.v1 import AppTest

from tests.conftest import ROOT


def test_a_move_whose_callback_was_dropped_is_still_stored():
    def script():
        import streamlit as st

        from pages.components.browser.state import bound

        stored = st.session_state.setdefault("stored", [3])
        st.slider("Size", 0, 10, **bound("size", stored[-1], stored.append) | {"on_change": None})

    app = AppTest.from_function(script, default_timeout=60).run()
    app.slider[0].set_value(7).run()
    assert (app.session_state["stored"], app.slider[0].value) == ([3, 7], 7)


def test_no_page_writes_to_a_widget():
    """That is what wipes typing. The one exception puts back what a late message took."""
    written = {
        ast.unparse(target.slice)
        for path in (ROOT / "pages").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Assign)
        for target in node.targets
        if isinstance(target, ast.Subscript) and ast.unparse(target.value) == "st.session_state"
        if ast.unparse(node.value) != "widget.holds"
    }
    of_messages = ("TRAY", "DRAWN", "UNSEEN", "LAST_CHANGE")  # none is a widget's key
    assert written == {"'session'", "'chosen language'", "ROUTED", *of_messages}
