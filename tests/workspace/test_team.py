"""Owners, versions, and what is left after a crash or on a full disk."""

import resource
import shutil
import subprocess
import sys
from functools import partial

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.conftest import ROOT
from tests.towns import town
from ugs_core.city.load import load_city
from ugs_core.cli import commands
from ugs_core.settings.scenario import Scenario
from ugs_core.sources.install import recover
from ugs_core.utils.errors import InputError
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.city_work import adopt_draft, edit_city, remove_city, rename_city
from ugs_core.workspace.server.team import Team, read_team, team_file, why_refused
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.cities import owner_of, save_city
from ugs_core.workspace.store.scenarios import earlier_scenario, earlier_versions, save_scenario, saved_scenarios

ANA, BO = "ana@city.example", "bo@city.example"
# Saves a scenario and a city again, and dies without warning just before the nth step on disk.
CRASH = """
import os, sys
from ugs_core.workspace.session import Session
from ugs_core.workspace.city_work import adopt_draft
from ugs_core.workspace.city_work import edit_city
for step in range(99):
    if os.fork() == 0:
        session = Session(*sys.argv[1:3], user=sys.argv[3])
        session.set({"delta": (step + 1) / 100})
        edit_city(session)
        steps = iter(range(999))
        sys.addaudithook(lambda event, _: event in ("os.rename", "os.mkdir") and next(steps) == step and os._exit(9))
        session.save()
        adopt_draft(session)
        os._exit(0)
    print(os.wait()[1], flush=True)
    input()
"""


def names(user):
    return {scenario.name: scenario.delta for scenario in saved_scenarios(user)[0].values()}


def test_another_user_opens_a_link_and_copies_but_cannot_change():
    ana = Session(user=ANA)
    ana.set({"name": "Council", "delta": 0.1})
    ana.save()
    link = ana.bookmark()["scenario"]
    ana.set({"delta": 0.2})
    ana.save()
    bo = Session(None, link, user=BO)
    assert (bo.scenario.delta, bo.owner) == (0.2, ANA)
    with pytest.raises(InputError, match="Only its owner"):
        bo.delete()
    bo.set({"delta": 0.9})
    bo.save()
    assert (names(ANA), names(BO), bo.owner) == ({"Council": 0.2}, {"Council": 0.9}, BO)
    ana.restore(*earlier_versions(ana.saved[0]))
    assert names(ANA) == {"Council": 0.1}
    assert [earlier_scenario(key).delta for key in earlier_versions(ana.saved[0])] == [0.2, 0.1]


def test_a_city_is_its_owners_to_edit_rename_and_delete(town_folder):
    key = save_city(town_folder, ANA)
    ana, bo = Session(key, user=ANA), Session(key, user=BO)
    for change in (remove_city, lambda session: rename_city(session, "Mine")):
        with pytest.raises(InputError, match=r"owner|not yours"):
            change(bo)
    for session in (ana, bo):
        edit_city(session)
        session.draft.edit(name=session.user)
        assert Session(draft_key=session.draft.key, user=session.user).draft.config.name == session.user
        assert not Session(draft_key=session.draft.key, user="cy@city.example").draft.started
        adopt_draft(session)
    assert ana.city_key == key != bo.city_key
    assert (ana.city.name, owner_of(bo.folder)) == (ANA, BO)
    remove_city(ana)
    assert [path.name for path in (data_folder() / "cities").iterdir()] == [bo.city_key]


def test_what_earlier_releases_stored_opens_and_is_nobodys_to_change():
    shutil.copytree(ROOT / "tests" / "samples" / "home_v1", data_folder())
    shutil.copy(ROOT / "tests" / "samples" / "scenario_v1.toml", data_folder() / "scenarios" / "0123456789abcdef.toml")
    first = Session(None, "0123456789abcdef", user=BO)
    assert first.scenario == Scenario.load(ROOT / "tests" / "samples" / "scenario_v1.toml")
    with pytest.raises(InputError, match="Only its owner"):
        first.delete()
    assert Session(None, "00000000000000aa", user=BO).owner == ANA
    assert Session(None, None, "00000000000000bb").scenario.delta == 0.45
    assert read_team().admits({"is_logged_in": True, "email": ANA, "email_verified": True}) == ANA


@pytest.mark.parametrize(
    ("claims", "admitted"),
    [
        ({"email": "Ana@City.example"}, True),
        ({"email": "guest@other.example"}, True),
        ({"email": "eve@other.example"}, False),
        ({"email": "eve@notcity.example"}, False),
        ({"email": "city.example"}, False),
        ({"email": ANA, "email_verified": False}, False),
        ({"email": ANA, "is_logged_in": False}, False),
    ],
)
def test_who_is_admitted(claims, admitted):
    team = Team(
        address="https://a.example",
        allowed=["@city.example", "guest@other.example"],
        provider="https://b.example",
        client_id="",
        client_secret="",
    )
    assert bool(team.admits({"is_logged_in": True, "email_verified": True} | claims)) == admitted


@pytest.mark.parametrize(
    ("mark", "by_default", "when_assumed"),
    [
        ({}, False, True),
        ({"email_verified": None}, False, True),
        ({"email_verified": True}, True, True),
        ({"email_verified": "true"}, True, True),
        ({"email_verified": False}, False, False),
        ({"email_verified": "false"}, False, False),
        ({"email_verified": 0}, False, False),
        ({"email_verified": ""}, False, False),
    ],
)
def test_an_address_must_be_marked_as_verified_unless_the_server_assumes_it(mark, by_default, when_assumed):
    shutil.copytree(ROOT / "tests" / "samples" / "home_v1", data_folder())
    claims = {"is_logged_in": True, "email": ANA} | mark
    assert bool(read_team().admits(claims)) == by_default
    with team_file().open("a") as settings:
        settings.write("assume_email_verified = true\n")
    assert bool(read_team().admits(claims)) == when_assumed


def test_another_host_is_refused_before_any_socket_opens(monkeypatch):
    monkeypatch.setattr("socket.socket.bind", lambda *_: pytest.fail("a socket was opened"))
    with pytest.raises(InputError, match="needs sign-in"):
        CliRunner().invoke(commands, ["app", "--host", "0.0.0.0"], catch_exceptions=False)


@pytest.mark.parametrize("config", ['[parks]\nfile = "{path}"', 'crs = "+proj=utm +zone=18 +nadgrids={path}"'])
def test_an_uploaded_city_cannot_name_a_path(make_city, town_folder, config):
    parks = pd.DataFrame({"x": [600_300], "y": [5_040_300], "area_m2": [1000]})
    with pytest.raises(InputError, match=r"outside the city|names a file"):
        make_city(town() | {"parks": parks}, config.format(path=town_folder / "parks.csv"))


@pytest.mark.slow
def test_a_kill_at_any_step_of_a_save_loses_nothing(town_folder):
    key, people = save_city(town_folder, ANA), load_city(town_folder).demand["people"].sum()
    link, _ = save_scenario(Scenario(delta=0), user=ANA)
    command, kills = [sys.executable, "-c", CRASH, key, link, ANA], 0
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as process:
        while int(process.stdout.readline()):
            kills += 1
            recover(data_folder() / "cities")  # as a start does
            session = Session(key, link, user=ANA)
            assert (session.city_key, session.owner, saved_scenarios()[1]) == (key, ANA, [])
            assert session.saved
            assert session.city.demand["people"].sum() == people
            process.stdin.write("\n")
        process.kill()
    assert kills > 6


def test_a_full_disk_loses_nothing(town_folder):
    session = Session(save_city(town_folder, ANA), user=ANA)
    session.save()
    edit_city(session)
    session.set({"delta": 0.9})
    before = {
        path: path.read_bytes() for path in data_folder().rglob("*") if path.is_file() and "records" not in path.parts
    }
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, usual[1]))  # the system then fails each write part of the way
    try:
        for work in (session.save, session.bookmark, partial(adopt_draft, session)):
            with pytest.raises(InputError, match="Cannot"):
                work()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert before == {
        path: path.read_bytes() for path in data_folder().rglob("*") if path.is_file() and "records" not in path.parts
    }
    assert session.scenario.delta == 0.9


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ({}, "no email address"),
        ({"email": None}, "no email address"),
        ({"email": ANA, "email_verified": False}, f"{ANA} is not verified"),
        ({"email": ANA}, "assume_email_verified = true"),
        ({"email": "eve@elsewhere.example"}, "eve@elsewhere.example is not allowed"),
    ],
)
def test_a_refusal_names_its_cause(claims, words):
    shutil.copytree(ROOT / "tests" / "samples" / "home_v1", data_folder())
    assert words in why_refused(claims)
