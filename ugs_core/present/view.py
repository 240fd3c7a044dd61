"""One allocation of one result: what a map, a table or one side of a comparison shows."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ugs_core.city.city import City
from ugs_core.planning.designs.landmarks import in_the_readers_words, landmarks_near
from ugs_core.planning.each_year import each_year
from ugs_core.planning.results.assets import AssetPlan
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result, has_project
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.present.words import COUNT, ROUGH_COUNT, Unit, allocation_name, work_name
from ugs_core.questions.given.scoring import as_today
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.errors import with_and
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import Locale, counted, current_locale, tr, translated

MOST_IN_A_TITLE = 2  # boroughs
MADE_UP = ("Vacant lot", "Unnamed park", "Park", "Playground", "Beach", "Brownfield", "Car park")


@dataclass(frozen=True)
class PlanView:
    """One allocation of a result, with its tables in the reader's words."""

    result: Result
    allocation: str

    @classmethod
    def of(cls, result: Result, allocation: str) -> "PlanView":
        """Also takes `today`; an allocation that the result lacks gives its first."""
        if allocation == "today":
            return cls(as_today(result), allocation)
        return cls(result, allocation if allocation in result.outcomes else result.name_of(None))

    @property
    def city(self) -> City:
        """With the people that the plan is scored on."""
        return self.result.setup.city

    @property
    def cache(self) -> StepCache:
        return self.result.setup.cache

    @property
    def part_planned(self) -> tuple[int, ...]:
        """The boroughs that were planned; none if it is the whole city."""
        scope = self.result.setup.scope
        return () if len(scope.planned) == len(scope.names) else tuple(map(int, scope.planned))

    @property
    def place(self) -> str:
        """What the figures are of: the city, or some of its boroughs."""
        names = [self.result.setup.scope.names[borough] for borough in self.part_planned]
        if len(names) > MOST_IN_A_TITLE:
            return counted(len(names), "{n} borough of {city}", "{n} boroughs of {city}", city=self.city.name)
        return f"{with_and(names)} ({self.city.name})" if names else self.city.name

    def file_name_of(self, borough: int) -> str:
        """A borough's name as part of a file's, numbered if that would be another's too."""
        stems = [re.sub(r"[\W_]+", "-", name.lower())[:60].strip("-") for name in self.result.setup.scope.names]
        is_its_own = stems[borough] and stems.count(stems[borough]) == 1
        return stems[borough] if is_its_own else f"{stems[borough]}_{borough + 1}"

    @property
    def currency(self) -> str:
        return self.result.setup.currency

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for views of the same plan, even from two runs, and whatever the scenario is called."""
        return self.city, self.result.scenario.change(name="-"), self.allocation, self.outcome.designs.tobytes()

    @property
    def name(self) -> str:
        return name_in(self.result, self.allocation)

    @property
    def outcome(self) -> AllocationOutcome:
        return self.result.outcomes[self.allocation]

    @cached_property
    def summary(self) -> pd.Series:
        return self._own(self.result.summary).iloc[0]

    @cached_property
    def boroughs(self) -> pd.DataFrame:
        """Indexed by borough number."""
        table = self._own(self.result.boroughs).set_axis(self.result.setup.scope.planned)
        return table.assign(gain=table["share"] - table["share_today"])

    @cached_property
    def sites(self) -> pd.DataFrame:
        """Indexed by site number, with a `title` for each site and its `work` in words."""
        return self._table(_sites)

    @cached_property
    def changed_sites(self) -> pd.DataFrame:
        """Those that are built or improved, dearest first."""
        return self.sites[has_project(self.sites)].sort_values("extra_cost", ascending=False)

    @property
    def by_contract(self) -> bool:
        return self.result.scenario.by_contract

    @cached_property
    def assets(self) -> AssetPlan:
        return AssetPlan(self.outcome)

    @property
    def warnings(self) -> Notes:
        return self.cache.get(_warnings, self.result, self.allocation, current_locale())

    @property
    def people(self) -> Unit:
        """How people gained are written."""
        return ROUGH_COUNT if self.by_contract else COUNT

    @cached_property
    def projects(self) -> pd.DataFrame:
        """What is listed and ranked: the single works, or else each park's contract, whose `project` is ""."""
        return self._table(_contracts) if self.by_contract else self.single_works

    def projects_in(self, borough: str | None) -> pd.DataFrame:
        """One borough's `projects`, ranked from 1, with the `overall_rank` that each has in the whole plan."""
        own = self.projects if borough is None else self.projects[self.projects["borough"] == borough]
        return own.assign(overall_rank=own["rank"], rank=range(1, len(own) + 1))

    @cached_property
    def single_works(self) -> pd.DataFrame:
        """Best value first."""
        return self._table(_single_works)

    def _table(self, step: Callable[[Result, str, Locale], pd.DataFrame]) -> pd.DataFrame:
        """Each redraw of a page makes its views anew, so their slow tables are kept in the cache."""
        return self.cache.get(step, self.result, self.allocation, current_locale()).copy(deep=False)

    def _own(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[table["allocation"] == self.allocation]

    @property
    def before(self) -> str:
        """What the plan is set against, as a heading."""
        return name_in(self.result, "today")

    def share_now(self, borough: int | None = None) -> float | None:
        """The share expected to visit a park today; None unless doing nothing loses some, as amenities wear out."""
        setup = self.result.setup
        if not setup.design_space.wear.wearing_out:
            return None
        today = each_year(setup)[0]
        homes = slice(None) if borough is None else today.static.people.of(borough)
        residents = today.scope.residents[homes]
        return float((residents * today.today.share[homes]).sum() / (residents.sum() or 1))

    @property
    def share_before(self) -> str:
        """The heading of the column `share_today`."""
        return self.before if self.result.setup.changes else tr("Share today")

    @property
    def for_standard(self) -> bool:
        return self.result.scenario.objective == "standard"


@cached_step()
def _sites(result: Result, allocation: str, _: Locale) -> pd.DataFrame:
    table = result.sites_of(allocation)
    names = table["name"].copy()
    names.update(_for_nameless_parks(table, result))
    work = pd.Series(result.setup.design_space.work(table.index, table["design"]), table.index, "str")
    return table.assign(
        title=titles(table.assign(name=names)), work=works(work, result), extra_cost=table["cost"] - table["cost_today"]
    )


def _for_nameless_parks(sites: pd.DataFrame, result: Result) -> pd.Series:
    """Return where each park with no name lies. In a city that names no park, they go by their ids."""
    setup = result.setup
    parks = sites[(sites["name"] == "") & (sites["kind"] == SiteKind.EXISTING) & (setup.city.parks["name"] != "").any()]
    words = [
        tr("Unnamed park near {place}", place=place) if place else tr("Unnamed park in {place}", place=borough)
        for place, borough in zip(
            landmarks_near(setup.city, setup.sites.xy[parks.index], setup.cache), parks["borough"], strict=True
        )
    ]
    names = pd.Series(words, parks.index, "str")
    number = names.groupby(names).cumcount() + 1
    return names.mask(number > 1, names + " (" + number.astype("str") + ")")


@cached_step()
def _warnings(result: Result, allocation: str, _: Locale) -> Notes:
    return result.warnings_of(allocation)


@cached_step()
def _contracts(result: Result, allocation: str, _: Locale) -> pd.DataFrame:
    return _worded(result.contracts_of(allocation).assign(project=""), PlanView(result, allocation))


@cached_step()
def _single_works(result: Result, allocation: str, _: Locale) -> pd.DataFrame:
    return _worded(result.priorities_of(allocation), PlanView(result, allocation))


def _worded(ranked: pd.DataFrame, view: PlanView) -> pd.DataFrame:
    """With each `title`, and `listed_work`, which is the `work` with its caution."""
    table = ranked.join(view.sites["title"], "site")
    work = works(table["work"], view.result)
    marked = work.map({own: tr("{work} (check on site)", work=own) for own in work.unique()}).astype("str")
    return table.assign(work=work, listed_work=work.mask(table["check_on_site"], marked))


def name_in(result: Result, allocation: str) -> str:
    """An allocation's name. Where the years differ, `today` stands for the last year with nothing done."""
    return tr("With nothing done") if allocation == "today" and result.setup.changes else allocation_name(allocation)


def common_currency(one: PlanView, other: PlanView) -> str:
    """Nothing if they differ, so that neither's amounts pass for the other's."""
    return one.currency if one.currency == other.currency else ""


def titles(sites: pd.DataFrame) -> pd.Series:
    """Each site's name, or its id if it has none."""
    rows = sites[["name", "kind", "site_id"]].to_numpy(object)
    named = [_title(name, kind, site_id) for name, kind, site_id in rows]
    return pd.Series(named, sites.index, "str")


def _title(name: str, kind: str, site_id: str) -> str:
    if name:
        return site_name(name)
    return tr("Site {site}", site=site_id) if kind == SiteKind.NEW else tr("Park {site}", site=site_id)


def site_name(name: str) -> str:
    """A site's name. Those that we made up, such as "Car park, Main Street", are in the reader's language."""
    start, comma, rest = name.partition(", ")
    return translated(start) + comma + rest if start in MADE_UP else in_the_readers_words(name)


def works(names: pd.Series, result: Result) -> pd.Series:
    """A column `work` in the reader's language."""
    project_names = result.setup.design_space.project_names
    return names.map({name: work_name(name, project_names) for name in names.unique()}).astype("str")
