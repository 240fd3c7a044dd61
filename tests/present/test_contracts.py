"""A capital plan reads the same wherever it is shown."""

from tests.planning.test_contracts import promise, roomy_town, solved
from ugs_core import phase
from ugs_core.present.maps.plan import year_picture
from ugs_core.present.view import PlanView
from ugs_core.present.words import ROUGH_MONEY


def test_a_years_map_has_the_ranks_and_years_of_the_whole_plan(make_city):
    city = make_city(roomy_town(0))
    first = solved(city, per_capita=400).capital_plan["site_id"][0]
    result = solved(city, per_capita=400, decisions=[promise(first, year=5)])
    done = result.capital_plan.query("year <= 4").set_index("site_id")
    assert len(done) < done["rank"].max()  # ranked among themselves, they would have other numbers

    marks = year_picture(PlanView(result, "baseline"), phase(result, workers=0), 4).marks.table.set_index("site_id")
    assert marks["number"].to_dict() == done["rank"].astype(str).to_dict()
    assert marks["lines"].str[1].to_dict() == {site: f"Year {year}" for site, year in done["year"].items()}


def test_a_rough_amount_has_no_false_decimal():
    written = [ROUGH_MONEY(amount, "CAD") for amount in (12_345, 1_260_000, 22_340_000)]
    assert written == ["$12,000", "$1.3\u00a0M", "$22\u00a0M"]
