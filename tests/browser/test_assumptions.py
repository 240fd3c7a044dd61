import pandas as pd
from playwright.sync_api import expect

from tests.browser.driver import download, go, map_frame, press, proven, table_rows, upload, widget
from tests.towns import HOSTILE, hostile_town, write_city
from tests.visits import busy_town, survey, true_chances


def test_a_survey_is_fitted_applied_and_drawn_from(page, dashboard, tmp_path):
    answers = survey(true_chances(busy_town()), 3000, 0).rename(columns={"site_id": "Park", "age_group": "Age"})
    server = dashboard(write_city(tmp_path / "city", busy_town()))
    page.goto(f"{server.url}/calibration")
    upload(page, "upload visits", "survey.csv", answers.to_csv(sep=";", decimal=",", index=False))
    fitted = table_rows(page)[1][2]
    expect(widget(page, "fit").locator(".scatterlayer .trace")).to_have_count(3)
    press(page, "Apply the fit to this scenario")
    expect(widget(page, "slider beta_adults").get_by_test_id("stSliderThumbValue")).to_have_text(fitted)
    go(page, "robustness")
    expect(page.get_by_text("Drawn from the fit")).to_be_visible()


def test_each_kind_of_sweep_draws_its_chart(page, town_server):
    page.goto(f"{town_server.url}/sensitivity")
    proven(page)
    chart = widget(page, "sweep chart")
    for kind, shapes, count in (
        ("", ".barlayer .point", 12),
        ("One setting", ".scatterlayer .point", 10),
        ("Two settings", ".heatmap-label", 25),
    ):
        if kind:
            press(page, kind)
        expect(chart.locator(shapes)).to_have_count(count)
    assert len(pd.read_csv(download(page, "Download the table"))) == 50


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
