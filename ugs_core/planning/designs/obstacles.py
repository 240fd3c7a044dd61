"""Why a kind of project is not offered at a site."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.planning.designs.presence import Records
from ugs_core.planning.designs.site_table import WIDE_METRES, barred_unless_required
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.columns import is_in
from ugs_core.utils.language import recorded

NOT_OURS = recorded("no borough pays for it")
HAS_ONE = recorded("it has one already")
NOT_BUILT = recorded("it is not a park yet")
TOO_SMALL = recorded("it is too small")
NO_ROOM = recorded("it has no room left for one")
TOO_NARROW = recorded("it is too narrow")
NEVER_POSSIBLE = (NOT_OURS, HAS_ONE, NOT_BUILT)
IMPOSSIBLE = (*NEVER_POSSIBLE, TOO_SMALL, NO_ROOM, TOO_NARROW)  # unless it is promised, since the sizes are assumed

# A planner who requires the project overrides these too.
BARRED = recorded("its type takes no project")
WITHDRAWN = recorded("the catalogue does not offer it")
UNMAPPED = recorded("the city's data does not say which parks have one")
UNKNOWN = recorded("the city's data does not say whether it has one")
RESTING = recorded("it was renewed lately")
NOT_DUE = recorded("none is due")


def rest_counted_from(scenario: Scenario) -> int:
    """The calendar year in which the plan starts: this one, unless the scenario says."""
    return scenario.first_year or date.today().year


def resting(table: pd.DataFrame, scenario: Scenario) -> Bools:
    """The parks that were renewed too lately for another renewal."""
    if not scenario.rest_years or "last_renewed" not in table:
        return np.zeros(len(table), bool)
    return np.asarray(rest_counted_from(scenario) - table["last_renewed"].to_numpy(float) < scenario.rest_years)


class Obstacles(NamedTuple):
    """What stands in the way of each kind of project, by site."""

    reasons: dict[str, np.ndarray]  # the first that holds, or "" if the kind is offered there
    doubts: dict[str, np.ndarray]  # the reason of size that a promise overrules, or ""
    room: Floats  # for more amenities, which is enough for those that are promised


def find_obstacles(
    table: pd.DataFrame, amenities: Mapping[str, Records], is_due: Bools, scenario: Scenario
) -> Obstacles:
    """Return why each kind is not offered at each site. `is_due` marks the sites that are offered a replacement."""
    taken = sum(scenario.catalogue[key].room_m2 * own.has for key, own in amenities.items())
    room = np.maximum(scenario.amenity_room * table["area_m2"].fillna(0).to_numpy(float) - taken, 0)
    promised = {key: is_in(table["id"] + f":{key}", scenario.require).to_numpy() for key in scenario.catalogue}
    is_required = is_in(table["id"], scenario.require).to_numpy() | np.any(list(promised.values()), axis=0)
    is_new = (table["kind"] == SiteKind.NEW).to_numpy()
    for key, kind in scenario.catalogue.items():
        if kind.works == "new_park":
            promised[key] = is_required & is_new
    found = _given_promises(table, amenities, room, promised, scenario)

    # A park that is promised works, and is offered none, gets a renewal or else the cheapest amenity.
    addable = {key: kind for key, kind in scenario.catalogue.items() if kind.works != "new_park"}
    is_stuck = is_required & ~is_new & ~is_due & np.all([found.reasons[key] != "" for key in addable], axis=0)
    if not is_stuck.any():
        return found
    for key in sorted(addable, key=lambda key: (addable[key].works != "renewal", addable[key].cost)):
        is_forbidden = is_in(table["id"] + f":{key}", scenario.forbid).to_numpy()
        stands_in = is_stuck & addable[key].offered & ~is_forbidden & ~np.isin(found.reasons[key], NEVER_POSSIBLE)
        promised[key] = promised[key] | stands_in
        is_stuck &= ~stands_in
    return _given_promises(table, amenities, room, promised, scenario)


def _given_promises(
    table: pd.DataFrame,
    amenities: Mapping[str, Records],
    room: Floats,
    promised: Mapping[str, Bools],
    scenario: Scenario,
) -> Obstacles:
    new = (table["kind"] == SiteKind.NEW).to_numpy()
    context = (table["kind"] == SiteKind.CONTEXT).to_numpy()
    area = table["area_m2"].fillna(0).to_numpy(float)
    width = table["width_m"].to_numpy(float)
    is_barred = barred_unless_required(table, scenario)
    is_resting = resting(table, scenario)
    needs = {key: 0 if kind.works == "new_park" else kind.room_m2 for key, kind in scenario.catalogue.items()}
    has = {key: amenities[key].has if key in amenities else False for key in scenario.catalogue}
    promised_room = sum(needs[key] * (own > has[key]) for key, own in promised.items())
    obstacles = Obstacles({}, {}, np.maximum(room, promised_room))
    for key, kind in scenario.catalogue.items():
        optional = ~promised[key]
        of_size = {
            TOO_SMALL: area < kind.least_park_m2,
            NO_ROOM: room + 1e-9 < np.where(optional, needs[key], promised_room * bool(needs[key])),
            TOO_NARROW: width < min(np.sqrt(kind.room_m2), WIDE_METRES),
        }
        reasons = {
            NOT_OURS: context,
            HAS_ONE: has[key],
            NOT_BUILT: new & (kind.works == "renewal"),
            **{reason: optional & where for reason, where in of_size.items()},
            BARRED: optional & is_barred,
            WITHDRAWN: optional & (not kind.offered),
            RESTING: optional & is_resting & (kind.works == "renewal"),
        }
        own = amenities.get(key)
        if own is not None and (kind.needs_data or (scenario.needs_evidence and own.is_listed)):
            reasons[UNKNOWN if own.is_listed else UNMAPPED] = optional & own.is_unknown
        obstacles.reasons[key] = _first_of(reasons, len(table))
        obstacles.doubts[key] = np.where(promised[key] > has[key], _first_of(of_size, len(table)), "")
    return obstacles


def _first_of(reasons: Mapping[str, Bools | bool], sites: int) -> np.ndarray:
    """Return the first reason that holds at each site, or "" if none does."""
    holds = [np.broadcast_to(where, sites) for where in reasons.values()]
    return np.take([*reasons, ""], np.select(holds, range(len(reasons)), default=len(reasons)))
