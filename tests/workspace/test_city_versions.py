"""Work follows its city through a copy or a new edition, and stays out of other cities."""

import shutil
import threading

import pytest

from tests.conftest import ROOT
from tests.practice import TWO, equipped_town
from tests.towns import write_city
from ugs_core import plan
from ugs_core.runtime.runtime import process_runtime
from ugs_core.utils.language import Locale, using_locale
from ugs_core.workspace.city_work import adopt_draft, edit_city, set_prices, start_new_city, what_saving_does
from ugs_core.workspace.drafts.draft import Draft
from ugs_core.workspace.session import Session
from ugs_core.workspace.store import cities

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
    key, scenario, saved = session.city_key, session.scenario, session.saved
    with_parks(session, PARKS.assign(area_m2=12_000))
    assert set(session.city.parks["area_m2"]) == {12_000}
    assert session.scenario == scenario and not session.take_notices()
    assert session.saved == (saved if session.city_key == key else None)  # a copy does not save over the original's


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


def test_a_price_set_during_an_edit_is_not_overwritten(town_folder):
    session = Session(key := cities.save_city(town_folder))
    edit_city(session)
    session.draft.edit(name="Edited")
    set_prices(session, 150_000, "GBP")
    assert "saving replaces it" in what_saving_does(session.draft)
    adopt_draft(session)
    assert (session.city_key, session.city.name, session.unsaved) == (key, "Edited", False)
    assert cities.config_of(session.folder).playground_cost == 150_000


def test_an_edit_does_not_overwrite_one_that_another_tab_saved(town_folder):
    key = cities.save_city(town_folder)
    first, second = Session(key), Session(key)
    edit_city(second)
    second.draft.edit(name="Second")
    with_parks(first, PARKS.drop(columns="borough"))
    assert "makes a new city" in what_saving_does(second.draft)
    adopt_draft(second)
    assert (len(first.city.parks), len(second.city.parks), second.city.name) == (4, 9, "Second")
    assert "saved as a new city" in second.take_notices()[0]


def test_uploads_for_a_new_city_wait_during_an_edit_and_through_a_refresh(town_folder):
    session = Session(cities.save_city(town_folder))
    session.draft.put("parks", {"mine.csv": PARKS.to_csv(index=False).encode()})
    edit_city(session)
    session.draft.edit(name="Edited")
    session = Session(*map(session.bookmark().get, ("city", "scenario", "edits", "draft")))
    start_new_city(session)
    assert (session.draft.file_names("parks"), session.draft.origin.replaces) == (["mine.csv"], None)
    edit_city(session)
    assert session.draft.config.name == "Edited"


TYPED = PARKS.assign(use=["Park", "Park", "Park", "Depot"], hectares=0.5).drop(columns="area_m2")
FILTERED = '[parks]\nkeep = { use = "Park" }\ncolumns = { area_m2 = "hectares" }\nscale = { area_m2 = 10000 }\n'


@pytest.fixture
def filtered(tmp_path):
    folder = write_city(tmp_path / "town", equipped_town() | {"parks": TYPED, "amenities": None}, FILTERED)
    session = Session(cities.save_city(folder))
    edit_city(session)
    return session


@pytest.mark.parametrize("removed_first", [False, True])
def test_a_file_that_is_uploaded_again_is_read_as_before(filtered, removed_first):
    if removed_first:
        filtered.draft.remove("parks")
    filtered.draft.put("parks", {"2027.csv": TYPED.assign(hectares=0.7, more=1).to_csv(index=False).encode()})
    assert filtered.draft.check().parks["area_m2"].tolist() == [7000] * 3
    assert filtered.take_notices() == [
        "The new file is read as the earlier one was, with the filter on “use” and the units."
    ]


def test_a_file_with_other_columns_keeps_what_fits_and_names_the_rest(filtered):
    filtered.draft.put("parks", {"other.csv": PARKS.assign(use=TYPED["use"]).to_csv(index=False).encode()})
    assert filtered.draft.check().parks["area_m2"].tolist() == [9000] * 3
    assert "without the units" in filtered.take_notices()[1]
    filtered.draft.put("parks", {"third.csv": PARKS.to_csv(index=False).encode()})
    assert len(filtered.draft.check().parks) == 4
    assert "without the filter on “use”" in filtered.take_notices()[0]


def test_traffords_files_can_each_be_uploaded_again(data, tmp_path):
    shutil.copytree(data / "trafford", tmp_path / "town", copy_function=shutil.copyfile)
    (tmp_path / "town").chmod(0o755)
    shutil.copy(ROOT / "docs" / "examples" / "trafford" / "city.toml", tmp_path / "town")
    session = Session(cities.save_city(tmp_path / "town"))
    people = session.city.demand["people"].sum()
    edit_city(session)
    config = session.draft.config
    for layer, name in (
        ("parks", config.parks.file),
        ("demand", config.demand.file),
        ("demand", config.demand.join[0].file),
    ):
        session.draft.put(layer, {name: (data / "trafford" / name).read_bytes()})
    adopt_draft(session)
    assert (len(session.city.parks), session.city.demand["people"].sum()) == (117, pytest.approx(people))
    assert session.city_key in cities.city_folders() and len(cities.city_folders()) == 2


def test_a_draft_is_read_again_only_when_its_settings_its_files_or_the_language_change(town_folder):
    draft = Draft().fill_from(town_folder)
    first = draft.check()
    assert draft.check() is first

    draft.edit(name="Renamed")
    assert draft.check().name == "Renamed"

    [parks] = draft.folder.rglob("parks.csv")
    parks.write_bytes(b"".join(parks.read_bytes().splitlines(keepends=True)[:-1]))
    shorter = draft.check()
    assert len(shorter.parks) == len(first.parks) - 1

    with using_locale(Locale("fr")):
        assert list(map(str, draft.check().findings)) != list(map(str, shorter.findings))
