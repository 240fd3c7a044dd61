"""A slow browser or line delivers messages whose values are out of date. They must change nothing."""

import sys

from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.testing.v1 import AppTest

from tests.browser.driver import idle, press, proven, select, slide, slider_value, upload, widget
from tests.browser.server import Server
from ugs_core import Scenario

TAP = """
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (frame) {
    window.resend = bytes => send.call(this, new Uint8Array(bytes));
    if (!window.muted) send.call(this, frame);
};
"""


class Line:
    """Keeps the browser's requests to run the page or a progress bar. Each repeats every widget's value."""

    def __init__(self, page):
        self.page, self.moves, self.polls = page, [], []
        page.add_init_script(TAP)
        page.on("websocket", self.connected)

    def connected(self, socket):
        self.socket = socket
        socket.on("framesent", lambda frame: self.sent(frame))

    def sent(self, frame):
        if (message := BackMsg.FromString(frame)).HasField("rerun_script"):
            message.rerun_script.ClearField("cached_message_hashes")  # they expire sooner than a test ends
            (self.polls if message.rerun_script.is_auto_rerun else self.moves).append(message.SerializeToString())

    def deliver_late(self, frame):
        """Alone, so that no newer message takes its place in the server's queue."""
        self.page.evaluate("window.muted = true")
        idle(self.page, solving=True)
        with self.socket.expect_event("framereceived"):
            self.page.evaluate("bytes => window.resend(bytes)", list(frame))
        idle(self.page, solving=True)
        self.page.evaluate("window.muted = false")


def undo(page):
    return page.get_by_role("button", name="Undo").first


def test_a_late_message_takes_back_neither_an_import_nor_an_undo(page, town_server):
    line, verdict = Line(page), widget(page, "verdict")
    page.goto(f"{town_server.url}/compare")
    proven(page)
    slide(page, "delta", "End")
    expect(undo(page)).to_be_enabled()
    proven(page)
    moved = line.moves[-1]
    undo(page).click()
    expect(slider_value(page, "delta")).to_have_text("30%")
    proven(page)
    press(page, "Import a plan")
    upload(page, "upload plan", "mine.csv", "site_id;design\nP01;3\n")
    expect(verdict).to_contain_text("From Your plan to Best for the same money")
    imported = line.moves[-1]

    line.deliver_late(moved)
    expect(verdict).to_contain_text("From Your plan to Best for the same money")
    expect(slider_value(page, "delta")).to_have_text("30%")

    page.keyboard.press("Escape")
    select(page, "compare Left", "Today")
    expect(verdict).to_contain_text("From Today to Best for the same money")
    line.deliver_late(imported)  # the file is not taken twice
    expect(verdict).to_contain_text("From Today to Best for the same money")


def test_a_progress_poll_moves_no_slider(page, tmp_path):
    line = Line(page)
    (tmp_path / "scenarios").mkdir()
    (tmp_path / "scenarios" / "slow.toml").write_text(Scenario(method="milp").to_toml())
    with Server(tmp_path) as server:
        page.goto(f"{server.url}/?scenario=slow")
        expect(widget(page, "status")).to_contain_text("borough plans proven")
        expect(slider_value(page, "delta")).to_have_text("30%")
        line.socket.wait_for_event("framesent")
        poll = line.polls[-1]
        slide(page, "delta", "End")
        expect(undo(page)).to_be_enabled()

        line.deliver_late(poll)
        undo(page).click()
        expect(undo(page)).to_be_disabled()  # the planner's one change was the only one
        expect(slider_value(page, "delta")).to_have_text("30%")


def test_a_redraw_leaves_a_drag_alone(page, town_server):
    line = Line(page)
    page.goto(f"{town_server.url}/settings")
    idle(page)
    slide(page, "per_capita", "ArrowRight")  # a message to repeat
    expect(undo(page)).to_be_enabled()
    idle(page)
    label = slider_value(page, "delta").bounding_box()
    page.mouse.move(label["x"] + label["width"] / 2, label["y"] + label["height"] + 6)
    page.mouse.down()
    page.mouse.move(label["x"] + 400, label["y"], steps=4)
    expect(slider_value(page, "delta")).to_have_text("100%")
    line.deliver_late(line.moves[-1])
    expect(slider_value(page, "delta")).to_have_text("100%")
    page.mouse.up()


def test_a_move_whose_callback_was_dropped_is_still_stored(monkeypatch):
    def script():
        import streamlit as st

        from pages.components.browser.state import bound

        stored = st.session_state.setdefault("stored", [3])
        st.slider("Size", 0, 10, **bound("size", stored[-1], stored.append) | {"on_change": None})

    # Streamlit replaces __main__, which servers forked later would then run.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    app = AppTest.from_function(script, default_timeout=60).run()
    app.slider[0].set_value(7).run()
    assert (app.session_state["stored"], app.slider[0].value) == ([3, 7], 7)
