"""Amounts are Canadian dollars, and say so, until a city's prices are set."""

import re
import tomllib

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.practice import equipped_town
from tests.towns import write_city
from ugs_core import InputError, Scenario, export, load_city, plan, score, sweep, write_report
from ugs_core.cli import commands
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.view import PlanView
from ugs_core.settings.assignments import assign, parse_assignments
from ugs_core.settings.changes import changed_settings
from ugs_core.settings.prices import with_playground_cost
from ugs_core.utils.currency import BORROWED, in_currency
from ugs_core.utils.disk import zip_bytes
from ugs_core.utils.language import Locale, using_locale
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.city_work import adopt_draft, edit_city, set_prices
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.cities import config_of, start_in

PRACTICAL = Scenario.preset("practical", gap=0, gap_of_gain=0)


def saved_city(key, config):
    return write_city(data_folder() / "cities" / key, equipped_town(), config)


@pytest.mark.parametrize("preset", ["practical", "paper"])
@pytest.mark.parametrize("currency", ["COP", "USD", ""])
def test_no_amount_is_shown_in_the_citys_money_before_its_prices_are_set(tmp_path, preset, currency):
    result = plan(load_city(saved_city("town", f'currency = "{currency}"')), Scenario.preset(preset), workers=0)
    export(result, tmp_path / "out")
    report = write_report(result, tmp_path / "report.html").read_text("utf-8")
    report = re.sub(r"data:[^\"']+", "", report)
    assert len(re.findall(r"CA\$\d", report)) > 10
    assert not re.search(r"(?<!CA)\$\d|COP|USD", report)
    about = pd.read_excel(tmp_path / "out" / "plan.xlsx", None, engine="openpyxl")
    assert any((sheet.iloc[:, :2].to_numpy() == ["Currency", "CAD"]).all(axis=1).any() for sheet in about.values())


def test_borrowed_dollars_are_written_in_each_language():
    assert in_currency(-270_000, BORROWED) == "−CA$0.27\u00a0M"
    with using_locale(Locale("fr")):
        assert in_currency(270_000, BORROWED) == "0,27\u00a0M$\u00a0CA"


def test_one_price_scales_every_amount_and_moves_no_project():
    city = load_city(saved_city("town", 'currency = "COP"'))
    before, after = (plan(city, own, workers=0) for own in (PRACTICAL, with_playground_cost(PRACTICAL, 3e8, "cop")))
    assert (before.currency, after.currency) == ("CAD", "COP")
    assert after.priorities[["site_id", "project"]].equals(before.priorities[["site_id", "project"]])
    assert after.priorities["capital"].tolist() == pytest.approx((500 * before.priorities["capital"]).tolist())
    assert after.boroughs["budget"].tolist() == pytest.approx((500 * before.boroughs["budget"]).tolist())
    assert "never set" in " ".join(before.warnings)
    assert "never set" not in " ".join(after.warnings)
    mixed = Comparison(PlanView.of(before, ""), PlanView.of(after, ""))
    assert "CAD and COP" in " ".join(mixed.verdict())
    assert mixed.borough_table().currency == ""


def test_the_answer_stays_with_its_city(tmp_path):
    folder = saved_city("duitama", 'currency = "COP"')
    saved_city("yuma", 'currency = "USD"')
    session = Session("duitama")
    with pytest.raises(InputError, match="Give the price"):
        set_prices(session, None, "COP")
    set_prices(session, 3e8, "COP")
    under_capital = pytest.approx(25 * 3e8 / (1.3 * 600_000 + 150_000))
    assert (session.currency, session.scenario.per_capita, session.unsaved) == ("COP", under_capital, False)
    assert Session("duitama").scenario == session.scenario
    session.switch_preset("paper")
    assert (session.currency, session.scenario.per_capita) == ("COP", 21_000)
    session.switch_preset("practical")
    session.reset()
    assert (session.currency, session.scenario.per_capita) == ("COP", 12_500)
    session.set({"delta": 0.1})
    session.switch_city("yuma")
    assert (session.currency, session.scenario.per_capita, session.scenario.delta) == (BORROWED, 25, 0.1)
    session.switch_city("duitama")
    assert (session.currency, session.scenario.per_capita) == ("COP", 12_500)

    (tmp_path / "city.zip").write_bytes(zip_bytes({f"a/{path.name}": path.read_bytes() for path in folder.iterdir()}))
    for city in (folder, tmp_path / "city.zip"):
        command = ["solve", str(city), "--preset", "practical", "--workers", "0", "--out", str(tmp_path / "out")]
        assert "COP" in CliRunner().invoke(commands, command, catch_exceptions=False).output
        assert tomllib.loads((tmp_path / "out" / "scenario.toml").read_text("utf-8"))["price_factor"] == 500


def test_a_price_that_happens_to_equal_montreals_counts_as_set():
    saved_city("town", 'currency = "EUR"')
    set_prices(session := Session("town"), 600_000, "EUR")
    assert session.currency == "EUR"


DOG_RUN = {"name": "Dog run", "cost": 40_000, "adults": 0.2}


def trafford_like():
    """A session on a town of parks of 9,000 m² that have nothing, and lots with no price of their own."""
    layers = equipped_town()
    layers["parks"]["area_m2"] = 9000
    layers["lots"] = layers["lots"].drop(columns="land_cost").assign(area_m2=1500)
    write_city(data_folder() / "cities" / "town", layers, 'currency = "GBP"')
    return Session("town")


def capital_of(session, site, works):
    return score(session.city, {site: works}, session.scenario).capital_plan["capital"].item()


@pytest.mark.parametrize("preset", ["capital", "practical"])
def test_a_playground_costs_what_was_answered_all_in(preset):
    session = trafford_like()
    set_prices(session, 150_000, "GBP")
    session.switch_preset(preset)
    assert capital_of(session, "P01", "playground") == pytest.approx(150_000)
    assert session.scenario == start_in(session.folder, preset)
    listed = session.scenario.catalogue["playground"].cost
    assert (1 + session.scenario.fees) * listed + session.scenario.setup_cost == pytest.approx(150_000)


@pytest.mark.parametrize("typed_first", [False, True])
def test_an_amount_that_is_typed_is_the_amount_used(typed_first):
    session = trafford_like()
    typed = {"catalogue.dog_run": DOG_RUN, "land_cost": 100, "setup_cost": 20_000, "per_capita": 30}
    if not typed_first:
        set_prices(session, 150_000, "GBP")
    session.set(typed)
    if typed_first:
        set_prices(session, 150_000, "GBP")
        assert capital_of(session, "P01", "playground") == pytest.approx(150_000)
        assert "Set-up cost of a contract" in session.take_notices()[0]
    assert capital_of(session, "P01", "dog_run") == pytest.approx(1.3 * 40_000 + 20_000)
    park = session.scenario.catalogue["new_park"]
    works = park.cost + 1500 * park.cost_per_m2
    assert park.cost < 100_000
    assert capital_of(session, "C00", "new_park") == pytest.approx(1.3 * (works + 1500 * 100) + 20_000)
    assert session.scenario.per_capita == 30


def test_a_set_up_above_the_whole_price_is_refused():
    with pytest.raises(InputError, match="set-up of its contract alone is 200,000"):
        with_playground_cost(Scenario.preset("capital", setup_cost=200_000), 150_000, "GBP")


def test_every_way_of_setting_the_price_factor_scales_only_our_prices():
    """The set-up is typed at our own starting value, and must still stay."""
    typed = {"price_factor": 0.5, "setup_cost": 150_000}
    capital = Scenario.preset("capital")
    ways = [
        Scenario.preset("capital", **typed),
        capital.change(**typed),
        capital.change(price_factor=3).change(**typed),
        assign(capital, parse_assignments(["setup_cost=150000", "price_factor=0.5"])),
        Scenario.from_toml('preset = "capital"\nprice_factor = 0.5\nsetup_cost = 150000\n[catalogue.court]\nlife = 20'),
    ]
    for scenario in ways:
        assert (scenario.setup_cost, scenario.land_cost, scenario.maintenance_cost) == (150_000, 400, 1.55)
        assert (scenario.catalogue["court"].cost, scenario.catalogue["court"].upkeep) == (125_000, 2000)
        assert Scenario.from_toml(scenario.to_toml()) == scenario == ways[0]
    edited = Scenario.from_toml(ways[0].to_toml().replace("price_factor = 0.5", "price_factor = 2"))
    assert (edited.setup_cost, edited.land_cost) == (150_000, 1600)
    assert changed_settings(ways[0]) == ["price_factor", "setup_cost"]
    paper = Scenario(price_factor=2, land_cost=20)
    assert (paper.maintenance_cost, paper.land_cost) == (6.2, 20)
    with pytest.raises(InputError, match="price_factor"):
        capital.change(price_factor="half")


def test_a_case_stored_under_format_1_is_not_taken_for_one_at_typed_prices(small_city, tmp_path):
    """Under format 1, these same settings stood for twice these prices."""
    typed = Scenario(gap=0, per_capita=400, price_factor=2, maintenance_cost=4, land_cost=20)
    doubled = Scenario.from_toml(
        typed.to_toml().replace("format_version = 2\nprices_listed_at = 2.0", "format_version = 1")
    )
    assert (doubled.maintenance_cost, doubled.land_cost) == (8, 40)
    spent = [sweep(small_city, own, {"delta": [0]}, folder=tmp_path)["spent"].sum() for own in (doubled, typed)]
    assert spent == pytest.approx(
        [plan(small_city, own.change(delta=0)).summary["spent"].sum() for own in (doubled, typed)]
    )


def test_correcting_a_citys_currency_keeps_what_was_typed():
    session = trafford_like()
    set_prices(session, 150_000, "GBP")
    session.set({"catalogue.dog_run": DOG_RUN, "total_budget": 4e6})
    edit_city(session)
    session.draft.edit(currency="EUR")
    adopt_draft(session)
    assert (session.currency, session.scenario.total_budget) == ("EUR", 4e6)
    assert session.scenario.catalogue["dog_run"].cost == 40_000


def test_confirming_the_price_that_is_shown_changes_nothing():
    session = trafford_like()
    set_prices(session, 150_000, "GBP")
    session.set({"catalogue.playground.cost": 60_000})
    before = session.scenario
    set_prices(session, round(1.3 * 60_000 + before.setup_cost), "GBP")
    assert session.scenario == before and config_of(session.folder).playground_cost == 150_000


def test_a_preset_that_resets_a_typed_price_says_so():
    session = trafford_like()
    session.set({"land_cost": 333, "delta": 0.1})
    session.switch_preset("paper")
    assert "you had changed: Land for a new park per m². Undo" in session.take_notices()[0]
