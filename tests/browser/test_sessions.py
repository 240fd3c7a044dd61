"""Runs that are slow, stopped or lost."""

import time
from contextlib import suppress

import psutil
from playwright.sync_api import expect

from tests.browser.driver import map_frame, proven, slide, upload_scenario
from tests.browser.server import Server
from ugs_core.runtime.pool import default_workers


def solving(server):
    """The workers, once each has been at work for a second. How soon they start depends on the machine."""
    first_seen = {}
    for _ in range(1200):
        with suppress(psutil.NoSuchProcess):
            workers = [child for child in server.children() if "LokyProcess" in " ".join(child.cmdline())]
            spent = {worker: worker.cpu_times().user for worker in workers}
            first_seen = spent | first_seen
            if len(workers) == default_workers() and all(spent[worker] > first_seen[worker] + 1 for worker in workers):
                return workers
        time.sleep(0.05)
    raise TimeoutError("The workers did not start solving.")


def test_a_slow_run_is_provisional_can_be_stopped_and_survives_a_crash(page, tmp_path):
    status = page.locator(".st-key-status")
    with Server(tmp_path) as server:
        page.goto(server.url)
        proven(page)
        upload_scenario(page, "method = 'milp'")
        for text in ("Provisional: no other plan raises a borough's objective by more than", "borough plans proven"):
            expect(status).to_contain_text(text)
        expect(map_frame(page, "plan-map").locator(".ugs-borough")).to_have_count(19)

        workers = solving(server)
        page.get_by_role("button", name="Stop").first.click()
        expect(status).to_contain_text("Stopped")
        assert not psutil.wait_procs(workers, 30)[1]

        page.get_by_role("button", name="Run again").first.click()
        expect(status).to_contain_text("borough plans proven")
        expect(status).to_contain_text("Provisional")
        workers = solving(server)
        slide(page, "per_capita", "End")  # cancels the run in hand
        assert not psutil.wait_procs(workers, 30)[1]

        expect(status).to_contain_text("Provisional")
        solving(server)[0].kill()
        expect(status).to_contain_text("stopped unexpectedly")
        expect(status.locator("..")).to_have_css("position", "sticky")
        upload_scenario(page, "delta = 0.2")
        proven(page)
