import re
import runpy

import pytest

from ugs_core import Scenario, load_city, plan
from ugs_core.questions.given.decision_file import read_decisions
from ugs_core.utils.paths import ROOT

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.slow
def test_the_python_examples_run(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    with caplog.at_level("NOTSET", "ugs_core"):  # puts back the level that the last example sets
        exec("\n".join(blocks("python.md", "python")), {})
    assert (tmp_path / "out" / "boroughs.csv").exists() and (tmp_path / "out" / "report.pdf").exists()


def test_the_settings_page_is_current():
    assert (DOCS / "settings.md").read_text("utf-8") == runpy.run_path(str(DOCS / "build_settings.py"))["page"]()
    assert Scenario.from_toml(blocks("settings.md", "toml")[0]).delta == 0.2


@pytest.mark.parametrize("page", [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]


def test_every_column_of_a_result_is_described(small_city):
    page, result = (DOCS / "commands.md").read_text("utf-8"), plan(small_city, Scenario(pool_unspent=True), workers=0)
    for name in ("capital_plan", "points", "priorities", "boroughs", "sites", "budgets", "measures"):
        rows = page.partition(f"| `{name}` | Meaning |")[2].partition("\n\n")[0]
        cells = re.findall(r"^\| (`.*?) \| \w*\S.* \|$", rows, re.MULTILINE)
        assert set(getattr(result, name)) <= set(re.findall(r"`(\w+)`", " ".join(cells))), name


def test_the_example_of_decisions_plans_the_demo():
    scenario = Scenario.from_toml(blocks("decisions.md", "toml")[0]).change(only_boroughs=["Montréal-Nord"])
    designs = plan(load_city(), scenario).sites.query("allocation == 'fair'").set_index("site_id")["design"]
    assert designs["H1G"] > designs["H1H"] == 0


@pytest.mark.slow
def test_the_example_of_projects_plans_the_demo():
    scenario = Scenario.from_toml(blocks("projects.md", "toml")[0])
    city = load_city()
    borough = city.parks.set_index("id")["borough"]["G0007"]
    projects = plan(city, scenario.change(only_boroughs=[borough], allocations=["fair"])).priorities
    assert projects.set_index(["site_id", "project"])["capital"]["G0007", "renewal"] == 1_200_000


@pytest.mark.slow
def test_the_example_of_standards_and_years_plans_the_demo():
    scenario = Scenario.from_toml(blocks("standards.md", "toml")[0]).change(only_boroughs=["Montréal-Nord"])
    total = plan(load_city(), scenario).summary.iloc[0]
    assert total["meets_standard"] > total["meets_standard_today"]


@pytest.mark.slow
def test_the_example_of_criteria_plans_the_demo():
    scenario = Scenario.from_toml(blocks("priorities.md", "toml")[0]).change(only_boroughs=["Montréal-Nord"])
    result = plan(load_city(), scenario)
    paid = result.funding.query("fund == 'Equity grant'")["site_id"]
    assert len(paid) and (result.points.set_index("site_id")["points"][paid] >= 2.5).all()


@pytest.mark.slow
def test_the_example_of_promises_plans_the_demo(tmp_path):
    (tmp_path / "promises.csv").write_text(blocks("capital.md", "csv")[0], "utf-8")
    scenario = Scenario.preset(
        "capital", allocations=["fair"], decisions=read_decisions(tmp_path / "promises.csv").rows
    )
    parks = plan(load_city(), scenario).capital_plan.set_index("site_id")
    assert parks["year"][["G0007", "G0012"]].tolist() == [2, 3] and parks["capital"]["G0012"] == pytest.approx(800_000)
    assert "G0008" not in parks.index
