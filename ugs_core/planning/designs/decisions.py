"""The table of decisions, matched with a city's sites and the catalogue."""

import difflib
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from ugs_core.city.layers.amenities import amenity_key
from ugs_core.files.text import fold
from ugs_core.planning.scope import borough_number
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.contracts import Decision
from ugs_core.settings.topics.projects import project_names
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import Locale, languages, tr, translated, using_locale

ID_IN_BRACKETS = re.compile(r".*\((.+)\)")
MOST_SUGGESTIONS = 5


class UnclearPark(NamedTuple):
    """A row whose park is several sites, or none."""

    row: int  # from 0
    question: str
    candidates: dict[str, str]  # by id, in words


class Parks:
    """Finds the sites of a table by what planners call them. It suggests those of `only_boroughs` first."""

    def __init__(self, table: pd.DataFrame, only_boroughs: Sequence[str] = ()) -> None:
        self.table = table.reset_index(drop=True)
        self.ids = pd.Index(table["id"])
        self._only_boroughs = only_boroughs

    @cached_property
    def is_outside(self) -> pd.Series:
        """Whether each site is in a borough that is not being planned."""
        names = self.table["borough"].dropna().unique().tolist()
        planned = []
        for name in self._only_boroughs:
            with suppress(InputError):  # a borough with no site
                planned.append(names[borough_number(name, names)])
        return ~self.table["borough"].isin(planned) & bool(self._only_boroughs)

    @cached_property
    def _names(self) -> pd.Series:
        return self.table["name"].fillna("").map(fold)

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        sites = defaultdict(list)
        boroughs = self.table["borough"].fillna("").map(fold)
        for site, (name, site_id, borough) in enumerate(zip(self._names, self.ids, boroughs, strict=True)):
            for text in {name, name + borough, fold(site_id) + borough} - {"", borough}:
                sites[text].append(site)
        return dict(sites)

    @cached_property
    def _by_loose_id(self) -> dict[str, list[int]]:
        loose = pd.Series(self.ids.str.casefold().str.lstrip("0"))
        return {text: sites.tolist() for text, sites in loose.groupby(loose).indices.items()}

    def called(self, site: int) -> str:
        """Its name with its id, which `find` also takes."""
        name = self.table["name"][site]
        return f"{name} ({self.ids[site]})" if name else str(self.ids[site])

    def find(self, text: str) -> list[int]:
        """The sites that have this id or name. A name may be followed by its id in brackets, or by its borough."""
        bracketed = ID_IN_BRACKETS.fullmatch(text)
        for site_id in (text, bracketed[1] if bracketed else text):
            if site_id in self.ids:
                return [int(self.ids.get_loc(site_id))]
        loose_id = (bracketed[1] if bracketed else text).casefold().lstrip("0")  # spreadsheets drop leading zeros
        return self._by_name.get(fold(text)) or self._by_loose_id.get(loose_id, [])

    def like(self, text: str) -> list[int]:
        """Return the sites whose names hold this text or are spelled nearly so, those of the plan's boroughs first."""
        sites: list[int] = []
        for names in (self._names[~self.is_outside], self._names[self.is_outside]):
            holding = names[names.str.contains(fold(text), regex=False)].tolist()
            close = difflib.get_close_matches(fold(text), names.unique(), MOST_SUGGESTIONS, cutoff=0.6)
            own = [site for name in (*holding, *close) for site in names.index[names == name]]
            sites += list(dict.fromkeys(own))[:MOST_SUGGESTIONS]
        return sites

    def described(self, site: int) -> str:
        row = self.table.loc[site]
        area = tr("{area_m2:,.0f} m²", area_m2=row["area_m2"]) if row["area_m2"] > 0 else ""
        borough = row["borough"] if isinstance(row["borough"], str) else ""
        outside = tr("outside this plan") if self.is_outside[site] else ""
        return ", ".join(filter(None, [self.called(site), borough, area, outside]))


def unclear_parks(decisions: Sequence[Decision], parks: Parks) -> list[UnclearPark]:
    named = [decision.park for decision in decisions]
    return [_unclear(parks, row, park) for row, park in enumerate(named) if len(parks.find(park)) != 1]


def _unclear(parks: Parks, row: int, park: str) -> UnclearPark:
    sites = sorted(parks.find(park), key=lambda site: parks.is_outside[site])
    if sites:
        question = tr("{count} parks are called '{park}'.", count=len(sites), park=park)
    else:
        question = tr("No park has the name or id '{park}'.", park=park)
    return UnclearPark(
        row, question, {str(parks.ids[site]): parks.described(site) for site in sites or parks.like(park)}
    )


def park_question(parks: Parks, park: str) -> str:
    """What to ask about a name that fits several parks or none."""
    return _with_candidates(_unclear(parks, 0, park))


def resolved(scenario: Scenario, table: pd.DataFrame) -> Scenario:
    """The scenario with a site's id and one project's key in each decision. One error names every row at fault."""
    if not scenario.decisions:
        return scenario
    parks = Parks(table, scenario.only_boroughs)
    faults = {unclear.row: _with_candidates(unclear) for unclear in unclear_parks(scenario.decisions, parks)}
    rows: list[Decision] = []
    earlier: defaultdict[str, dict[tuple[str, int | None, float | None], Decision]] = defaultdict(dict)  # by park
    for number, decision in enumerate(scenario.decisions):
        if number in faults:
            continue
        try:
            own = _rows_for(decision, parks, scenario)
            _require_agreement(own, list(earlier[own[0].park].values()))
        except InputError as error:
            faults[number] = tr("{title}: {text}", title=decision.park, text=error)
        else:
            rows += own
            # Rows that agree are kept once, so that thousands at one park take no longer each than a few.
            earlier[own[0].park] |= {(row.project, row.year, row.cost): row for row in own if row.decision == "require"}
    if faults:
        lines = [tr("Decision {number}. {text}", number=row + 1, text=faults[row]) for row in sorted(faults)]
        raise InputError("\n".join(lines))
    return scenario.change(decisions=rows)


def _with_candidates(unclear: UnclearPark) -> str:
    if not unclear.candidates:
        return tr("{question} Correct it, or remove the row.", question=unclear.question)
    named = "; ".join(unclear.candidates.values())
    return tr("{question} Which do you mean? Give its id: {list}.", question=unclear.question, list=named)


def _rows_for(decision: Decision, parks: Parks, scenario: Scenario) -> list[Decision]:
    """One row for each of its projects, which share its cost."""
    [site] = parks.find(decision.park)
    keys = project_keys(decision.project, scenario)
    is_new = parks.table["kind"][site] == SiteKind.NEW
    if decision.is_a_fact:
        amenities = [key for key, kind in scenario.catalogue.items() if kind.works == "amenity"]
        if is_new:
            raise InputError(tr("it is not a park yet, so it has no amenity. Remove the row."))
        if not keys or not set(keys) <= set(amenities):
            raise InputError(
                tr("say which amenity you mean, as the project: {list}.", list=listing(amenities, 20) or "–")
            )
    if decision.decision == "require":
        plan_year(decision, scenario)
    own = {"park": str(parks.ids[site]), "cost": None if decision.cost is None else decision.cost / (len(keys) or 1)}
    return [decision.model_copy(update={**own, "project": key}) for key in keys or [""]]


def project_keys(text: str, scenario: Scenario) -> list[str]:
    """The keys of projects that are given by key or by name, in any of our languages."""
    names = project_names(scenario.catalogue)
    if not text.strip() or text in names:
        return [text] if text.strip() else []
    by_name = {fold(key): key for key in names}
    for language in languages():
        with using_locale(Locale(language)):
            by_name |= {fold(translated(name)): key for key, name in names.items()}
    keys = []
    for part in [text] if fold(text) in by_name else filter(None, map(str.strip, re.split("[+,;]", text))):
        key = by_name.get(fold(part), amenity_key(part))
        if key not in names and not re.fullmatch(r"design_\d+", key):
            raise InputError(
                tr(
                    "'{project}' is no kind of project.{hint} The kinds are {list}.",
                    project=part,
                    hint=nearest(part, names),
                    list=listing(names, 20) or "design_2, design_3",
                )
            )
        keys.append(key)
    return list(dict.fromkeys(keys))


def plan_year(decision: Decision, scenario: Scenario) -> int:
    """A promised year, counted from 1; 0 if there is none."""
    year = decision.year
    first = scenario.first_year or 1
    if year is None or decision.decision != "require":
        return 0
    if 1 <= year <= scenario.years:
        return year
    if first <= year < first + scenario.years:
        return year - first + 1
    if scenario.first_year is None and year > 1900:
        raise InputError(
            tr("the year {year} is the calendar's, but the plan has no first_year. Set it.", year=str(year))
        )
    raise InputError(
        tr(
            "the year {year} is outside the plan, which runs from {first} to {last}. Correct it, or plan more years.",
            year=str(year),
            first=str(first),
            last=str(first + scenario.years - 1),
        )
    )


def _require_agreement(rows: Sequence[Decision], earlier: Sequence[Decision]) -> None:
    for row in rows:
        for other in earlier:
            if row.decision != "require":
                continue
            if row.year is not None and other.year is not None and row.year != other.year:
                raise InputError(
                    tr("an earlier row gives it another year, and a park has one contract. Keep one year.")
                )
            if other.project == row.project and None not in (row.cost, other.cost) and row.cost != other.cost:
                raise InputError(tr("an earlier row gives it another cost. Keep one."))


def lock_name(decision: Decision) -> str:
    """A resolved row's site or project, as the settings `require` and `forbid` name it."""
    return f"{decision.park}:{decision.project}" if decision.project else decision.park


def as_locks(scenario: Scenario) -> Scenario:
    """A resolved scenario whose `require`, `forbid` and `project_costs` also hold what its decisions say."""
    if not scenario.decisions:
        return scenario
    required = [row for row in scenario.decisions if row.decision == "require"]
    forbidden = [row for row in scenario.decisions if row.decision == "forbid"]
    costs = {lock_name(row): row.cost for row in required if row.project and row.cost is not None}
    return scenario.change(
        require=list(dict.fromkeys([*scenario.require, *map(lock_name, required)])),
        forbid=list(dict.fromkeys([*scenario.forbid, *map(lock_name, forbidden)])),
        project_costs=scenario.project_costs | costs,
    )


def about_decisions(scenario: Scenario) -> Notes:
    """A note on the cells that no plan can use."""
    unused = [
        row.park for row in scenario.decisions if row.decision != "require" and (row.year, row.cost) != (None, None)
    ]
    if not unused:
        return ()
    return (
        tr("A year or a cost counts only where the decision is to require, so not for {list}.", list=listing(unused)),
    )
