"""One browser's open work: a city, a scenario, and the jobs that follow from them."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ugs_core.basics.errors import InputError
from ugs_core.basics.language import Voice, speak, tr
from ugs_core.city.city import City
from ugs_core.planning.money import currency_of
from ugs_core.planning.results.result import Result
from ugs_core.present.captions import scenario_title
from ugs_core.present.wording import planners_voice
from ugs_core.settings.assignments import assign
from ugs_core.settings.changes import UNNAMED
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.running.turns import whose_work
from ugs_core.workspace.carrying import PLACE_BOUND
from ugs_core.workspace.cities import borough_word, city_folders, config_of, open_city, start_in, starting_preset
from ugs_core.workspace.draft import Draft
from ugs_core.workspace.edits import with_preset, with_prices_of, without_stray_decisions
from ugs_core.workspace.grid_edits import GridEdits
from ugs_core.workspace.jobs import Job, plan_with_progress
from ugs_core.workspace.owners import new_key
from ugs_core.workspace.scenarios import (
    delete_scenario,
    earlier_scenario,
    is_current,
    newest_version,
    record_of,
    save_scenario,
)
from ugs_core.workspace.unsaved import Work, keep_unsaved, read_unsaved

T = TypeVar("T")
MOST_UNDOS = 50
DOWNLOADS = ("fetch", "layers")
OUTLAST_THEIR_PAGE = ("plan", *DOWNLOADS)


class Desk:
    def __init__(
        self,
        city_key: str | None = None,
        scenario_key: str | None = None,
        edits_key: str | None = None,
        draft_key: str | None = None,
        user: str = "",
    ) -> None:
        folders = city_folders()
        self.user = user
        self.city_key = city_key if city_key in folders else next(iter(folders))
        self.scenario = self._blank
        self.saved: tuple[str, Scenario] | None = None  # the version that was opened
        self.draft = Draft(user, draft_key)
        self.choices: dict[str, Any] = {}  # what is on view; no part of the scenario
        self.history: list[Work] = []
        self.grids: dict[str, GridEdits] = {}  # the tables that were opened, with any edits not yet applied
        self.notices: list[str] = []  # what happened to the work, that the planner has not been told
        self.jobs: dict[str, Job[Any]] = {}
        self._last_result: Result | None = None
        self._edits_key = new_key()  # never shared: a second browser at this address gets a copy
        self._voice: Voice | None = None
        self._kept: dict[str, Work] = {}
        self._elsewhere = read_unsaved(edits_key)  # decisions about the other cities
        if self.city_key in self._elsewhere:
            self.scenario, self.saved = self._elsewhere.pop(self.city_key)
        elif scenario_key:
            with suppress(InputError):
                self.open(scenario_key)
            self.history.clear()

    def attend(self, language: str) -> None:
        """Make this thread, and the jobs that it starts, speak and work for this desk."""
        folder = city_folders().get(self.city_key)
        own = planners_voice(language, borough_word(folder) if folder else "")
        speak(own)
        whose_work.set(self.user or self._edits_key)
        if own != self._voice:  # their answers are in other words
            self._voice = own
            for slot in set(self.jobs) - set(DOWNLOADS):
                self.forget(slot)

    def bookmark(self) -> dict[str, str]:
        """The part of the address from which a refresh opens the same work."""
        address = {"city": self.city_key}
        if self.saved:
            address["scenario"] = self.saved[0]
        if self.unsaved or self._elsewhere:
            if (work := self._elsewhere | {self.city_key: (self.scenario, self.saved)}) != self._kept:
                keep_unsaved(self._edits_key, work)
                self._kept = work
            address["edits"] = self._edits_key
        if self.draft.started:
            address["draft"] = self.draft.key
        return address

    @property
    def folder(self) -> Path:
        if (folder := city_folders().get(self.city_key)) is None:
            raise InputError(tr("This city's folder is gone. Choose another on the Data page."))
        return folder

    @property
    def city(self) -> City:
        return open_city(self.folder)

    @property
    def currency(self) -> str:
        return currency_of(self.city, self.scenario)

    @property
    def owner(self) -> str:
        """Of the saved scenario that is open."""
        return record_of(self.saved[0]).owner if self.saved else self.user

    @property
    def title(self) -> str:
        return scenario_title(self.scenario.change(name=self._name_as_it_stands))

    @property
    def _name_as_it_stands(self) -> str:
        """A saved scenario's name alone would promise the saved settings."""
        name = self.scenario.name
        is_edited = self.saved is not None and self.saved[1].name == name != UNNAMED and self.unsaved
        return tr("{name} (edited)", name=name[:65]) if is_edited else name

    def for_export(self, result: Result) -> Result:
        """Under a name that is true of it."""
        if self._name_as_it_stands == self.scenario.name:
            return result
        named = result.scenario.change(name=self._name_as_it_stands)
        return replace(result, setup=replace(result.setup, scenario=named))

    def open_grid(self, name: str, table: pd.DataFrame) -> tuple[GridEdits, bool]:
        """The edits to a table so far, and whether some were dropped because its settings changed."""
        earlier = self.grids.get(name)
        if earlier is not None and earlier.is_of(table):
            earlier.page = self.choices.get("page", "")
            return earlier, False
        self.grids[name] = GridEdits(table, self.choices.get("page", ""))
        return self.grids[name], earlier is not None and earlier.edited

    def take_notices(self) -> list[str]:
        notices, self.notices = self.notices, []
        return notices

    def work_on(self, city_key: str) -> Work | None:
        """The settings last used for a city, and the saved version that they started from."""
        return (self.scenario, self.saved) if city_key == self.city_key else self._elsewhere.get(city_key)

    def switch_city(self, key: str) -> None:
        """General settings come along. A scenario with a name, places or prices of its own waits with its city."""
        general = Scenario.preset(self.scenario.based_on, **self.scenario.model_dump(exclude={"name", *PLACE_BOUND}))
        if not self.saved and general.based_on == starting_preset(self.city_key) != starting_preset(key):
            general = with_preset(general, starting_preset(key))
        general = with_prices_of(general, config_of(city_folders().get(self.city_key)), city_folders().get(key))
        if general != self.scenario or self.saved:
            if self.scenario != self._blank or self.saved:
                self._elsewhere[self.city_key] = self.scenario, self.saved
            self.scenario, self.saved = general, None
        self.scenario, self.saved = self._elsewhere.pop(key, (self.scenario, self.saved))
        self.city_key, self.history = key, []
        self.grids.clear()
        for choice in ("borough", "site", "project", "spot", "own plan", "visits"):
            self.choices.pop(choice, None)
        for slot in set(self.jobs) - set(DOWNLOADS):
            self.forget(slot)

    def switch_preset(self, name: str) -> bool:
        """Whether it also dropped some of the planner's decisions."""
        switched = with_preset(self.scenario, name)
        self.use(without_stray_decisions(self.city, switched))
        self.choices.pop("own plan", None)
        return self.scenario != switched

    @property
    def _blank(self) -> Scenario:
        return self._start(starting_preset(self.city_key))

    def _start(self, preset: str) -> Scenario:
        return start_in(city_folders().get(self.city_key), preset)

    @property
    def unsaved(self) -> bool:
        return self.scenario != (self.saved[1] if self.saved else self._blank)

    def use(self, scenario: Scenario, *, keep_file: bool = True) -> None:
        self.history = [*self.history[-MOST_UNDOS:], (self.scenario, self.saved)]
        self.scenario, self.saved = scenario, self.saved if keep_file else None

    def set(self, values: Mapping[str, Any]) -> None:
        self.use(assign(self.scenario, values))

    def undo(self) -> None:
        if self.history:
            self.scenario, self.saved = self.history.pop()

    def reset(self) -> None:
        self.use(self._start(self.scenario.based_on).change(name=self.scenario.name))

    def open(self, key: str) -> None:
        if (found := newest_version(key)) is None:
            raise InputError(tr("That scenario was deleted in another browser. Choose one from the list."))
        self.use(found[1])
        self.saved = found

    def restore(self, key: str) -> None:
        """An earlier version becomes the newest, and the newest an earlier one."""
        self.use(earlier_scenario(key))
        self.save()

    def save(self) -> None:
        opened, name = self.saved[0] if self.saved else None, self.scenario.name
        overtaken = opened is not None and not is_current(opened)
        self.saved = save_scenario(self.scenario, opened, self.user)
        key, self.scenario = self.saved
        if opened and record_of(opened).line == record_of(key).line:
            self._replace_in_history(opened, self.saved)
        if overtaken:
            self.notices.append(
                tr(
                    "“{name}” was saved or deleted in another tab since you opened it. Yours is saved apart as "
                    "“{saved}”, with a link of its own.",
                    name=name,
                    saved=self.scenario.name,
                )
            )
        elif self.scenario.name != name:
            self.notices.append(
                tr("The name “{name}” is taken, so this is saved as “{saved}”.", name=name, saved=self.scenario.name)
            )

    def _replace_in_history(self, key: str, saved: tuple[str, Scenario] | None) -> None:
        """Undo brings back settings, not files, so they must be set against the file as it now is."""
        self.history = [(scenario, saved if was and was[0] == key else was) for scenario, was in self.history]

    def duplicate(self) -> None:
        self.use(self.scenario.change(name=tr("{name} copy", name=self.scenario.name[:70])), keep_file=False)
        self.save()

    def delete(self) -> None:
        if self.saved:
            delete_scenario(self.saved[0], self.user)
            self._replace_in_history(self.saved[0], None)
        self.saved = None
        self.use(self._blank)

    def job(self, slot: str, key: Hashable, work: Callable[[Job[T]], T]) -> Job[T]:
        """The job for `key`, started if need be. It cancels whatever else ran in its slot."""
        if slot not in self.jobs or self.jobs[slot].key != key:
            self.forget(slot)
            self.jobs[slot] = Job(key, work)
        return self.jobs[slot]

    def turn_to(self, page: str) -> None:
        """What a page started by itself does not go on once the planner has left it."""
        if self.choices.get("page") != page:
            self.choices |= {"page": page, "arrived": True}
            self._stop_questions(keep=OUTLAST_THEIR_PAGE)

    def _stop_questions(self, keep: tuple[str, ...]) -> None:
        for slot, job in list(self.jobs.items()):
            if slot not in keep and not job.finished:
                self.forget(slot)

    def restart(self, slot: str, key: Hashable, work: Callable[[Job[T]], T]) -> None:
        self.forget(slot)
        self.job(slot, key, work)

    def robustness(self, plan_key: Hashable) -> Any:
        """The test of this very plan, if one was run to its end."""
        job = self.jobs.get("stress")
        return job.answer if job and job.finished and isinstance(job.key, tuple) and job.key[0] == plan_key else None

    def forget(self, slot: str) -> None:
        if (job := self.jobs.pop(slot, None)) is not None:
            job.stop.set()

    def planning(self) -> Job[Result]:
        city, scenario = self.city, self.scenario
        if "plan" in self.jobs and self.jobs["plan"].key != (city, scenario):
            self._stop_questions(keep=DOWNLOADS)
        return self.job("plan", (city, scenario), partial(plan_with_progress, city, scenario))

    @property
    def plan_is_unsettled(self) -> bool:
        """The plan on view will soon be replaced, or belongs to earlier settings."""
        job, shown = self.jobs.get("plan"), self._last_result
        return job is not None and (job.running or shown is None or shown.scenario != self.scenario)

    def latest_result(self) -> Result | None:
        """The newest answer for this city, even if it belongs to older settings."""
        self._last_result = self.planning().answer or self._last_result
        return self._last_result if self._last_result and self._last_result.city is self.city else None
