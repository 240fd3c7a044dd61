"""Why a kind of project is not offered at a site."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from ugs_core.planning.designs.site_table import WIDE_METRES, barred
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.language import recorded

NOT_OURS = recorded("no borough pays for it")
HAS_ONE = recorded("it has one already")
NOT_BUILT = recorded("it is not a park yet")
TOO_SMALL = recorded("it is too small")
NO_ROOM = recorded("it has no room left for one")
TOO_NARROW = recorded("it is too narrow")
IMPOSSIBLE = (NOT_OURS, HAS_ONE, NOT_BUILT, TOO_SMALL, NO_ROOM, TOO_NARROW)

# A planner who requires the project overrides these.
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


def find_obstacles(
    table: pd.DataFrame, has: Mapping[str, Bools], unknown: Mapping[str, Bools], room: Floats, scenario: Scenario
) -> dict[str, np.ndarray]:
    """By kind and site, the first reason that holds, or "" if the kind is offered there."""
    new = (table["kind"] == SiteKind.NEW).to_numpy()
    context = (table["kind"] == SiteKind.CONTEXT).to_numpy()
    area = table["area_m2"].fillna(0).to_numpy(float)
    width = table["width_m"].to_numpy(float)
    is_barred = barred(table, scenario)
    is_resting = resting(table, scenario)
    obstacles = {}
    for key, kind in scenario.catalogue.items():
        required_at = [name.removesuffix(f":{key}") for name in scenario.require if name.endswith(f":{key}")]
        optional = ~table["id"].isin(required_at).to_numpy()
        room_needed = 0 if kind.works == "new_park" else kind.room_m2
        reasons = {
            NOT_OURS: context,
            HAS_ONE: has.get(key, False),
            NOT_BUILT: new & (kind.works == "renewal"),
            TOO_SMALL: area < kind.least_park_m2,
            NO_ROOM: room + 1e-9 < room_needed,
            TOO_NARROW: width < min(np.sqrt(kind.room_m2), WIDE_METRES),
            BARRED: optional & is_barred,
            WITHDRAWN: optional & (not kind.offered),
            UNMAPPED: optional & (kind.works == "amenity" and kind.needs_data and key not in unknown),
            RESTING: optional & is_resting & (kind.works == "renewal"),
            UNKNOWN: optional & unknown.get(key, False) & kind.needs_data,
        }
        holds = [np.broadcast_to(where, len(table)) for where in reasons.values()]
        first = np.select(holds, range(len(reasons)), default=len(reasons))
        obstacles[key] = np.array([*reasons, ""])[first]
    return obstacles
