"""Each title, name and sentence is true of the figure beside it."""

import io

import numpy as np
import pytest
from PIL import Image

from tests.practice import equipped_town, practical
from tests.towns import NAMES
from ugs_core import Scenario, plan
from ugs_core.present.exports.plan import exports
from ugs_core.present.maps.plan import plan_picture
from ugs_core.present.maps.sheet import sheet_of
from ugs_core.present.proof import proof
from ugs_core.present.report.contents import report_on
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.tables.plan import borough_table, objective_table
from ugs_core.present.view import PlanView
from ugs_core.present.words import GAP, GAP_OF_GAIN
from ugs_core.runtime.runtime import process_runtime


@pytest.mark.parametrize(
    ("settings", "difference"),
    [
        ({}, "without other boroughs' projects"),
        ({"allocations": ["equity"]}, "more weight on the deprived"),
        ({"allocations": ["citywide"], "growth": {"children": 0.2}}, "averaged over the years"),
        ({"allocations": ["citywide"], "demand": "zones"}, "on grouped homes"),
        ({"allocations": ["citywide"]}, None),
        ({"cross_borders": False}, None),
    ],
)
def test_the_objective_on_screen_is_the_exported_one_and_the_proof_says_what_it_is(make_city, settings, difference):
    result = plan(make_city(equipped_town(1, parks=3)), practical(**settings), workers=0)
    view, exported = PlanView.of(result, ""), result.boroughs
    for table in (borough_table(view), objective_table(view)):
        for column in table.columns:
            for word, name in (("objective", "objective"), ("share", "share")):
                if word in column.heading.lower() and "today" not in column.heading:
                    assert column.values[:2].tolist() == exported[name].tolist()
        assert "Objective" in [column.heading for column in table.columns]
    assert np.allclose(exported["objective"], exported["share"], rtol=1e-7) == (difference is None)
    assert (difference or "The objective is the share expected to visit a park.") in proof(view)


def test_a_plan_of_one_borough_does_not_pass_for_the_citys(small_city):
    whole = plan(small_city, Scenario(per_capita=110), workers=0)
    cut = whole.budgets.query("fair < baseline - 1")["borough"].iloc[0]
    result = plan(small_city, Scenario(per_capita=110, only_boroughs=[cut]), workers=0)
    view = PlanView(result, "fair")
    verdict = " ".join(Comparison(PlanView(result, "baseline"), view).verdict())
    assert "less" in verdict and "lowest" not in verdict
    assert report_on(view, None, process_runtime()).title.startswith(f"{cut} (")
    assert plan_picture(view).title.startswith(f"{cut} (")
    (west, _, east, _), (left, _, right, _) = (
        sheet_of(plan_picture(PlanView(r, "fair"))).bounds for r in (result, whole)
    )
    assert (east - west) / (right - left) == pytest.approx(1 / len(NAMES), abs=0.02)


def test_every_map_carries_the_sliders_and_no_false_name(small_city):
    scenario = Scenario(delta=0.12, per_capita=77, beta_adults=1.25, no_choice_scale=0.6, new={"theta": [2, 4]})
    files = exports(plan(small_city, scenario, workers=0))
    slide = Image.open(io.BytesIO(files["map_fair.png"].build())).info["Description"]
    for text in (slide, files["map_fair.html"].build().decode()):
        for value in ("δ 12", "77 per resident", "β 1.5/1.25/1.5", "0/0.5/1 in parks", "2/4 in new", "home ×0.6"):
            assert value in text
        assert "Unnamed, 5 settings changed" in text and "Default" not in text


def test_a_gap_is_never_shown_smaller_than_it_is():
    assert [GAP_OF_GAIN(gap)[:4] for gap in (0, 1e-9, 0.00004, 0.00494, 0.005)] == [
        "0.00",
        "0.00",
        "0.01",
        "0.50",
        "0.50",
    ]
    assert GAP(0.000024).startswith("0.003")
