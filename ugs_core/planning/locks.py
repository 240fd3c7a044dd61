"""The planner's decisions on single sites, as the designs that stay allowed."""

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Bools
from ugs_core.basics.errors import InputError
from ugs_core.planning.scope import site_numbers
from ugs_core.settings.scenario import Scenario

NO_LOCKS: dict[str, object] = {"require": (), "forbid": (), "fix": {}}


def locks(scenario: Scenario) -> dict[str, str]:
    """Each locked site's lock, in words."""
    fixed = {site: f"Fixed at design {design}" for site, design in scenario.fix.items()}
    return dict.fromkeys(scenario.require, "Required") | dict.fromkeys(scenario.forbid, "Forbidden") | fixed


def with_lock(scenario: Scenario, site: str, lock: str | int | None) -> Scenario:
    """`lock` is "require", "forbid", a design to fix, or None to leave the site to the solver."""
    lists = {
        key: [*(other for other in getattr(scenario, key) if other != site), *[site] * (lock == key)]
        for key in ("require", "forbid")
    }
    fix = {other: design for other, design in scenario.fix.items() if other != site}
    return scenario.change(**lists, fix=fix | ({site: lock} if isinstance(lock, int) else {}))


def locked(allowed: Bools, ids: pd.Index, scenario: Scenario) -> Bools:
    """Requiring an existing park means improving it; forbidding it means leaving it as it is."""
    designs, today, left = np.arange(allowed.shape[1]), allowed.argmax(axis=1), allowed.copy()
    for site in site_numbers(scenario.require, ids, "require"):
        left[site] &= designs > today[site]
    for site in site_numbers(scenario.forbid, ids, "forbid"):
        left[site] &= designs == today[site]
    for site, design in zip(site_numbers(scenario.fix, ids, "fix"), scenario.fix.values(), strict=True):
        left[site] &= designs == design
    for site in np.flatnonzero(~left.any(axis=1)).tolist():
        name, offered = ids[site], np.flatnonzero(allowed[site])
        asked = ["required"] * (name in scenario.require) + ["forbidden"] * (name in scenario.forbid)
        asked += [f"fixed at design {scenario.fix[name]}"] if name in scenario.fix else []
        if len(asked) > 1:
            raise InputError(f"Site '{name}' is both {' and '.join(asked)}. Keep one of these.")
        raise InputError(
            f"Site '{name}' is {asked[0]}, but its designs run from {offered[0]} to {offered[-1]}. Remove or "
            "change that lock."
        )
    return left
