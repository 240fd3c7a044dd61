"""Amounts are Canadian dollars, and say so, until a city's prices are set."""

import re
import tomllib

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.practice import equipped_town
from tests.towns import write_city
from ugs_core import InputError, Scenario, export, load_city, plan, write_report
from ugs_core.cli import commands
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.view import PlanView
from ugs_core.settings.prices import with_playground_cost
from ugs_core.utils.currency import BORROWED, in_currency
from ugs_core.utils.disk import zip_bytes
from ugs_core.utils.language import Locale, using_locale
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.city_work import set_prices
from ugs_core.workspace.session import Session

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
    assert (session.currency, session.scenario.per_capita, session.unsaved) == ("COP", 12_500, False)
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
