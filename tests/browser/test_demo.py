"""The first run. CI does it on the installed wheel, through UGS_COMMAND."""

import os

from playwright.sync_api import expect

from tests.browser.driver import go, map_frame, proven, slide, table_rows
from tests.browser.server import Server


def test_the_demo_draws_offline_and_delta_moves_the_fair_budgets(page, tmp_path):
    command = [os.environ["UGS_COMMAND"]] if "UGS_COMMAND" in os.environ else None
    with Server(tmp_path, command=command, preset=None) as server:
        listening = [c.laddr.ip for c in server.process.net_connections() if c.status == "LISTEN"]
        assert listening == ["127.0.0.1"]
        page.goto(server.url)
        proven(page)
        frame = map_frame(page, "plan-map")
        expect(frame.locator(".ugs-borough")).to_have_count(19)
        assert frame.locator(".ugs-outline").count() > 1200
        assert frame.locator(".ugs-name").count() == 19
        assert frame.locator(".ugs-borough").first.bounding_box()["width"] > 20
        assert any(row[2] != row[9] for row in table_rows(page))

        slide(page, "delta", "Home")
        proven(page)
        assert all(row[2] == row[9] for row in table_rows(page))
        go(page, "method")  # its text is the one file of the manual that the wheel carries
        expect(page.locator(".katex").first).to_be_visible()
