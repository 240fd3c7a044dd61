"""Work follows its city through a copy or a new edition, and stays out of other cities."""

import threading

import pytest

from tests.practice import TWO, equipped_town
from tests.towns import write_city
from ugs_core import plan
from ugs_core.runtime.runtime import process_runtime
from ugs_core.workspace import cities
from ugs_core.workspace.city_work import adopt_draft, edit_city
from ugs_core.workspace.session import Session

DECISIONS = {
    "name": "Council",
    "require": ["P01"],
    "forbid": ["P02", "P03:renewal"],
    "project_costs": {"P02:renewal": 5e5},
    "boroughs": {TWO[0]: {"baseline": 9e6}},
}
PARKS = equipped_town()["parks"].assign(area_m2=9000)


@pytest.fixture(params=["a copy", "in place"])
def session(request, tmp_path, monkeypatch):
    folder = write_city(tmp_path / "town", equipped_town() | {"parks": PARKS, "amenities": None})
    monkeypatch.setenv("UGS_CITY", str(folder))
    session = Session("given" if request.param == "a copy" else cities.save_city(folder))
    session.set(DECISIONS)
    session.save()
    return session


def with_parks(session, parks):
    edit_city(session)
    session.draft.put("parks", {"parks.csv": parks.to_csv(index=False).encode()})
    session.draft.edit(name="Town, with new parks")
    adopt_draft(session)


def test_decisions_follow_a_new_layer(session):
    before = session.scenario, session.saved
    with_parks(session, PARKS.assign(area_m2=12_000))
    assert set(session.city.parks["area_m2"]) == {12_000}
    assert (session.scenario, session.saved) == before and not session.take_notices()


def test_those_on_a_park_that_is_gone_are_listed_and_the_rest_kept(session):
    before = session.scenario
    with_parks(session, PARKS.query("id != 'P02'"))
    assert session.scenario == before.change(forbid=["P03:renewal"], project_costs={})
    [notice] = session.take_notices()
    assert "(P02)" in notice and "(P02:renewal)" in notice and "P01" not in notice
    assert "P01" in set(plan(session.city, session.scenario, workers=0).priorities["site_id"])
    session.undo()
    assert session.scenario == before


def test_a_decision_does_not_pass_to_another_park_with_its_id(session):
    with_parks(session, PARKS.assign(id=["P00", "P02", "P01", "P03"]))
    assert (session.scenario.require, session.scenario.forbid) == ((), ("P03:renewal",))
    assert "(P01)" in session.take_notices()[0]


def test_another_city_takes_neither_the_name_nor_the_file(small_city, town_folder):
    session = Session("demo")
    session.set({"name": "For the demo", "delta": 0.1})
    session.save()
    saved = session.saved
    session.switch_city(cities.save_city(town_folder))
    assert (session.title, session.saved, session.scenario.delta) == ("Unnamed, 1 setting changed", None, 0.1)
    session.switch_city("demo")
    assert (session.title, session.saved) == ("For the demo", saved)
    session.set({"delta": 0.2})
    assert session.for_export(plan(small_city, session.scenario, workers=0)).scenario.name == "For the demo (edited)"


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
    (thread := threading.Thread(target=cities.open_city, args=(slow, process_runtime().cache))).start()
    loading.wait()
    cities.open_city(town_folder, process_runtime().cache)
    done.set()
    thread.join()
    assert in_time == [True]
