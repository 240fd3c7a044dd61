"""Work follows its city through a copy or a new edition, and stays out of other cities."""

import threading

import pytest

from tests.practice import TWO, equipped_town
from tests.towns import write_city
from ugs_core import plan
from ugs_core.workspace import cities
from ugs_core.workspace.city_work import adopt_draft, edit_city
from ugs_core.workspace.desk import Desk

DECISIONS = {
    "name": "Council",
    "require": ["P01"],
    "forbid": ["P02", "P03:renewal"],
    "project_costs": {"P02:renewal": 5e5},
    "boroughs": {TWO[0]: {"baseline": 9e6}},
}
PARKS = equipped_town()["parks"].assign(area_m2=9000)


@pytest.fixture(params=["a copy", "in place"])
def desk(request, tmp_path, monkeypatch):
    folder = write_city(tmp_path / "town", equipped_town() | {"parks": PARKS, "amenities": None})
    monkeypatch.setenv("UGS_CITY", str(folder))
    desk = Desk("given" if request.param == "a copy" else cities.save_city(folder))
    desk.set(DECISIONS)
    desk.save()
    return desk


def with_parks(desk, parks):
    edit_city(desk)
    desk.draft.put("parks", {"parks.csv": parks.to_csv(index=False).encode()})
    desk.draft.edit(name="Town, with new parks")
    adopt_draft(desk)


def test_decisions_follow_a_new_layer(desk):
    before = desk.scenario, desk.saved
    with_parks(desk, PARKS.assign(area_m2=12_000))
    assert set(desk.city.parks["area_m2"]) == {12_000}
    assert (desk.scenario, desk.saved) == before and not desk.take_notices()


def test_those_on_a_park_that_is_gone_are_listed_and_the_rest_kept(desk):
    before = desk.scenario
    with_parks(desk, PARKS.query("id != 'P02'"))
    assert desk.scenario == before.change(forbid=["P03:renewal"], project_costs={})
    [notice] = desk.take_notices()
    assert "(P02)" in notice and "(P02:renewal)" in notice and "P01" not in notice
    assert "P01" in set(plan(desk.city, desk.scenario, workers=0).priorities["site_id"])
    desk.undo()
    assert desk.scenario == before


def test_a_decision_does_not_pass_to_another_park_with_its_id(desk):
    with_parks(desk, PARKS.assign(id=["P00", "P02", "P01", "P03"]))
    assert (desk.scenario.require, desk.scenario.forbid) == ((), ("P03:renewal",))
    assert "(P01)" in desk.take_notices()[0]


def test_another_city_takes_neither_the_name_nor_the_file(small_city, town_folder):
    desk = Desk("demo")
    desk.set({"name": "For the demo", "delta": 0.1})
    desk.save()
    saved = desk.saved
    desk.switch_city(cities.save_city(town_folder))
    assert (desk.title, desk.saved, desk.scenario.delta) == ("Unnamed, 1 setting changed", None, 0.1)
    desk.switch_city("demo")
    assert (desk.title, desk.saved) == ("For the demo", saved)
    desk.set({"delta": 0.2})
    assert desk.for_export(plan(small_city, desk.scenario, workers=0)).scenario.name == "For the demo (edited)"


def test_one_citys_load_holds_up_no_other(tmp_path, town_folder, monkeypatch):
    slow, loading, done, load = (
        write_city(tmp_path, equipped_town()),
        threading.Event(),
        threading.Event(),
        cities.load_city,
    )
    in_time = []

    def load_slowly(path):
        if path == slow:
            loading.set()
            in_time.append(done.wait(30))
        return load(path)

    monkeypatch.setattr(cities, "load_city", load_slowly)
    (thread := threading.Thread(target=cities.open_city, args=(slow,))).start()
    loading.wait()
    cities.open_city(town_folder)
    done.set()
    thread.join()
    assert in_time == [True]
