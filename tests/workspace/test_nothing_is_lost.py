"""Two tabs act at random, through refreshes and restarts. Nothing saved may change unless the user asked for that.

What is saved is read straight from the disk, and what the user asked for is tracked here, apart from the session.
"""

import json
import random
import tomllib
from collections import Counter
from functools import cache

import pytest

from tests.towns import NAMES, town
from ugs_core import InputError
from ugs_core.utils.paths import data_folder
from ugs_core.workspace import city_work
from ugs_core.workspace.session import Session

LAYERS = town(names=NAMES[:1], homes=4)
STEPS = 120


def saved_cities():
    folders = (data_folder() / "cities").glob("[!.]*")
    return {
        folder.name: {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
        for folder in folders
    }


@cache
def delta_in(text):
    return tomllib.loads(text)["delta"]


def saved_scenarios():
    found = {}
    for path in (data_folder() / "scenarios").glob("*.toml"):
        record = json.loads((path.parent / "records" / f"{path.stem}.json").read_text("utf-8"))
        found[path.stem] = record["line"], record["city"], delta_in(path.read_text("utf-8"))
    return found


def opened_at(address):
    return Session(*map(address.get, ("city", "scenario", "edits", "draft")))


class Tab:
    """Each action returns the keys of the cities and scenarios that the user asked to change."""

    def __init__(self, chance, links, done):
        self.chance, self.links, self.done = chance, links, done
        self.session = Session()
        self.editing = None  # the city whose Edit was pressed last, while it stays open

    def slide(self):
        self.session.set({"delta": self.chance.randrange(1000) / 1000})

    def name(self):
        self.session.set({"name": self.chance.choice(["Council", "Draft"])})

    def reset(self):
        self.session.reset()

    def undo(self):
        self.session.undo()

    def open(self):
        if saved := saved_scenarios():
            key = self.chance.choice(sorted(saved, key=lambda key: (saved[key][2], key)))
            self.session.open(key)
            assert self.session.scenario.delta == saved[key][2]

    def save(self, how=Session.save):
        session, before = self.session, saved_scenarios()
        seen, delta = session.saved and session.saved.key, session.scenario.delta
        how(session)
        [new] = saved_scenarios().keys() - before.keys()
        assert saved_scenarios()[new][1:] == (session.city_key, delta) and not session.unsaved
        self.done["saved"] += 1
        return {seen} if how is Session.save and seen in before and before[seen][1] == session.city_key else set()

    def duplicate(self):
        return self.save(Session.duplicate)

    def delete(self):
        if self.session.saved is None:
            return set()
        key = self.session.saved.key
        line = json.loads((data_folder() / "scenarios" / "records" / f"{key}.json").read_text("utf-8"))["line"]
        try:
            self.session.delete()
        except InputError:
            assert key not in saved_scenarios()
            return set()
        assert line not in {own for own, *_ in saved_scenarios().values()}  # "Scenario deleted" is then true
        return {key}

    def switch(self):
        key = self.chance.choice(["demo", *sorted(saved_cities())])
        self.editing = self.editing if key == self.session.city_key else None
        self.session.switch_city(key)

    def edit(self):
        key = self.session.city_key
        if key in saved_cities():
            city_work.edit_city(self.session)
            self.editing = key

    def plan_own_city(self):
        city_work.start_new_city(self.session)
        self.editing = None
        return self.save_city() if self.chance.random() < 0.5 else set()

    def give_files(self):
        """In whatever form is open, under the name that it has."""
        parks = LAYERS["parks"].assign(area_m2=self.chance.randrange(2000, 90_000))
        self.session.draft.put("parks", {"parks.csv": parks.to_csv(index=False).encode()})
        if not self.session.draft.file_names("demand"):
            self.session.draft.put("demand", {"homes.csv": LAYERS["demand"].to_csv(index=False).encode()})
            self.session.draft.put("boroughs", {"boroughs.geojson": LAYERS["boroughs"].to_json().encode()})

    def save_city(self):
        self.give_files()
        area = self.session.draft.check().parks["area_m2"].iloc[0]
        replaces = "saving replaces it" in city_work.what_saving_does(self.session.draft)
        before = saved_cities()
        city_work.adopt_draft(self.session)
        assert self.session.city.parks["area_m2"].iloc[0] == area
        assert (self.session.city_key in before) == replaces
        self.done["replaced" if replaces else "added"] += 1
        asked, self.editing = self.editing, None
        return {asked}

    def rename(self):
        if self.session.city_key in saved_cities():
            city_work.rename_city(self.session, self.chance.choice(["My city", "Springfield"]))
        return {self.session.city_key}

    def delete_city(self):
        key = self.session.city_key
        if key in saved_cities():
            city_work.remove_city(self.session)
            assert key not in saved_cities()
            self.editing = None
        return {key}

    def copy_link(self):
        self.links.append((self.session.bookmark(), self.session.scenario, self.editing))

    def follow(self, address, shown, editing):
        self.session, self.editing = opened_at(address), editing
        notices = self.session.take_notices()
        if address["city"] not in ("demo", *saved_cities()):
            assert "no longer here" in notices[0]
            self.editing = None
        elif "edits" in address or "scenario" not in address or address["scenario"] in saved_scenarios():
            assert (self.session.city_key, self.session.scenario, notices) == (address["city"], shown, [])
        else:
            assert "saved again" in notices[0] or "deleted" in notices[0]

    def open_link(self):
        if self.links:
            self.follow(*self.chance.choice(self.links))
            self.done["links"] += 1

    def refresh(self):
        address, shown = self.session.bookmark(), self.session.scenario
        self.follow(address, shown, self.editing)
        assert self.session.scenario == shown or self.session.city_key != address["city"]


ACTIONS = {
    **dict.fromkeys(("slide", "save", "open", "switch", "edit"), 4),
    **dict.fromkeys(("copy_link", "open_link", "save_city", "delete", "refresh", "restart", "plan_own_city"), 2),
    **dict.fromkeys(("name", "reset", "undo", "duplicate", "give_files", "rename"), 1),
    "delete_city": 0.5,
}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_nothing_saved_changes_unless_the_user_asked(seed, monkeypatch):
    chance, keys = random.Random(seed), random.Random(seed)
    monkeypatch.setattr("secrets.token_hex", lambda size: keys.randbytes(size).hex())
    links, done = [], Counter()
    tabs = [Tab(chance, links, done), Tab(chance, links, done)]
    for step in range(STEPS):
        before = saved_cities() | saved_scenarios()
        [action] = chance.choices(list(ACTIONS), ACTIONS.values())
        asked = set()
        if action == "restart":  # the server forgets its sessions, and each tab comes back by its address
            for tab in tabs:
                tab.refresh()
        else:
            asked = getattr(chance.choice(tabs), action)() or set()
        for tab in tabs:
            tab.session.bookmark()  # as each redraw does
        after = saved_cities() | saved_scenarios()
        assert {key for key in before if after.get(key) != before[key]} <= asked, (step, action)
    assert done["saved"] and done["added"] and done["links"]
