"""The tutorial's steps, as its pages give them. With UGS_PICTURES set, this also takes their pictures."""

import io
import os

from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import download, fact, go, idle, map_frame, press, proven, ranked, select, slide, widget
from tests.browser.server import Server
from tests.conftest import ROOT


def picture(page, name):
    if os.environ.get("UGS_PICTURES"):
        page.mouse.move(0, 0)
        page.wait_for_timeout(1500)
        Image.open(io.BytesIO(page.screenshot())).convert("RGB").quantize(255).save(
            ROOT / "docs" / "pictures" / f"{name}.png"
        )


def test_from_opening_the_demo_to_a_report(page, tmp_path):
    with Server(tmp_path, preset=None) as server:
        page.goto(server.url)
        proven(page)
        press(page, "Practical")
        proven(page)
        for part in (".ugs-figures", ".st-key-frame-plan-map iframe", ".ugs-legend", ".ugs-ranked"):
            box = page.locator(part).bounding_box()
            assert box["y"] + box["height"] <= 768, part
        picture(page, "plan")

        site = map_frame(page, "plan-map").evaluate("ugs.marks[5].fire('mouseover').feature.properties.site")
        expect(page.locator(".ugs-ranked .pointed").first).to_have_attribute("data-site", site)
        expect(page.locator(".ugs-ranked .pointed").first).to_be_in_viewport()
        select(page, "borough", "Verdun")
        best = ranked(page)[0]
        assert best[2].endswith("Verdun")
        page.locator(".ugs-ranked button").first.click()
        expect(fact(page, "How sure we are")).to_contain_text("of 10 plans")
        idle(page)
        picture(page, "sheet")
        select(page, "lock", "Forbid it")
        press(page, "← Back to the list")
        assert best[1:3] not in [row[1:3] for row in ranked(page)]
        press(page, "Undo")

        projects = int(page.locator(".ugs-figure b").last.text_content())
        slide(page, "per_capita", "PageUp")
        proven(page)
        assert int(page.locator(".ugs-figure b").last.text_content()) > projects
        press(page, "Undo")
        go(page, "compare")
        expect(widget(page, "verdict")).to_contain_text("residents lose, most of all")
        picture(page, "compare")
        go(page, "export")
        picture(page, "export")
        assert download(page, "Download the report (PDF)").read_bytes().startswith(b"%PDF")
