import pytest

from ugs_core import InputError, Scenario
from ugs_core.workspace.scenarios import saved_scenarios
from ugs_core.workspace.session import Session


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
    third.delete()  # of a version that is gone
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
