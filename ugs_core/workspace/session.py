"""One browser's open work: a city and a scenario, with what was saved, undone or set aside."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ugs_core.city.city import City
from ugs_core.planning.money import currency_of
from ugs_core.planning.results.result import Result
from ugs_core.present.captions import scenario_title
from ugs_core.present.wording import planner_locale
from ugs_core.settings.assignments import assign
from ugs_core.settings.changes import UNNAMED, changed_settings
from ugs_core.settings.descriptions import describe
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import Locale, set_locale, tr
from ugs_core.workspace.drafts.draft import Draft
from ugs_core.workspace.drafts.open_drafts import Drafts
from ugs_core.workspace.editing.carrying import PLACE_BOUND
from ugs_core.workspace.editing.edits import SET_BY_PRESETS, with_preset, with_prices_of, without_stray_decisions
from ugs_core.workspace.editing.grid_edits import GridEdits
from ugs_core.workspace.editing.remit import Remit
from ugs_core.workspace.jobs.runner import Job, JobRunner, server_jobs
from ugs_core.workspace.jobs.slots import PLAN, JobSlots
from ugs_core.workspace.store.cities import (
    borough_word,
    city_folders,
    city_name,
    config_of,
    open_city,
    start_in,
    starting_preset,
    true_key,
)
from ugs_core.workspace.store.owners import is_key
from ugs_core.workspace.store.scenarios import (
    Saved,
    delete_scenario,
    earlier_scenario,
    is_current,
    newest_version,
    record_of,
    save_scenario,
)
from ugs_core.workspace.store.unsaved import KEPT_DAYS, Work, keep_unsaved, read_unsaved

MOST_UNDOS = 50


class Session:
    """One browser's open work. The keys come from the page's URL, so that a refresh opens the same work."""

    def __init__(
        self,
        city_key: str | None = None,
        scenario_key: str | None = None,
        edits_key: str | None = None,
        draft_key: str | None = None,
        user: str = "",
        runner: JobRunner | None = None,
    ) -> None:
        runner = runner or server_jobs()
        self.runtime = runner.runtime
        self.user = user
        self.notices: list[str] = []  # what happened to the work, that the planner has not been told
        self.drafts = Drafts(user, draft_key)
        of_the_scenario = record_of(scenario_key).city if is_key(scenario_key) else ""
        wanted = true_key(city_key or of_the_scenario or self.draft.origin.city or "")
        folders = city_folders()
        self.city_key = wanted if wanted in folders else next(iter(folders))
        self.scenario = self._blank
        self.saved: Saved | None = None  # the version that was opened
        self.drafts.leave_all_but(self.city_key)
        self.choices: dict[str, Any] = {}  # what is on view; no part of the scenario
        self.history: list[Work] = []
        self.grids: dict[str, GridEdits] = {}  # the tables that were opened, with any edits not yet applied
        self.jobs = JobSlots(runner, user)
        self._last_result: Result | None = None
        self._locale: Locale | None = None
        self._kept: dict[str, Work] = {}
        self._edits_key = ""
        self._elsewhere = read_unsaved(edits_key)  # decisions about the other cities
        self._follow_link(wanted, scenario_key, edits_key)

    def _follow_link(self, city_key: str, scenario_key: str | None, edits_key: str | None) -> None:
        """Open the scenario and the unsaved edits that a link names, and add a notice for any that are gone."""
        if city_key and city_key != self.city_key:
            gone = tr(
                "The city of this link is no longer here: it was deleted or moved. {name} is open instead.",
                name=city_name(self.folder),
            )
            self.notices.append(gone)
            scenario_key = None
        elif edits_key and not self._elsewhere:
            expired = tr(
                "The unsaved settings of this link are gone, as they are kept for {days} days. It opens without them.",
                days=KEPT_DAYS,
            )
            self.notices.append(expired)
        if self.city_key in self._elsewhere:
            self.scenario, self.saved = self._elsewhere.pop(self.city_key)
        elif scenario_key:
            try:
                self.open(scenario_key)
            except InputError as error:
                self.notices.append(str(error))
            self.history.clear()

    @property
    def draft(self) -> Draft:
        """Return the draft that is shown in the form for a planner's own files."""
        return self.drafts.open

    def attend(self, language: str) -> None:
        """Make this thread, and the jobs that it starts, use this session's language and words."""
        folder = city_folders().get(self.city_key)
        own = planner_locale(language, borough_word(folder) if folder else "")
        set_locale(own)
        if own != self._locale:  # the jobs' answers are in the earlier language or terms
            self._locale = own
            self.jobs.forget_answers()

    def bookmark(self) -> dict[str, str]:
        """Return the URL query parameters from which a refresh opens the same work, and store any unsaved edits."""
        address = {"city": self.city_key}
        if self.saved:
            address["scenario"] = self.saved.key
        if self.unsaved or self._elsewhere:
            work = self._elsewhere | {self.city_key: Work(self.scenario, self.saved)}
            if work != self._kept:
                self._edits_key = keep_unsaved(work)
                self._kept = work
            address["edits"] = self._edits_key
        if self.drafts.keys:
            address["draft"] = self.drafts.keys
        return address

    @property
    def folder(self) -> Path:
        if (folder := city_folders().get(self.city_key)) is None:
            raise InputError(tr("This city's folder is gone. Choose another city."))
        return folder

    @property
    def city(self) -> City:
        return open_city(self.folder, self.runtime.cache)

    @property
    def remit(self) -> Remit:
        return Remit(self.city, self.scenario)

    @property
    def currency(self) -> str:
        return currency_of(self.city, self.scenario)

    @property
    def owner(self) -> str:
        """Return the owner of the saved scenario that is open, or the user if no saved scenario is open."""
        return record_of(self.saved.key).owner if self.saved else self.user

    @property
    def title(self) -> str:
        return scenario_title(self.scenario.change(name=self._name_as_it_stands))

    @property
    def _name_as_it_stands(self) -> str:
        """Return the scenario's name, marked if edited, because the saved name alone would imply the saved settings."""
        name = self.scenario.name
        has_saved_name = self.saved is not None and self.saved.scenario.name == name and name != UNNAMED
        is_edited = has_saved_name and self.unsaved
        return tr("{name} (edited)", name=name[:65]) if is_edited else name

    def for_export(self, result: Result) -> Result:
        """Return the result with its scenario's name marked as edited, if it differs from the saved scenario."""
        if self._name_as_it_stands == self.scenario.name:
            return result
        named = result.scenario.change(name=self._name_as_it_stands)
        return replace(result, setup=replace(result.setup, scenario=named))

    def open_grid(self, name: str, table: pd.DataFrame) -> tuple[GridEdits, bool]:
        """Return a table's edits so far, and whether earlier edits were dropped because its settings changed."""
        earlier = self.grids.get(name)
        if earlier is not None and earlier.is_of(table):
            earlier.page = self.choices.get("page", "")
            return earlier, False
        self.grids[name] = GridEdits(table, self.choices.get("page", ""))
        return self.grids[name], earlier is not None and earlier.edited

    def take_notices(self) -> list[str]:
        notices = self.notices + self.draft.notices
        self.notices = []
        self.draft.notices = []
        return notices

    def work_on(self, city_key: str) -> Work | None:
        """Return the scenario last used for a city with the saved version that it started from, or None."""
        return Work(self.scenario, self.saved) if city_key == self.city_key else self._elsewhere.get(city_key)

    def switch_city(self, key: str) -> None:
        """Switch to another city.

        General settings come along, but a scenario with a name, places or prices stays with its own city.
        """
        key = true_key(key)
        general = self._general_settings_for(key)
        comes_along = self.scenario == general and key not in self._elsewhere
        if self.saved is not None or not (comes_along or self.scenario == self._blank):
            self._elsewhere[self.city_key] = Work(self.scenario, self.saved)
        self.scenario, self.saved = self._elsewhere.pop(key, Work(general, None))
        self.city_key = key
        self.drafts.leave_all_but(key)
        self.history = []
        self.grids.clear()
        self.choices["changed city"] = True
        for choice in ("borough", "site", "project", "spot", "own plan", "visits"):
            self.choices.pop(choice, None)
        self.jobs.forget_answers()

    def _general_settings_for(self, key: str) -> Scenario:
        """Return the open scenario as it would start in another city: with no name or places, at that city's prices."""
        general = Scenario.preset(self.scenario.based_on, **self.scenario.model_dump(exclude={"name", *PLACE_BOUND}))
        folders = city_folders()
        return with_prices_of(general, config_of(folders.get(self.city_key)), folders.get(key))

    @property
    def presets(self) -> list[str]:
        """Return the presets on offer. `practical` is included only for a planner who has been using it."""
        used = {starting_preset(), self.scenario.based_on, *(work.scenario.based_on for work in self.history)}
        return ["capital", *["practical"] * ("practical" in used), "paper"]

    def switch_preset(self, name: str) -> None:
        """Switch to a preset, and add notices about the planner's settings and decisions that the switch removes."""
        before = self.scenario
        switched = with_preset(before, name)
        self.use(without_stray_decisions(self.city, switched, self.runtime.cache))
        self.choices.pop("own plan", None)
        reset = [describe(key).title for key in changed_settings(before) if key in SET_BY_PRESETS]
        if reset:
            self.notices.append(
                tr(
                    "This model resets settings that you had changed: {list}. Undo brings them back.",
                    list=listing(reset),
                )
            )
        if self.scenario != switched:
            self.notices.append(
                tr("Some of your decisions have no meaning under this preset, and were dropped. Undo brings them back.")
            )

    @property
    def _blank(self) -> Scenario:
        return self._start(starting_preset())

    def _start(self, preset: str) -> Scenario:
        return start_in(city_folders().get(self.city_key), preset)

    @property
    def unsaved(self) -> bool:
        """Return whether the settings differ from the saved ones, which another tab may have replaced or deleted."""
        if self.saved is None:
            return self.scenario != self._blank
        return self.scenario != self.saved.scenario or not is_current(self.saved.key)

    def use(self, scenario: Scenario, *, keep_file: bool = True) -> None:
        """Make this the open scenario, as a change that can be undone.

        With `keep_file`, it remains an edit of the saved scenario that is open.
        """
        self.history = [*self.history[-MOST_UNDOS:], Work(self.scenario, self.saved)]
        self.scenario = scenario
        self.saved = self.saved if keep_file else None

    def set(self, values: Mapping[str, Any]) -> None:
        self.use(assign(self.scenario, values))

    def undo(self) -> None:
        if self.history:
            self.scenario, self.saved = self.history.pop()

    def reset(self) -> None:
        self.use(self._start(self.scenario.based_on).change(name=self.scenario.name))

    def open(self, key: str) -> None:
        """Open the newest version of a saved scenario. Another city's is opened as a copy, to protect the original."""
        found = newest_version(key)
        if found is None:
            raise InputError(tr("That scenario was deleted. Choose another from the Scenario menu."))
        is_own = record_of(found.key).is_for(self.city_key)
        self.use(found.scenario)
        self.saved = found if is_own else None
        name = found.scenario.name
        if not is_own:
            self.notices.append(
                tr(
                    "“{name}” belongs to another city, so this is a copy. Check its prices and its decisions, and save "
                    "it to keep it with this city.",
                    name=name,
                )
            )
        elif found.key != key:
            self.notices.append(tr("“{name}” has been saved again since. This is its newest version.", name=name))

    def restore(self, key: str) -> None:
        """Save an earlier version of the scenario as the newest. The version that it replaces is kept."""
        self.use(earlier_scenario(key))
        self.save()

    def save(self) -> None:
        opened = self.saved.key if self.saved else None
        name = self.scenario.name
        overtaken = opened is not None and not is_current(opened)
        self.saved = save_scenario(self.scenario, opened, self.user, self.city_key)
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

    def _replace_in_history(self, key: str, saved: Saved | None) -> None:
        """Point the undo history's references to the saved version `key` at `saved` instead.

        Undo brings back settings and not files, so the settings must be compared with the file as it is now.
        """
        for number, work in enumerate(self.history):
            if work.saved is not None and work.saved.key == key:
                self.history[number] = work._replace(saved=saved)

    def duplicate(self) -> None:
        self.use(self.scenario.change(name=tr("{name} copy", name=self.scenario.name[:70])), keep_file=False)
        self.save()

    def delete(self) -> None:
        if self.saved:
            delete_scenario(self.saved.key, self.user)
            self._replace_in_history(self.saved.key, None)
        self.saved = None
        self.use(self._blank)

    def turn_to(self, page: str) -> None:
        """Record which page is on view. If the page has changed, stop the jobs that the previous page started."""
        if self.choices.get("page") != page:
            self.choices |= {"page": page, "arrived": True}
            self.jobs.leave_page()

    def planning(self) -> Job[Result]:
        """Return the job that plans the open scenario."""
        return self.jobs.planning(self.city, self.scenario)

    @property
    def plan_is_unsettled(self) -> bool:
        """Return whether the plan on view will soon be replaced, or belongs to earlier settings."""
        job = self.jobs.get(PLAN)
        shown = self._last_result
        return job is not None and (job.running or shown is None or shown.scenario != self.scenario)

    def latest_result(self) -> Result | None:
        """Return the newest result for this city, even if it belongs to earlier settings, or None."""
        self._last_result = self.planning().answer or self._last_result
        return self._last_result if self._last_result and self._last_result.city is self.city else None
