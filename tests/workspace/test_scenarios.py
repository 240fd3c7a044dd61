import pytest

from ugs_core import InputError, Scenario
from ugs_core.workspace.desk import Desk
from ugs_core.workspace.scenarios import saved_scenarios


def stored():
    return {scenario.name: scenario.delta for scenario in saved_scenarios()[0].values()}


def test_two_browsers_that_edit_one_scenario_both_keep_their_work():
    first = Desk()
    first.set({"name": "Shared"})
    first.save()
    second, third = Desk(None, first.saved[0]), Desk(None, first.saved[0])
    first.set({"delta": 0.1})
    first.save()
    second.set({"delta": 0.2})
    second.save()
    third.delete()  # of a version that is gone
    assert stored() == {"Shared": 0.1, "Shared (2)": 0.2}


def test_a_second_browser_at_the_same_address_gets_a_copy_of_unsaved_settings():
    first = Desk()
    first.save()
    first.set({"delta": 0.1})
    address = first.bookmark()
    second = Desk(*address.values())
    assert (second.scenario.delta, second.saved, second.unsaved) == (0.1, first.saved, True)
    second.set({"delta": 0.2})
    assert [Desk(*at.values()).scenario.delta for at in (second.bookmark(), address)] == [0.2, 0.1]
    assert Desk(*(address | {"edits": "from before a restart"}).values()).scenario == Scenario()


def test_decisions_wait_with_their_city_also_through_a_refresh(monkeypatch, town_folder):
    monkeypatch.setenv("UGS_CITY", str(town_folder))
    monkeypatch.setenv("UGS_PRESET", "paper")
    desk = Desk("given")
    desk.set({"delta": 0.1, "require": ["C00"]})
    desk.switch_city("demo")
    desk.undo()  # must not bring the town's lock to the demo
    assert desk.scenario == Scenario(delta=0.1)
    desk = Desk(*map(desk.bookmark().get, ("city", "scenario", "edits")))
    desk.switch_city("given")
    assert desk.scenario == Scenario(delta=0.1, require=["C00"])


def test_duplicate_reset_delete_and_undo():
    desk = Desk()
    desk.set({"name": "A", "delta": 0.5})
    desk.save()
    desk.duplicate()
    desk.reset()
    assert (desk.scenario, desk.unsaved) == (Scenario(name="A copy"), True)
    desk.undo()
    desk.delete()
    assert stored() == {"A": 0.5}
    desk.undo()
    assert (desk.scenario.name, desk.scenario.delta, desk.unsaved) == ("A copy", 0.5, True)


def test_a_failed_save_keeps_the_earlier_version(monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    desk = Desk()
    desk.save()
    desk.set({"delta": 0.9})
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match=r"The disk is full.*Free some space"):
        desk.save()
    assert stored() == {"Default": 0.3}


def test_undo_after_a_second_save_is_unsaved_and_outlasts_a_refresh():
    desk = Desk()
    desk.set({"name": "A", "delta": 0.1})
    desk.save()
    desk.set({"delta": 0.2})
    desk.save()
    desk.undo()
    assert (desk.scenario.delta, desk.unsaved) == (0.1, True)
    assert Desk(*desk.bookmark().values()).scenario.delta == 0.1
    desk.save()
    assert stored() == {"A": 0.1} and not desk.take_notices()


def test_undo_to_a_deleted_version_is_unsaved():
    desk = Desk()
    desk.set({"name": "A"})
    desk.save()
    desk.set({"delta": 0.2})
    desk.delete()
    desk.undo()
    desk.undo()
    assert desk.unsaved and Desk(*map(desk.bookmark().get, ("city", "scenario", "edits"))).scenario.name == "A"


def test_a_link_keeps_to_the_first_tabs_work_and_the_second_tab_is_told():
    first = Desk()
    first.set({"name": "Shared"})
    first.save()
    link = first.saved[0]
    second = Desk(None, link)
    for desk, delta in ((first, 0.1), (second, 0.2)):
        desk.set({"delta": delta})
        desk.save()
    assert [Desk(None, key).scenario.delta for key in (link, second.saved[0])] == [0.1, 0.2]
    assert not first.take_notices()
    assert "saved apart as “Shared (2)”" in second.take_notices()[0]
