"""A dashboard server and a Chromium that may reach nothing but it."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlparse

import psutil
from playwright.sync_api import expect, sync_playwright

from pages.components.frame import PAGES, STEPS

expect.set_options(timeout=45_000)
CHROMIUM = os.environ.get("UGS_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


class Server:
    def __init__(self, home, city=None, command=(sys.executable, "-m", "ugs_core.cli"), env=()):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url, self.home, self.log = f"http://127.0.0.1:{self.port}", home, home / "server.log"
        self.command = [*command, "app", *([str(city)] if city else []), "--port", str(self.port), "--no-browser"]
        self.env = {**os.environ, "UGS_HOME": str(home), "UGS_MIRROR": self.url, **dict(env)}

    def __enter__(self):
        self.home.mkdir(exist_ok=True)
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, env=self.env, cwd=self.home, stdout=log, stderr=log)
        for _ in range(600):
            assert self.process.poll() is None, self.log.read_text()
            try:
                socket.create_connection(("127.0.0.1", self.port), 1).close()
                return self
            except OSError:
                time.sleep(0.1)
        self.__exit__()
        raise TimeoutError("The dashboard did not start.")

    def __exit__(self, *error):
        for process in [psutil.Process(self.process.pid), *self.children()]:
            process.kill()
        self.process.wait()

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
        yield browser
        browser.close()


def new_page(browser, size=(1366, 768)):
    """A browser of its own. `outside` lists the requests it blocked, and `errors` what its scripts threw."""
    context = browser.new_context(viewport={"width": size[0], "height": size[1]})
    page = context.new_page()
    page.set_default_timeout(45_000)
    page.outside, page.errors = [], []

    def block(route):
        page.outside.append(route.request.url)
        route.abort()

    context.route(lambda url: url.startswith("http") and urlparse(url).hostname != "127.0.0.1", block)
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.on("dialog", lambda dialog: (page.errors.append(f"dialog: {dialog.message}"), dialog.dismiss()))
    return page


def idle(page):
    """Wait until Streamlit has been at rest for a moment."""
    page.evaluate("window.restingSince = 0")
    page.wait_for_function(
        """() => {
            const resting = document.querySelector('[data-test-script-state="notRunning"]')
                && document.querySelector('.ugs-title') && !document.querySelector('.ugs-progress');
            window.restingSince = resting ? window.restingSince || Date.now() : 0;
            return resting && Date.now() - window.restingSince > 600;
        }""",
        polling=20,
        timeout=120_000,
    )


def proven(page):
    idle(page)
    expect(page.locator(".st-key-status")).to_contain_text("✓ Proven")


def go(page, name):
    step, pages = next((step, pages) for step, pages in STEPS.items() if name in pages)
    idle(page)
    page.locator('[class*="st-key-step-"] a').filter(has_text=step).click()
    if name != (first := next(iter(pages))):
        expect(page.locator(".ugs-title h1")).to_have_text(PAGES[first])
        idle(page)
        page.locator(".st-key-pages a").filter(has_text=PAGES[name]).click()
    expect(page.locator(".ugs-title h1")).to_have_text(PAGES[name])
    idle(page)


def widget(page, key):
    return page.locator(".st-key-" + key.replace(" ", "-"))


def slide(page, key, press):
    """Move a slider with one key, such as End or PageUp."""
    widget(page, f"slider {key}").get_by_role("slider").press(press)


def select(page, key, option):
    widget(page, key).get_by_role("combobox").click()
    page.keyboard.press("Control+a")
    page.keyboard.type(option)
    page.get_by_role("option").filter(has_text=option).first.click()
    idle(page)


def map_frame(page, key):
    frame = page.locator(f".st-key-frame-{key} iframe").element_handle().content_frame()
    frame.locator(".ugs-borough").first.wait_for(state="attached")
    return frame


def click_map(page, key, lon, lat):
    frame = map_frame(page, key)
    x, y = frame.evaluate(
        "([lat, lon]) => { const p = ugs.map.latLngToContainerPoint([lat, lon]); return [p.x, p.y] }", [lat, lon]
    )
    page.locator(f".st-key-frame-{key} iframe").click(position={"x": x, "y": y})


def table_rows(scope):
    """The cells of the first table in `scope`, with ordinary spaces."""
    rows = scope.locator("table.ugs").first.evaluate(
        "t => [...t.tBodies[0].rows].map(r => [...r.cells].map(c => c.textContent))"
    )
    return [[cell.replace("\u00a0", " ") for cell in row] for row in rows]


def download(page, name):
    """By a file's name or a button's label."""
    button = (
        widget(page, name.replace(".", "-")).get_by_role("button")
        if "." in name
        else page.get_by_role("button", name=name)
    )
    with page.expect_download() as started:
        button.first.click()
    return started.value.path()


def press(page, label):
    page.get_by_text(label, exact=True).locator("visible=true").last.click()
    idle(page)


def upload(page, key, name, content):
    file = {
        "name": name,
        "mimeType": "application/octet-stream",
        "buffer": content.encode() if isinstance(content, str) else content,
    }
    page.locator(f'[class*="st-key-{key.replace(" ", "-")}"] input[type=file]').first.set_input_files(file)
    page.wait_for_timeout(500)
    idle(page)


def save_as(page, name):
    open_menu(page)
    widget(page, "scenario name").get_by_role("textbox").fill(name)
    page.keyboard.press("Enter")
    idle(page)
    page.get_by_role("button", name="Save", exact=True).first.click()
    expect(page.get_by_text("Scenario saved.")).to_be_visible()
    page.keyboard.press("Escape")


def open_menu(page):
    widget(page, "scenario menu").get_by_role("button").first.click()
