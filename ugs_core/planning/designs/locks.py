"""The planner's decisions on single sites and projects, as the designs that stay allowed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum

import numpy as np
import pandas as pd

from ugs_core.model.mixes import Mixes, holding
from ugs_core.planning.designs.decisions import lock_name
from ugs_core.planning.designs.obstacles import HAS_ONE
from ugs_core.planning.designs.options import DesignOptions, DesignTable
from ugs_core.planning.scope import site_numbers
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools
from ugs_core.utils.errors import InputError, listing, nearest, with_and
from ugs_core.utils.language import recorded, tr, translated


class Lock(StrEnum):
    """A decision for or against a site or project. Each is also the name of the setting that lists them."""

    REQUIRE = "require"
    FORBID = "forbid"


def locks(scenario: Scenario) -> dict[str, str]:
    """The lock of each locked site or project, in words."""
    required = dict.fromkeys(scenario.require, recorded("Required"))
    forbidden = dict.fromkeys(scenario.forbid, recorded("Forbidden"))
    fixed = {site: recorded("Fixed at design {design}", design=design) for site, design in scenario.fix.items()}
    return {**required, **forbidden, **fixed}


def with_lock(scenario: Scenario, name: str, lock: Lock | int | None) -> Scenario:
    """The scenario with this lock alone on a site or project: a design to fix, or None to leave it to the solver."""
    require = [other for other in scenario.require if other != name]
    forbid = [other for other in scenario.forbid if other != name]
    fix = {other: design for other, design in scenario.fix.items() if other != name}
    if lock == Lock.REQUIRE:
        require.append(name)
    elif lock == Lock.FORBID:
        forbid.append(name)
    elif isinstance(lock, int):
        fix[name] = lock
    decisions = [row for row in scenario.decisions if row.is_a_fact or lock_name(row) != name]
    return scenario.change(require=require, forbid=forbid, fix=fix, decisions=decisions)


def without_locks(scenario: Scenario) -> Scenario:
    """The scenario with what its parks have and the sums promised to them, but nothing else required or forbidden."""
    facts = [row for row in scenario.decisions if row.is_a_fact or (row.cost is not None and not row.project)]
    return scenario.change(require=(), forbid=(), fix={}, decisions=facts)


def allowed_designs(designs: DesignTable, table: pd.DataFrame, scenario: Scenario) -> tuple[Bools, Mixes | None]:
    """[site, design] those offered that keep to the locks, and the same for the designs that are not listed.

    Requiring an existing park means improving it; forbidding it means leaving it as it is.
    """
    _require_projects_to_be_offered(designs, table, scenario)
    allowed = designs.offered.copy()
    asked: dict[int, list[str]] = {}
    ids = pd.Index(table["id"])
    for site, keeping_to_it, words in _each_lock(designs, ids, scenario):
        allowed[site] &= keeping_to_it
        asked.setdefault(site, []).append(words)
    mixes = _allowed_mixes(designs, ids, scenario)
    has_a_design = allowed.any(axis=1) if mixes is None else allowed.any(axis=1) | (mixes.required_designs() > 0)
    conflicts = [
        f"{_conflict(designs, site, ids[site], list(dict.fromkeys(asked[site])))}{_which_park(table, site)}"
        for site in np.flatnonzero(~has_a_design).tolist()
    ]
    if conflicts:
        raise InputError("\n".join(conflicts))
    return allowed, mixes


def _require_projects_to_be_offered(designs: DesignTable, table: pd.DataFrame, scenario: Scenario) -> None:
    """One error names every required project that cannot be done at its site."""
    ids = pd.Index(table["id"])
    faults = []
    for name in scenario.require:
        if ":" not in name:
            continue
        site, key = find_project(name, ids, designs.site_options, Lock.REQUIRE)
        if key is not None and key in designs.obstacles and designs.obstacles[key][site]:
            fault = tr(
                "'{name}' is required, but {reason}. Remove that lock.",
                name=name,
                reason=translated(designs.obstacles[key][site]),
            )
            if designs.obstacles[key][site] == HAS_ONE:
                fault += " " + tr(
                    "If it has none, add the decision lacks. To replace it, require replace_{key}.", key=key
                )
            faults.append(fault + _which_park(table, site))
    if faults and scenario.decisions:
        faults.append(
            tr("To set money aside for works that we do not offer, require the park at a cost, with no project.")
        )
    if faults:
        raise InputError("\n".join(faults))


def _which_park(table: pd.DataFrame, site: int) -> str:
    """A sentence to follow one that has only the site's id."""
    name = table["name"].iloc[site]
    return " " + tr("The park is {name}.", name=name) if name else ""


def _allowed_mixes(designs: DesignTable, ids: pd.Index, scenario: Scenario) -> Mixes | None:
    if designs.offered_mixes is None:
        return None
    usable = designs.offered_mixes.usable.copy()
    required = np.zeros_like(usable)
    for lock in Lock:
        for name in getattr(scenario, lock):
            site, key = find_project(name, ids, designs.site_options, lock)
            kinds = designs.site_options[site].kinds
            if lock == Lock.FORBID:
                usable[site, kinds.index(key) if key in kinds else slice(None)] = False
            elif key in kinds:
                required[site, kinds.index(key)] = True
    for site, design in zip(site_numbers(scenario.fix, ids, "fix"), scenario.fix.values(), strict=True):
        is_a_design = 0 <= design <= designs.site_options[site].last_design
        holds = holding(np.array(design * is_a_design), usable.shape[1])
        usable[site] &= holds
        required[site] |= holds
    return replace(designs.offered_mixes, usable=usable, required=required)


def _each_lock(designs: DesignTable, ids: pd.Index, scenario: Scenario) -> Iterator[tuple[int, Bools, str]]:
    """For each lock: its site, the designs that keep to it, and what it asks in words."""
    numbers = np.arange(designs.offered.shape[1])
    for lock in Lock:
        names = getattr(scenario, lock)
        site_numbers([name for name in names if ":" not in name], ids, lock)  # so that one error names them all
        for name in names:
            site, key = find_project(name, ids, designs.site_options, lock)
            options = designs.site_options[site]
            today = 0 if options.new else 1
            doing_it = np.isin(numbers, options.having(key)) if key else numbers > today
            if lock == Lock.FORBID:
                yield site, ~doing_it, tr("forbidden to take {key}", key=key) if key else tr("forbidden")
                continue
            yield site, doing_it, tr("required to take {key}", key=key) if key else tr("required")
    for site, design in zip(site_numbers(scenario.fix, ids, "fix"), scenario.fix.values(), strict=True):
        yield site, numbers == design, tr("fixed at design {design}", design=design)


def _conflict(designs: DesignTable, site: int, name: str, asked: list[str]) -> InputError:
    """The error for a site whose locks leave it no design."""
    if len(asked) > 1:
        return InputError(
            tr(
                "Site '{name}' is both {list}, which cannot all be done. Keep one of these.",
                name=name,
                list=with_and(asked),
            )
        )
    if designs.site_options[site].numbered:
        offered = np.flatnonzero(designs.offered[site])
        cause = tr("its designs run from {first} to {last}", first=offered[0], last=offered[-1])
    else:
        cause = tr("no such project is offered there")
        reasons = dict.fromkeys(designs.obstacles[key][site] for key in designs.site_options[site].names)
        if reasons and all(reasons):
            cause += f" ({listing(map(translated, reasons))})"
    return InputError(
        tr("Site '{name}' is {words}, but {cause}. Remove or change that lock.", name=name, words=asked[0], cause=cause)
    )


def find_project(
    name: str, ids: pd.Index, site_options: Sequence[DesignOptions], setting: str
) -> tuple[int, str | None]:
    """From `SITE`, or `SITE:KIND`: the site's number, and the project's key if one is named."""
    site_id, _, key = name.rpartition(":")
    if name in ids or site_id not in ids:
        return site_numbers([name], ids, setting)[0], None
    site = int(ids.get_loc(site_id))
    known = site_options[site].names
    if key not in known:
        raise InputError(
            tr(
                "{setting} names '{name}', but '{key}' is no kind of project for that site.{hint} Its kinds are "
                "{list}.",
                setting=setting,
                name=name,
                key=key,
                hint=nearest(key, known),
                list=listing(known, 20) or "–",
            )
        )
    return site, key


def without_caps(scenario: Scenario) -> Scenario:
    """The scenario with no cap on new parks and no reserve for them, for plans on a given budget."""
    boroughs = {name: {"land_cost": own.land_cost} for name, own in scenario.boroughs.items()}
    return scenario.change(max_new_parks=None, boroughs=boroughs, new_park_reserve=0, search_area_share=1)
