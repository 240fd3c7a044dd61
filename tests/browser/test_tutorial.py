"""The tutorial's steps, as its pages give them. UGS_PICTURES=en or fr also takes that tutorial's pictures."""

import io
import os
import re

from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import download, fact, idle, map_frame, press, proven, ranked, select, slide, type_in, widget
from tests.conftest import ROOT
from ugs_core.questions.uncertainty.firmness import QUICK_SAMPLES
from ugs_core.utils.language import Locale, tr, using_locale

LANGUAGE = os.environ.get("UGS_PICTURES", "en")
UNREAD_SAMPLES = QUICK_SAMPLES if os.environ.get("UGS_PICTURES") else 1  # where only a picture shows their outcome


def said(text):
    with using_locale(Locale(LANGUAGE)):
        return tr(text)


def picture(page, name):
    if os.environ.get("UGS_PICTURES"):
        page.mouse.move(0, 0)
        page.wait_for_timeout(1500)
        Image.open(io.BytesIO(page.screenshot())).convert("RGB").quantize(255).save(
            ROOT / "docs" / "pictures" / f"{name}-{LANGUAGE}.png".replace("-en.", ".")
        )


def test_from_opening_the_demo_to_a_report(page, dashboard):
    server = dashboard(preset=None, samples=UNREAD_SAMPLES)
    page.goto(f"{server.url}/?lang={LANGUAGE}")
    proven(page, said("Proven"))
    for part in (".ugs-figures", ".st-key-frame-plan-map iframe", ".ugs-legend", ".ugs-ranked"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768, part
    picture(page, "plan")

    site = map_frame(page, "plan-map").evaluate("ugs.marks[5].fire('mouseover').feature.properties.site")
    expect(page.locator(".ugs-ranked .pointed").first).to_have_attribute("data-site", site)
    expect(page.locator(".ugs-ranked .pointed").first).to_be_in_viewport()
    select(page, "where", "Verdun")
    type_in(page, "total money", "4M")
    server.set_samples(QUICK_SAMPLES)
    type_in(page, "years planned", "3")
    best = ranked(page)[0]
    assert best[0] == "1" and download(page, said("This list (Excel)")).read_bytes().startswith(b"PK")
    page.locator(".ugs-ranked button").first.click()
    expect(fact(page, said("How sure we are"))).to_contain_text(re.compile(r"\b10\b"))
    idle(page)
    picture(page, "sheet")
    server.set_samples(UNREAD_SAMPLES)
    select(page, "lock", said("Forbid it"))
    press(page, said("← Back to the list"))
    assert best[1] not in [row[1] for row in ranked(page)]
    press(page, said("Undo"))
    page.locator(".ugs-ranked button").first.click()
    select(page, "promised year", "3")
    press(page, said("← Back to the list"))
    assert " 3 · " in next(row[2] for row in ranked(page) if row[1] == best[1])
    press(page, said("Undo"))

    select(page, "where", said("Whole city"))
    type_in(page, "years planned", "5")
    share = page.locator(".ugs-figure b").last.text_content()
    slide(page, "per_capita", "PageUp")
    proven(page, said("Proven"))
    assert page.locator(".ugs-figure b").last.text_content() > share  # both have the form 61.2 %
    press(page, said("Undo"))
    press(page, said("Compare"))
    expect(widget(page, "verdict")).to_contain_text(
        re.compile("residents lose visitors, most of all|perdent des visiteurs, surtout")
    )
    picture(page, "compare")

    press(page, said("Equity"))
    press(page, said("Your priorities: points for heat, health, deprivation or any other figure"))
    press(page, said("Start from what the city has"))
    proven(page, said("Proven"))
    expect(widget(page, "criteria")).to_contain_text(said("Priority residents"))
    press(page, said("Compare"))
    press(page, said("Compare with your ranking"))
    expect(widget(page, "verdict")).to_contain_text(re.compile("optimising gains .* more|l’optimisation en gagne"))
    picture(page, "ranking")
    press(page, said("Export"))
    picture(page, "export")
    assert download(page, said("Download the report (PDF)")).read_bytes().startswith(b"%PDF")
