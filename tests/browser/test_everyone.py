"""The same pages in French, by keyboard, on a phone and for a screen reader."""

import html
import re

import pytest
from playwright.sync_api import expect

from pages.components.shell.frame import PAGES
from tests.browser.driver import (
    axe_violations,
    download,
    fact,
    go,
    idle,
    map_frame,
    new_context,
    new_page,
    proven,
    ranked,
    widget,
)
from tests.practice import equipped_town
from tests.towns import write_city
from ugs_core.settings.fields import AGES

ADDRESSES = [address for tabs in PAGES.values() for address in tabs]
ENGLISH = re.compile(
    r"\b(the|of|and|with|for|from|to|is|are|not|in|by|per|this|each|its|at|no|all|parks?|boroughs?|people|share|years?|"
    r"today|fair|baseline|cost|new|upload|file|choose|children|adults|seniors|playground|renewal|design|walk)\b",
    re.IGNORECASE,
)
KEY = re.compile(r"\b[a-z]+_[a-z0-9_]+\b|\.toml|\.csv|\.geojson")
WORDS = """() => {
    const icons = [...document.querySelectorAll('[data-testid=stIconMaterial], .katex')];
    icons.forEach(icon => icon.style.display = 'none');
    const hints = [...document.querySelectorAll('[placeholder], .ugs-figure')].filter(e => !e.value);
    const words = [document.body.innerText, ...hints.map(e => e.placeholder || e.title)].join('\\n');
    icons.forEach(icon => icon.style.display = '');
    return words }"""
CLIPPED = """() => [...document.querySelectorAll('p, span, button, label, b, h1, h2, th')]
    .filter(e => e.innerText?.trim() && e.clientWidth > 1 && e.scrollWidth > e.clientWidth + 1
        && getComputedStyle(e).overflowX !== 'visible').map(e => e.innerText)"""
PAPER = "Optimization of the location and design of urban green spaces"
UNSEEN = "Skip to main content"  # Streamlit's own; our styles show ours in its place
OURS = [[".stHtml"], [".ugs-ranked"]]


@pytest.fixture(scope="module")
def belleville(tmp_path_factory):
    layers = equipped_town(2, parks=3)
    layers["demand"][list(AGES)] *= 10
    layers["parks"]["name"] = [f"Parc Hébert {n}" for n in range(len(layers["parks"]))]
    return write_city(tmp_path_factory.mktemp("city"), layers, 'name = "Belleville"\ncurrency = "CAD"')


@pytest.fixture
def server(dashboard, belleville):
    return dashboard(belleville, preset=None)


def english_in(text):
    lines = text.replace(PAPER, "").replace(UNSEEN, "").splitlines()
    return [line for line in lines if ENGLISH.search(line)]


def test_french_has_no_english_and_no_clipped_text_beside_an_english_user(browser, page, server):
    page.goto(server.url)
    french = new_page(browser, context=new_context(browser, locale="fr-CA"))
    found = {}
    for address in ("sites", *ADDRESSES):
        if address in ("sites", "plan"):
            french.goto(f"{server.url}/{address}")
        else:
            french.locator(f'a[href$="{address}"]').first.click()
            french.wait_for_url(f"{server.url}/{address}*")
        idle(french)
        if address == "plan":
            assert re.fullmatch(r"\d,\d+\sM\$", ranked(french)[0][3])
            french.locator(".ugs-ranked button").first.click()
            fact(french, "Degré de certitude").wait_for()
        french.locator("summary").evaluate_all("all => all.forEach(one => one.click())")
        idle(french)
        found[address] = english_in(french.evaluate(WORDS)) + french.evaluate(CLIPPED)
        if address == "export":
            report = download(french, "En page Web").read_text("utf-8")
            prose = html.unescape(re.sub(r"(?s)<(style|pre).*?</\1>|<[^>]*>", "\n", report))
            found["report"] = english_in(prose)
    assert not any(found.values()), "\n".join(f"{address}: {set(lines)}" for address, lines in found.items())
    proven(page)
    widget(french, "language").get_by_text("EN").click()
    expect(french.locator(".ugs-title h1")).to_have_text("Settings")
    french.reload()
    expect(french.locator(".ugs-title h1")).to_have_text("Settings")
    go(french, "data")
    french.context.close()


def test_no_page_is_empty_names_a_key_or_fails_axe(page, server):
    page.goto(server.url)
    assert len(PAGES) <= 8
    found = {}
    for address in ADDRESSES:
        go(page, address)
        assert page.locator("table.ugs, .ugs-figures, .js-plotly-plot, .stNumberInput, .katex").count(), address
        found[address] = KEY.findall(page.evaluate(WORDS))
        found[address] += axe_violations(page, {"include": OURS})
        for frame in page.frames[1:2]:
            found[address] += axe_violations(frame, "#map_div") if frame.locator("#map_div").count() else []
    assert not any(found.values()), "\n".join(f"{address}: {set(faults)}" for address, faults in found.items())


def test_a_project_is_opened_and_forbidden_by_keyboard(page, server):
    page.goto(server.url)
    proven(page)
    second = ranked(page)[1]
    widget(page, "panel").locator("button").first.focus()
    for _ in range(4):
        if not page.evaluate("document.activeElement.closest('.ugs-ranked')"):
            page.keyboard.press("Tab")
    page.keyboard.press("ArrowDown")
    expect(map_frame(page, "plan-map").locator(".ugs-ring")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(fact(page, "Suggested works")).to_be_visible()
    expect(widget(page, "projects").get_by_role("heading")).to_have_text(second[1])
    idle(page)
    widget(page, "lock").get_by_role("combobox").focus()
    page.keyboard.press("Control+a")
    page.keyboard.type("Forbid")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(fact(page, "Why not")).to_have_text("You ruled it out.")
    expect(page.get_by_text("1 decision is in the table.")).to_be_attached()


def test_on_a_phone_the_filters_come_between_the_map_and_the_list(browser, server):
    phone = new_page(browser, (390, 800))
    phone.goto(server.url)
    proven(phone)
    box = phone.locator(".st-key-frame-plan-map iframe").bounding_box()
    assert box["y"] < 400
    assert 300 < box["width"] <= 390
    assert box["y"] < widget(phone, "controls").bounding_box()["y"] < widget(phone, "projects").bounding_box()["y"]
    phone.context.close()
