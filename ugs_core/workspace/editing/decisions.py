"""Editing the table of decisions: on screen, from a file, or from one park's sheet."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ugs_core.city.city import City
from ugs_core.files.values.typed import typed
from ugs_core.planning.designs.decisions import Parks, as_locks, lock_name, resolved
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.designs.locks import with_lock
from ugs_core.planning.finder import gather_sites
from ugs_core.present.words import DECISION_WORDS
from ugs_core.questions.given.decision_file import ReadDecisions, decisions_in, read_decisions, with_headings
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.contracts import Decision
from ugs_core.utils.cache import StepCache
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import counted, tr
from ugs_core.workspace.editing.edits import on_disk, with_cost


def parks_of(city: City, scenario: Scenario, cache: StepCache) -> Parks:
    """Return the sites that a decision may name, whether or not the scenario has a plan."""
    return Parks(gather_sites(city, scenario, cache)[0], scenario.only_boroughs)


def as_it_stands(scenario: Scenario, planned: DesignSpace) -> Scenario:
    """Return the scenario with its table of decisions turned into locks.

    While a row of the table is invalid, return the scenario that was last planned instead.
    """
    try:
        return as_locks(resolved(scenario, planned.table))
    except InputError:
        return planned.decided


def decision_grid(scenario: Scenario, parks: Parks) -> pd.DataFrame:
    """Return the decisions as a grid, with each park shown under the name that it was matched to.

    Every cell is text, so that whatever is pasted stays until it is read.
    """

    def called(park: str) -> str:
        sites = parks.find(park)
        return parks.called(sites[0]) if len(sites) == 1 else park

    rows = [
        {
            "park": called(row.park),
            "decision": str(DECISION_WORDS[row.decision]),
            "project": row.project,
            "year": "" if row.year is None else str(row.year),
            "cost": typed(row.cost),
            "note": row.note,
        }
        for row in scenario.decisions
    ]
    return pd.DataFrame(rows, columns=list(Decision.model_fields), dtype=object)


def from_grid(scenario: Scenario, grid: pd.DataFrame) -> tuple[Scenario, Notes]:
    found = decisions_in(grid.set_axis(range(1, len(grid) + 1)))
    return scenario.change(decisions=found.rows), found.notes


def uploaded(files: Mapping[str, bytes]) -> ReadDecisions:
    with on_disk(files) as path:
        return read_decisions(path)


def pasted(text: str) -> ReadDecisions:
    return uploaded({"pasted.csv": with_headings(text).encode()})


def with_more(scenario: Scenario, found: ReadDecisions, parks: Parks) -> tuple[Scenario, Notes]:
    """Return the scenario with these decisions added, and notes on what was read and replaced.

    A new row that requires or forbids replaces what was required or forbidden at the same park.
    """

    def park_of(row: Decision) -> object:
        return tuple(parks.find(row.park)) or row.park

    decided = {park_of(row) for row in found.rows if not row.is_a_fact}
    kept = [row for row in scenario.decisions if row.is_a_fact or park_of(row) not in decided]
    notes = [counted(len(found.rows), "{n} decision was read.", "{n} decisions were read."), *found.notes]
    replaced = len(scenario.decisions) - len(kept)
    if replaced:
        notes.append(
            counted(
                replaced,
                "{n} earlier decision on the same parks was replaced. Undo brings it back.",
                "{n} earlier decisions on the same parks were replaced. Undo brings them back.",
            )
        )
    return scenario.change(decisions=list(dict.fromkeys([*kept, *found.rows]))), tuple(notes)


def outside_sentence(scenario: Scenario, parks: Parks) -> str:
    """Name the parks in the table of decisions that this plan does not cover, or return "" if there are none."""
    found = (parks.find(row.park) for row in scenario.decisions)
    named = dict.fromkeys(sites[0] for sites in found if len(sites) == 1)
    outside = [parks.called(site) for site in named if parks.is_outside[site]]
    if not outside:
        return ""
    return tr("These parks are in other boroughs, and so outside this plan: {list}.", list=listing(outside))


def with_park(scenario: Scenario, row: int, site_id: str | None) -> Scenario:
    """Return the scenario with one decision's park set to `site_id`, or without that decision if `site_id` is None."""
    rows = list(scenario.decisions)
    rows[row : row + 1] = [] if site_id is None else [rows[row].model_copy(update={"park": site_id})]
    return scenario.change(decisions=rows)


def with_decision(scenario: Scenario, parks: Parks, site_id: str, key: str, decision: str | None) -> Scenario:
    """Return the scenario with this as the only decision on a site, or on its project `key`.

    A decision of None leaves the choice to the plan. A new decision keeps the note of the one that it replaces.
    """
    scenario = resolved(scenario, parks.table)
    new = Decision(park=site_id, decision="require", project=key)
    earlier = [row for row in scenario.decisions if lock_name(row) == lock_name(new)]
    others = [row for row in scenario.decisions if row not in earlier]
    if decision is not None:
        others.append(new.model_copy(update={"decision": decision, "note": earlier[0].note if earlier else ""}))
    return with_lock(scenario, lock_name(new), None).change(decisions=others)


def with_year(scenario: Scenario, parks: Parks, site_id: str, year: int | None) -> Scenario:
    """Return the scenario with a site promised for a year, which also requires it. None leaves the year to the plan."""
    rows: Sequence[Decision] = resolved(scenario, parks.table).decisions
    if year is not None and not any(row.park == site_id and row.decision == "require" for row in rows):
        scenario = with_decision(scenario, parks, site_id, "", "require")
        rows = scenario.decisions
    return scenario.change(decisions=_updated(rows, {"park": site_id}, {"year": year}))


def with_stated_cost(scenario: Scenario, parks: Parks, site_id: str, key: str, cost: float | None) -> Scenario:
    """Return the scenario with one project's cost set.

    The cost goes in the project's row of the table of decisions if that requires it, and otherwise in `project_costs`.
    """
    scenario = resolved(scenario, parks.table)
    rows = _updated(scenario.decisions, {"park": site_id, "project": key}, {"cost": cost})
    is_in_the_table = any((row.park, row.project, row.decision) == (site_id, key, "require") for row in rows)
    return with_cost(scenario, f"{site_id}:{key}", None if is_in_the_table else cost).change(decisions=rows)


def _updated(rows: Sequence[Decision], where: Mapping[str, str], values: dict[str, Any]) -> list[Decision]:
    """Return the rows, with `values` set in each `require` row that matches `where`."""
    wanted = {**where, "decision": "require"}.items()
    return [row.model_copy(update=values) if wanted <= row.model_dump().items() else row for row in rows]
