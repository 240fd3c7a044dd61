"""A Chromium that may reach nothing but loopback, and the moves that a planner makes in it."""

import base64
import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlparse

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg

from pages.components.shell.frame import PAGES, TITLES

expect.set_options(timeout=45_000)
CHROMIUM = os.environ.get("UGS_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
# A test's page is gone before V8's best compiler or its garbage collector has paid for itself.
SHORT_LIVED = "--js-flags=--no-turbofan --min-semi-space-size=32 --initial-old-space-size=256"


@contextmanager
def chromium(*more_flags):
    with sync_playwright() as playwright:
        # No address but loopback resolves. Routing requests through Playwright would do too, but turns the cache off.
        flags = [
            "--disable-gpu",
            "--disable-software-rasterizer",
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*flags, *more_flags])
        yield browser
        browser.close()


def new_page(browser, size=(1366, 768), context=None):
    """By default in a browser of its own. `outside` lists the requests blocked, and `errors` what its scripts threw."""
    page = (context or new_context(browser, size)).new_page()
    page.set_default_timeout(45_000)
    page.add_init_script(path=Path(__file__).with_name("watching.js"))
    page.outside, page.errors = [], []

    def note(request):
        if request.url.startswith("http") and urlparse(request.url).hostname != "127.0.0.1":
            page.outside.append(request.url)

    page.on("request", note)
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.on("dialog", lambda dialog: (page.errors.append(f"dialog: {dialog.message}"), dialog.dismiss()))
    return page


def idle(page, solving=False):
    """Wait until every rerun that was asked for has been drawn, with no progress bar unless it is `solving`.

    Like a planner, a test does not wait for the ten further plans that say how firm the plan is.
    """
    page.evaluate("window.framesAtRest = 0")
    at_rest = "solving => (window.framesAtRest = isAtRest(solving) ? window.framesAtRest + 1 || 1 : 0) > 2"
    page.wait_for_function(at_rest, arg=solving, polling=16, timeout=120_000)


def reruns(page, polls=False):
    """Return the page's requests to run the script, or with `polls` a progress bar. Each has every widget's value."""
    frames = page.evaluate("reruns.map(frame => frame.toBase64())")
    messages = [BackMsg.FromString(base64.b64decode(frame)) for frame in frames]
    return [message for message in messages if message.rerun_script.is_auto_rerun == polls]


def deliver_late(page, message):
    """Send an earlier request again. It goes alone, so that no newer one takes its place in the server's queue."""
    message.rerun_script.ClearField("cached_message_hashes")  # they expire sooner than a test ends
    page.evaluate("window.muted = true")
    idle(page, solving=True)
    page.evaluate("bytes => sendUnmuted(bytes)", list(message.SerializeToString()))
    idle(page, solving=True)
    page.evaluate("window.muted = false")


def proven(page, word="Proven"):
    idle(page)
    expect(page.locator(".st-key-status")).to_contain_text(f"✓ {word}")


def go(page, name, settled=True):
    """To a page or one of its tabs, by its address."""
    title, tabs = TITLES[name], PAGES[TITLES[name]]
    if page.locator(".ugs-title h1").text_content() != title:
        page.locator(".st-key-navigation a").filter(has_text=title).first.click()
        expect(page.locator(".ugs-title h1")).to_have_text(title)
    if len(tabs) > 1:
        current = page.locator(".st-key-tab-current")
        if current.first.text_content() != tabs[name]:
            page.locator(".st-key-tabs a").filter(has_text=tabs[name]).first.click()
        expect(current).to_have_text(tabs[name])
    if settled:
        idle(page)
    if name == "sites" and settled:
        press(page, "New sites")


def widget(page, key):
    """Of a widget that has editions, the newest."""
    name = "st-key-" + key.replace(" ", "-")
    version = f'[class*="{name}--"]'
    return page.locator(f".{name}, {version}:not({version} + *)")


def slide(page, key, press):
    """Move a slider with one key, such as End or PageUp."""
    widget(page, f"slider {key}").get_by_role("slider").press(press)


def slider_value(page, key):
    return widget(page, f"slider {key}").get_by_test_id("stSliderThumbValue")


def select(page, key, option):
    widget(page, key).get_by_role("combobox").click()
    page.keyboard.press("Control+a")
    page.keyboard.type(option)
    page.get_by_role("option").filter(has_text=option).first.click()
    idle(page)


def type_in(page, key, text):
    field = widget(page, key).locator("input")
    field.click()
    field.fill(text)
    field.press("Enter")
    idle(page)


def choose_in_grid(page, key, row, column, option):
    """In a cell that offers a list. The grid is a canvas, so the cell is reached by keyboard from the first."""
    widget(page, key).locator(".dvn-scroller").click(position={"x": 20, "y": 50})
    for name in ["ArrowDown"] * row + ["ArrowRight"] * column + ["Enter"]:
        page.wait_for_timeout(150)
        page.keyboard.press(name)
    page.get_by_role("option", name=option).click()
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


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).first.click()
    return started.value.path()


def press(page, label):
    page.get_by_text(label, exact=True).locator("visible=true").last.click()
    idle(page)


def upload(page, key, name, content, solving=False):
    file = {
        "name": name,
        "mimeType": "application/octet-stream",
        "buffer": content.encode() if isinstance(content, str) else content,
    }
    field = widget(page, key).locator("input[type=file]").first.element_handle()
    field.set_input_files(file)
    page.wait_for_function("field => !field.isConnected", arg=field)  # once it is taken, an empty field replaces it
    if not solving:
        idle(page)


def upload_scenario(page, text):
    open_menu(page)
    upload(page, "scenario file", "scenario.toml", text, solving=True)
    expect(widget(page, "scenario menu").first).to_contain_text("unsaved")
    page.keyboard.press("Escape")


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


def new_context(browser, size=(1366, 768), locale=None):
    """It accepts the certificate that a test makes for its own proxy."""
    window = {"width": size[0], "height": size[1]}
    return browser.new_context(viewport=window, reduced_motion="reduce", ignore_https_errors=True, locale=locale)


def ranked(page):
    """The list beside the map: rank, park, work and borough, cost, people."""
    rows = page.locator(".ugs-ranked button")
    rows.first.wait_for()
    return rows.evaluate_all("rows => rows.map(row => [...row.children].map(cell => cell.textContent))")


def fact(page, title):
    """A line of the open project's sheet."""
    return page.locator(".ugs-facts dt").filter(has_text=title).locator("+ dd")


def one_file(page, description):
    """From the Export page's list of single files."""
    if not widget(page, "export file").is_visible():
        press(page, "One file, or all of them")
    select(page, "export file", description)
    with page.expect_download() as started:
        widget(page, "one file").get_by_role("button").first.click()
    return started.value.path()


def axe_violations(page, context):
    """Return each rule of accessibility that this part of a page or a frame breaks, with an element that breaks it."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    return page.evaluate(
        """async context => (await axe.run(context, {resultTypes: ['violations']})).violations
            .map(rule => `${rule.id}: ${rule.nodes[0].html.slice(0, 200)}`)""",
        context,
    )
