"""Where and how much, the lines under the sliders, the last saved work, and the plans already seen."""

import os
import shutil

import pytest

from tests.conftest import ROOT
from tests.practice import equipped_town, practical
from tests.towns import NAMES, town, write_city
from ugs_core import InputError, Scenario, plan
from ugs_core.present import slider_effects
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.view import PlanView
from ugs_core.settings.fields import AGES
from ugs_core.utils.language import Locale, using_locale
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.editing.remit import Remit
from ugs_core.workspace.last_work import last_work, resume
from ugs_core.workspace.session import Session

SAMPLES = ROOT / "tests" / "samples"
SPLITS = ["baseline", "fair", "proportional", "citywide", "equity"]


def test_one_boroughs_money_is_its_own_under_every_split(small_city):
    scenario = Scenario(allocations=SPLITS, boroughs={"mid": {"baseline": 9e5, "rho": 9}}, total_budget=8e6)
    scenario = Remit(small_city, Remit(small_city, scenario).at((NAMES[1],))).with_total(2e6)
    boroughs = plan(small_city, scenario, workers=0).boroughs
    assert boroughs["borough"].tolist() == [NAMES[1]] * 5
    assert boroughs["budget"].tolist() == pytest.approx([2e6] * 5)
    assert scenario.boroughs["mid"].rho == 9

    elsewhere = Remit(small_city, Remit(small_city, scenario).at((NAMES[0],)))
    assert elsewhere.total is None
    assert Remit(small_city, elsewhere.at(())).total == 8e6


def test_several_boroughs_share_their_money_by_residents_and_only_among_themselves(small_city):
    rho = {name: {"rho": value} for name, value in zip(NAMES, (1, 2, 9), strict=True)}
    scenario = Scenario(only_boroughs=NAMES[:2], planned_budget=4e6, boroughs=rho, allocations=SPLITS)
    result = plan(small_city, scenario, workers=0)
    budgets = result.boroughs.pivot_table("budget", "borough", "allocation")
    homes = town()["demand"]
    people = homes[list(AGES)].sum(axis=1).groupby(homes["borough"]).sum()[NAMES[:2]]
    assert budgets["baseline"].tolist() == pytest.approx((4e6 * people / people.sum()).tolist())
    assert budgets.sum().tolist() == pytest.approx([4e6] * 5)
    assert budgets["fair"][NAMES[1]] > 1.2 * budgets["baseline"][NAMES[1]]
    with pytest.raises(InputError, match="more than planned_budget"):
        plan(small_city, scenario.change(planned_budget=1000), workers=0)


def test_the_total_that_an_empty_field_shows_is_the_plans(make_city):
    city = make_city(equipped_town(0))
    for place in ((), ("cote",)):
        scenario = practical(per_capita=100, only_boroughs=place)
        total = plan(city, scenario, workers=0).summary["budget"][0]
        shown = Remit(city, scenario).total_otherwise
        assert float(shown.strip("CA$M\u00a0 ")) * 1e6 == pytest.approx(total, rel=0.03)


@pytest.mark.parametrize("preset", ["paper", "practical"])
def test_the_lines_under_the_sliders_are_true(make_city, preset):
    city = make_city(equipped_town(0))
    start = Scenario.preset(preset, per_capita=100)

    def shares(**changes):
        return plan(city, start.change(**changes), workers=0).summary.set_index("allocation")["share"]

    before = shares()
    rises = shares(**{f"beta_{age}": 2.5 for age in AGES})["baseline"] > before["baseline"]
    assert slider_effects.of_beta(start).is_surprising == rises == (preset == "paper")
    assert shares(no_choice_scale=2)["baseline"] < before["baseline"] < shares(existing_theta_scale=2)["baseline"]
    assert shares(delta=0)["baseline"] == before["baseline"]
    assert slider_effects.of_delta(["baseline"], has_one_budget=False).is_surprising
    assert not slider_effects.of_delta(["baseline", "fair"], has_one_budget=False).is_surprising


def test_the_last_saved_work_is_the_users_own_on_its_own_city():
    folder = write_city(data_folder() / "cities" / "mine", town(), 'name = "Mine"')
    assert last_work(Session()).title == "Mine"
    assert last_work(Session("mine")) is None

    for user, name in (("a@example.org", "First"), ("a@example.org", "Second"), ("b@example.org", "Theirs")):
        session = Session("mine", user=user)
        session.set({"name": name, "delta": 0.1})
        session.save()
    os.utime(folder)
    back = Session(user="a@example.org")
    work = last_work(back)
    assert work.title == "Second, Mine"
    resume(back, work)
    assert (back.city_key, back.scenario.delta, back.unsaved) == ("mine", 0.1, False)
    assert last_work(back) is None
    assert last_work(Session(user="c@example.org")) is None


def test_a_plan_that_was_seen_is_not_made_again_unless_the_words_or_the_files_change():
    folder = write_city(data_folder() / "cities" / "mine", town())
    session = Session("mine")

    def planned(**changes):
        session.set(changes)
        job = session.planning()
        while job.running:
            job.wait(0.01)
        return job.answer

    with using_locale(Locale()):
        session.attend("en")
        first = planned(delta=0.3)
        assert planned(delta=0.1) is not first
        assert planned(delta=0.3) is first
        write_city(folder, town(1))
        second = planned()
        assert second.city is not first.city
        session.attend("fr")
        assert planned() is not second


def test_stored_work_is_offered_with_or_without_a_record_of_its_city():
    shutil.copytree(SAMPLES / "home_v1", data_folder())
    earlier = last_work(Session(user="ana@city.example"))
    assert (earlier.city, earlier.scenario) == ("demo", "00000000000000aa")

    write_city(data_folder() / "cities" / "mine", town())
    shutil.copy(SAMPLES / "scenario_v1_borough.toml", data_folder() / "scenarios" / "00000000000000cc.toml")
    shutil.copy(SAMPLES / "record_v1_city.json", data_folder() / "scenarios" / "records" / "00000000000000cc.json")
    resume(session := Session(), last_work(session))
    remit = Remit(session.city, session.scenario)
    assert (remit.place, remit.total, session.scenario.years) == ((NAMES[1],), 4e6, 3)


def test_a_boroughs_slider_leaves_the_citys_total_alone(small_city):
    remit = Remit(small_city, Scenario(total_budget=9e6, only_boroughs=NAMES[:1], years=2))
    moved = remit.with_per_resident(300)
    people = plan(small_city, moved, workers=0).boroughs["population"][0]
    assert (moved.total_budget, moved.planned_budget) == (9e6, pytest.approx(600 * people, abs=1))


def test_a_promise_elsewhere_takes_nothing_from_a_boroughs_own_money(make_city):
    scenario = practical(only_boroughs=NAMES[:1], planned_budget=2e6, require=["P03:renewal"], allocations=SPLITS)
    result = plan(make_city(equipped_town(0)), scenario, workers=0)
    assert result.boroughs["budget"].tolist() == pytest.approx([2e6] * 5)
    assert result.budgets["limit"][0] == "no room to move"
    comparison = Comparison(PlanView(result, "baseline"), PlanView(result, "fair"))
    assert comparison.verdict() == ["From Baseline to Fair, no project changes."]
    assert not comparison.site_table().rows()
