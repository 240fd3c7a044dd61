import pytest

from tests.towns import town, write_city
from ugs_core import InputError, Scenario
from ugs_core.workspace.city_work import remove_city
from ugs_core.workspace.last_work import last_work
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.cities import save_city
from ugs_core.workspace.store.scenarios import saved_scenarios, scenarios_of


def stored():
    return {scenario.name: scenario.delta for scenario in saved_scenarios()[0].values()}


def test_two_browsers_that_edit_one_scenario_both_keep_their_work():
    first = Session()
    first.set({"name": "Shared"})
    first.save()
    second, third = Session(None, first.saved[0]), Session(None, first.saved[0])
    first.set({"delta": 0.1})
    first.save()
    second.set({"delta": 0.2})
    second.save()
    with pytest.raises(InputError, match="“Shared” was not deleted, because it was saved again"):
        third.delete()
    assert stored() == {"Shared": 0.1, "Shared (2)": 0.2}


def test_a_second_browser_at_the_same_address_gets_a_copy_of_unsaved_settings():
    first = Session()
    first.save()
    first.set({"delta": 0.1})
    address = first.bookmark()
    second = Session(*address.values())
    assert (second.scenario.delta, second.saved, second.unsaved) == (0.1, first.saved, True)
    second.set({"delta": 0.2})
    assert [Session(*at.values()).scenario.delta for at in (second.bookmark(), address)] == [0.2, 0.1]
    assert Session(*(address | {"edits": "from before a restart"}).values()).scenario == Scenario.preset("capital")


def test_decisions_wait_with_their_city_also_through_a_refresh(monkeypatch, town_folder):
    monkeypatch.setenv("UGS_CITY", str(town_folder))
    monkeypatch.setenv("UGS_PRESET", "paper")
    session = Session("given")
    session.set({"delta": 0.1, "require": ["C00"]})
    session.switch_city("demo")
    session.undo()  # must not bring the town's lock to the demo
    assert session.scenario == Scenario(delta=0.1)
    session = Session(*map(session.bookmark().get, ("city", "scenario", "edits")))
    session.switch_city("given")
    assert session.scenario == Scenario(delta=0.1, require=["C00"])


def test_duplicate_reset_delete_and_undo():
    session = Session()
    session.set({"name": "A", "delta": 0.5})
    session.save()
    session.duplicate()
    session.reset()
    assert (session.scenario, session.unsaved) == (Scenario.preset("capital", name="A copy"), True)
    session.undo()
    session.delete()
    assert stored() == {"A": 0.5}
    session.undo()
    assert (session.scenario.name, session.scenario.delta, session.unsaved) == ("A copy", 0.5, True)


def test_a_failed_save_keeps_the_earlier_version(monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    session = Session()
    session.save()
    session.set({"delta": 0.9})
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match=r"The disk is full.*Free some space"):
        session.save()
    assert stored() == {"Default": 0.3}


def test_undo_after_a_second_save_is_unsaved_and_outlasts_a_refresh():
    session = Session()
    session.set({"name": "A", "delta": 0.1})
    session.save()
    session.set({"delta": 0.2})
    session.save()
    session.undo()
    assert (session.scenario.delta, session.unsaved) == (0.1, True)
    assert Session(*session.bookmark().values()).scenario.delta == 0.1
    session.save()
    assert stored() == {"A": 0.1} and not session.take_notices()


def test_undo_to_a_deleted_version_is_unsaved():
    session = Session()
    session.set({"name": "A"})
    session.save()
    session.set({"delta": 0.2})
    session.delete()
    session.undo()
    session.undo()
    assert session.unsaved and Session(*map(session.bookmark().get, ("city", "scenario", "edits"))).scenario.name == "A"


def test_a_link_keeps_to_the_first_tabs_work_and_the_second_tab_is_told():
    first = Session()
    first.set({"name": "Shared"})
    first.save()
    link = first.saved[0]
    second = Session(None, link)
    for session, delta in ((first, 0.1), (second, 0.2)):
        session.set({"delta": delta})
        session.save()
    assert [Session(None, key).scenario.delta for key in (link, second.saved[0])] == [0.1, 0.2]
    assert not first.take_notices()
    assert "saved apart as “Shared (2)”" in second.take_notices()[0]


def at(address):
    return Session(*map(address.get, ("city", "scenario", "edits", "draft")))


def test_a_link_opens_what_it_showed_after_a_reset():
    session = Session()
    session.set({"name": "Council", "delta": 0.1})
    session.save()
    session.set({"years": 3})
    link = session.bookmark()
    session.reset()
    session.bookmark()
    opened = at(link)
    opened.save()
    assert stored() == {"Council": 0.1} and opened.scenario.years == 3


def test_a_scenario_that_another_tab_deleted_is_unsaved_and_outlasts_a_refresh():
    first = Session()
    first.set({"name": "Council", "delta": 0.1})
    first.save()
    link = first.bookmark()
    at(link).delete()
    assert first.unsaved and at(first.bookmark()).scenario.delta == 0.1
    assert "deleted" in at(link).take_notices()[0]


def test_a_link_that_cannot_be_opened_says_why(town_folder):
    session = Session(save_city(town_folder))
    session.set({"name": "Council", "delta": 0.1})
    session.save()
    link = session.bookmark()
    assert "kept for 30 days" in at(link | {"edits": "0" * 16}).take_notices()[0]
    remove_city(session)
    opened = at(link)
    assert (opened.city_key, opened.saved, opened.scenario.delta) == ("demo", None, 0.3)
    assert "The city of this link is no longer here" in opened.take_notices()[0]


def test_two_folders_given_to_the_app_have_their_own_scenarios(tmp_path, monkeypatch):
    keys = []
    for folder, delta in (("a", 0.1), ("b", 0.2)):
        monkeypatch.setenv("UGS_CITY", str(write_city(tmp_path / folder / "town", town())))
        session = Session("given")
        assert not scenarios_of(session.city_key) and not last_work(session)
        session.set({"name": "Council", "delta": delta})
        session.save()
        keys.append(session.saved.key)
    session.open(keys[0])
    assert "belongs to another city" in session.take_notices()[0]
    session.save()
    assert sorted((own.name, own.delta) for own in saved_scenarios()[0].values()) == [
        ("Council", 0.1),
        ("Council", 0.2),
        ("Council (2)", 0.1),
    ]
