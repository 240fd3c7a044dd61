"""The report, as a councillor reads it."""

import shutil
import subprocess

import numpy as np
import pytest

from tests.practice import equipped_town
from tests.towns import HOSTILE, boroughs, points
from ugs_core import phase, plan, score, write_report
from ugs_core.present.maps.geography import blocks
from ugs_core.present.maps.plan import plan_picture
from ugs_core.present.project_sheet import project_facts
from ugs_core.present.summary import headline_figures
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.view import PlanView
from ugs_core.questions.reasons.catchment import catchment
from ugs_core.questions.reasons.explanation import explanations
from ugs_core.runtime.runtime import process_runtime
from ugs_core.settings.scenario import Scenario


def pdf_pages(path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH: install poppler")
    text = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")]


@pytest.mark.slow
def test_the_pdf_answers_in_two_pages_and_keeps_names_as_text(make_city, tmp_path):
    layers, names = equipped_town(2, parks=3), ['#read("report.json")', "$x^2$ *a* <b>", *HOSTILE[:4]]
    layers["parks"]["name"] = names
    result = plan(
        make_city(layers, 'borough_name = "ward"\nnotice = "#panic()"'),
        Scenario.preset("practical", per_capita=300),
        workers=0,
    )
    pages = pdf_pages(write_report(result, tmp_path / "report.pdf"))[:-1]
    projects = result.priorities.query("allocation == 'baseline'")
    assert f"on {len(projects)} projects, so that {projects['gain'].sum():,.0f} more residents" in pages[0]
    assert "What to do first" in pages[1]
    assert "Before you decide" in pages[1]
    assert "Capital programme" in pages[2]
    assert all("#panic()" in page for page in pages)
    whole = " ".join(pages)
    assert set(names[:2]) <= set(projects["name"])
    assert all(name in whole for name in projects["name"])
    assert whole.index("The first projects") < whole.index("The wards") < whole.index("Method and assumptions")


def test_a_sheet_agrees_with_the_plan(make_city):
    result = plan(make_city(equipped_town(2, parks=3)), Scenario.preset("practical", per_capita=120), workers=0)
    view = PlanView(result, "baseline")
    first = view.projects.iloc[0]
    drawn = catchment(view.outcome, first["site"], first["project"])
    assert drawn.chance @ result.city.demand["people"] == pytest.approx(view.sites["visitors"][first["site"]])
    others = view.projects[1:].groupby("site_id")["project"].agg(" ".join).to_dict()
    lost = view.summary["share"] - score(result.city, others, result.scenario).summary["share"][0]
    assert drawn.gained.sum() == pytest.approx(lost * view.summary["population"])
    *_, [explanation] = explanations(result, "baseline", [(first["site"], first["project"])], process_runtime())
    facts = project_facts(view, first["site"], first["project"], drawn, explanation)
    year = phase(result).projects.set_index(["site_id", "project"])["year"][first["site_id"], first["project"]]
    assert facts["When"] == f"Year {year} of 5."
    assert facts["Who gains"].startswith(f"{first['gain']:,.0f} more residents")
    assert len(facts) == 6


def test_need_and_colour_are_weighed_by_people(make_city):
    """Two homes, equally far from any park: a crowded block, and a nearly empty one."""
    demand = points([(200, 200), (230, 200), (1000, 200)], children=0, adults=[900, 900, 2], seniors=0)
    city = make_city({"boroughs": boroughs(["A"]), "parks": points([(600, 1190)], area_m2=1000), "demand": demand})
    view, order = PlanView(score(city, {}), "given"), city.demand["x"].argsort()
    need = plan_picture(view, "need").fill.values[order]
    assert need[0] > 100 * need[2]
    opacity = np.asarray(blocks(city, view.cache).image(plan_picture(view, "access").fill).convert("RGBA"))[..., 3]
    crowded, _, empty = (opacity[blocks(city, view.cache).point == home].max() for home in order)
    assert crowded > 3 * empty


def test_the_verdict_says_when_the_worst_served_lose(montreal_plan):
    comparison = Comparison(PlanView(montreal_plan, "baseline"), PlanView(montreal_plan, "fair"))
    baseline, fair = montreal_plan.summary["worst_tenth"]
    assert fair < baseline
    assert "is worse off" in comparison.verdict()[1]


def two_boroughs(**deprivation):
    """Crowded has a park by its homes. Sparse has one far from its own."""
    homes = points([(300, 300), (1500, 200)], population=[9000, 900], **deprivation)
    return {
        "boroughs": boroughs(["Crowded", "Sparse"]),
        "parks": points([(350, 300), (2100, 800)], area_m2=4000),
        "demand": homes,
    }


def test_a_fair_split_that_knows_only_density_says_so_and_names_whom_it_cuts(make_city):
    scenario = Scenario.preset("practical", per_capita=200)
    result = plan(make_city(two_boroughs()), scenario, workers=0)
    assert any("goes by density alone" in warning for warning in result.warnings)
    verdict = " ".join(Comparison(PlanView(result, "baseline"), PlanView(result, "fair")).verdict())
    assert "1 borough gets CA$0.27\u00a0M less. That includes Sparse" in verdict  # 30 % of 900 × 200 × 5
    informed = plan(make_city(two_boroughs(material_deprivation=[2, 1])), scenario, workers=0)
    assert not any("density alone" in warning for warning in informed.warnings)


def test_the_verdict_says_when_a_borough_gains_on_the_same_budget(make_city):
    city = make_city(two_boroughs())
    scenarios = [Scenario.preset("practical", per_capita=200, no_choice_scale=scale) for scale in (1, 0.5)]
    views = [PlanView(plan(city, scenario, workers=0), "baseline") for scenario in scenarios]
    assert " visitors, same budget)" in " ".join(Comparison(*views).verdict())


def test_a_boroughs_figures_are_its_own(make_city):
    view = PlanView(
        plan(make_city(two_boroughs()), Scenario.preset("practical", per_capita=200), workers=0), "baseline"
    )
    *_, money, projects = headline_figures(view, 1)
    assert (money.label, money.beside) == ("Spent, at Montreal's prices", "of CA$0.90\u00a0M over 5 years")
    assert projects.value == "1" != headline_figures(view)[-1].value


def test_a_forbidden_projects_sheet_gives_that_as_the_reason(make_city):
    city, scenario = make_city(equipped_town(2, parks=3)), Scenario.preset("practical", per_capita=120)
    first = PlanView(plan(city, scenario, workers=0), "baseline").projects.iloc[0]
    view = PlanView(
        plan(city, scenario.change(forbid=[f"{first['site_id']}:{first['project']}"]), workers=0), "baseline"
    )
    *_, [explanation] = explanations(view.result, "baseline", [(first["site"], first["project"])], process_runtime())
    facts = project_facts(view, first["site"], first["project"], catchment(view.outcome, first["site"]), explanation)
    assert facts["Why not"] == "You ruled it out."
    assert "more residents visit a park" in facts["If you allowed it"] and "How sure we are" not in facts
