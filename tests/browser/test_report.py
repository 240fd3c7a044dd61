from playwright.sync_api import expect

from tests.browser.driver import download, go, map_frame, press, proven, table_rows
from tests.towns import HOSTILE, hostile_town, write_city


def test_robustness_reaches_the_report_which_opens_offline_with_names_as_text(page, dashboard, tmp_path):
    server = dashboard(write_city(tmp_path / "city", hostile_town(), f"name = '{HOSTILE[1]}'"))
    page.goto(f"{server.url}/robustness")
    proven(page)
    expect(map_frame(page, "robustness-map").locator(".ugs-site").first).to_be_visible()
    headline, names = page.locator(".ugs-figure b").first.text_content(), {row[0] for row in table_rows(page)}
    assert len(names & set(HOSTILE)) > 2
    for button, key in (("Find the robust plan", "robust"), ("Find alternatives", "alternatives")):
        press(page, button)
        assert page.locator("table.ugs").last.locator("tbody tr").count() >= 1 + (key == "robust")
    go(page, "export")
    (tmp_path / "report.html").write_bytes(download(page, "As a web page").read_bytes())
    page.outside.clear()
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("h1")).to_have_text(f"{HOSTILE[1]}: park plan")
    assert {*HOSTILE[:3], "If the guesses are wrong"} < set(page.locator("h2, h3").all_text_contents())
    assert headline in page.locator(".ugs-figure b").all_text_contents()
    assert names & set(page.locator("table.ugs td").all_text_contents()) & set(HOSTILE)
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 5 + page.locator("article").count()
    assert min(widths) > 500
    assert not page.outside
