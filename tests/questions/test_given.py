"""A plan that the user brings."""

import numpy as np
import pytest

from tests.oracle import Borough
from tests.towns import EXACT, NAMES, points, town
from ugs_core import InputError, export, score
from ugs_core.questions.given.plan_file import read_plan


def test_an_exported_plan_is_imported_and_set_against_the_optimum(small_city, tmp_path):
    oracle = Borough(town(), NAMES[0])
    export(score(small_city, {"P01": 3, "P02": 3}, EXACT), tmp_path)
    table = score(small_city, read_plan(tmp_path / "sites.csv"), EXACT, optimum=True).boroughs.set_index("allocation")
    mine = (1, 3, 3, 0, 0)
    assert table["share"].to_dict() == pytest.approx(
        {"given": oracle.share(mine), "same_money": oracle.best(oracle.cost(mine))}, rel=1e-6
    )


def test_ids_as_pandas_and_spreadsheets_leave_them(make_city):
    city = make_city(
        town() | {"parks": points([(100, 100), (500, 500), (900, 900)], id=["12", "007", "017"], area_m2=900)}
    )
    result = score(city, {np.int64(12): 3})
    assert result.sites.set_index("site_id")["design"]["12"] == 3
    with pytest.raises(InputError, match=r"Did you mean '007'\? Spreadsheets drop leading zeros"):
        score(city, {7: 3})


def test_the_best_for_the_same_money_says_that_it_ignores_a_cap(small_city):
    def notes(scenario):
        return " ".join(score(small_city, {"P01": 3}, scenario, optimum=True).notes)

    assert "free of your locks" in notes(EXACT.change(max_new_parks=0))
    assert "free of your locks" not in notes(EXACT)


def test_the_best_for_the_same_money_is_planned_on_every_home(small_city):
    oracle, mine = Borough(town(), NAMES[0]), {"P01": 3, "P02": 3, "C00": 1}
    result = score(small_city, mine, EXACT.change(demand="zones"), optimum=True)
    assert result.boroughs["share"][1] == pytest.approx(oracle.best(oracle.cost((1, 3, 3, 1, 0))), rel=1e-6)


def test_a_name_in_place_of_an_id_is_pointed_to_its_id(small_city):
    with pytest.raises(InputError, match="Write 'P04'"):
        score(small_city, {town()["parks"]["name"][4]: 2})
