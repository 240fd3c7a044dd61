"""A borough's one page, its list for Excel, and the files of a comparison."""

import io
import zipfile

import pandas as pd
import pytest

from tests.planning.test_contracts import roomy_town
from tests.practice import TWO
from tests.present.test_report import pdf_pages
from tests.towns import HOSTILE, hostile_town, town, write_city
from ugs_core import Scenario, load_city, plan
from ugs_core.present.charts.equity import has_a_shape, lorenz_chart
from ugs_core.present.exports.comparison import comparison_archive
from ugs_core.present.exports.plan import list_workbook
from ugs_core.present.report.files import write_briefs
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.view import PlanView
from ugs_core.questions.given.decision_file import read_decisions
from ugs_core.runtime.runtime import Runtime

CAPITAL = Scenario.preset("capital", per_capita=90, first_year=2031)
HERE = Runtime(workers=0)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    layers = roomy_town(0)
    layers["parks"]["name"] = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir"]
    return write_city(tmp_path_factory.mktemp("city"), layers)


@pytest.fixture(scope="module")
def result(folder):
    return plan(load_city(folder), CAPITAL, workers=0)


def test_a_brief_agrees_with_the_tables(result, tmp_path):
    pages = pdf_pages(write_briefs(result, tmp_path / "all.pdf", "baseline", [], HERE)[0])[:-1]
    assert len(pages) == 2
    for borough, page in zip(TWO, pages, strict=True):
        own = f"allocation == 'baseline' and borough == '{borough}'"
        contracts = result.capital_plan.query(own)
        row = result.boroughs.query(own).iloc[0]
        listed, unfunded = page.split("Its largest parks with no works")
        assert page.startswith(f"{borough}: park plan") and len(contracts)
        for rank, contract in enumerate(contracts.itertuples(), 1):
            assert f"{contract.year} {rank} {contract.name}" in listed
        assert f"{100 * row['share']:.1f} % of its" in listed
        parks = result.sites.query(f"{own} and kind == 'existing' and design == 1")["name"]
        assert len(parks) and all(
            name in unfunded and name not in listed.partition("Contracts by year")[2] for name in parks
        )
        assert "for each resident gained" in unfunded and "is assumed" in page


@pytest.mark.slow
def test_a_long_list_and_hostile_names_still_make_one_page_each(make_city, tmp_path):
    crowded = town(names=["Only"], parks=70, homes=200)
    crowded["parks"]["name"] = [f"Park {number} with a very long name " * 3 for number in range(70)]
    result = plan(make_city(crowded), Scenario(per_capita=150, gap=0.05, allocations=["baseline"]), workers=0)
    [page] = pdf_pages(write_briefs(result, tmp_path, "baseline", [], HERE)[0])[:-1]
    assert f"That includes {len(result.priorities) - 24} of lower rank" in page and "Have both checked" in page

    result = plan(make_city(hostile_town()), Scenario(per_capita=110), workers=0)
    paths = write_briefs(result, tmp_path / "out", "fair", [], HERE)
    assert len(set(paths)) == 4 and {path.parent for path in paths} == {tmp_path / "out"}
    for name, path in zip(HOSTILE[:3], paths, strict=False):
        [page] = pdf_pages(path)[:-1]
        assert page.startswith(name)
    html = write_briefs(result, tmp_path / "all.html", "fair", [], HERE)[0].read_text("utf-8")
    assert HOSTILE[1] not in html and html.count("<h1>") == 3


@pytest.mark.slow
def test_the_command_gives_a_page_of_the_whole_plan_unless_the_borough_has_its_own_money(ugs, folder, tmp_path):
    def brief(*flags):
        return ugs("report", folder, "--preset", "capital", "--brief", "--out", tmp_path, *flags)

    assert brief("--borough", "mid", "--set", "per_capita=90")[0] == 0
    [page] = pdf_pages(tmp_path / "brief_mid-town.pdf")[:-1]
    assert "one part of the plan" in page and [path.name for path in tmp_path.iterdir()] == ["brief_mid-town.pdf"]
    assert brief("--borough", "mid", "--set", "planned_budget=2000000")[0] == 0
    [page] = pdf_pages(tmp_path / "brief_mid-town.pdf")[:-1]
    assert "planned by itself" in page and "Its budget is CA$2.0 M" in page
    assert "Did you mean 'Mid Town'" in brief("--borough", "Mud Town")[1]


def test_a_boroughs_list_is_ranked_from_one_and_comes_back_as_decisions(result, tmp_path):
    whole = result.capital_plan.query("allocation == 'fair'")
    borough = next(name for name in TWO if name != whole["borough"].iloc[0])
    sheet = pd.read_excel(io.BytesIO(list_workbook(PlanView(result, "fair"), borough)), engine="openpyxl")
    own = whole[whole["borough"] == borough]
    assert sheet["rank"].tolist() == list(range(1, len(own) + 1))
    assert sheet[["site_id", "overall_rank"]].to_numpy().tolist() == own[["site_id", "rank"]].to_numpy().tolist()
    sheet.assign(decision="forbid").to_excel(tmp_path / "back.xlsx", index=False)
    read = read_decisions(tmp_path / "back.xlsx")
    assert [row.park for row in read.rows] == (own["name"] + " (" + own["site_id"] + ")").tolist() and not read.notes


def test_charts_are_left_out_only_when_they_say_nothing(small_city):
    poor, rich = (plan(small_city, Scenario(per_capita=money), workers=0) for money in (0, 300))
    assert lorenz_chart(poor) is None and lorenz_chart(rich) is not None
    assert not has_a_shape(rich, None, "gini")
    assert has_a_shape(rich, pd.DataFrame({"share": [0.1, 0.2], "gini": [0.3, 0.4]}), "gini")


@pytest.mark.slow
@pytest.mark.parametrize(("left", "names"), [("today", ("today", "fair")), ("fair", ("left", "right"))])
def test_a_comparison_names_its_files_apart(result, left, names):
    comparison = Comparison(PlanView.of(result, left), PlanView(result, "fair"))
    files = zipfile.ZipFile(io.BytesIO(comparison_archive(comparison, "access")))
    plans = [pd.read_csv(files.open(f"plan_{name}.csv")) for name in names]
    fair = result.capital_plan.query("allocation == 'fair'")["site_id"].tolist()
    assert [plan["site_id"].tolist() for plan in plans] == [[] if left == "today" else fair, fair]
    boroughs = result.boroughs.query("allocation == 'fair'").set_index("borough")
    before = boroughs["share_today" if left == "today" else "share"]
    assert comparison.objective_table().columns[1].group == ("Share" if left == "today" else "Objective")
    compared = pd.read_csv(files.open("comparison.csv"), index_col="borough")
    assert compared[f"share_{names[0]}"].to_dict() == pytest.approx(before.to_dict())
