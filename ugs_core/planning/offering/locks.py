"""The planner's decisions on single sites and projects, as the designs that stay allowed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Bools
from ugs_core.basics.errors import InputError, listing, nearest
from ugs_core.planning.offering.menus import Menu, Options
from ugs_core.planning.scope import site_numbers
from ugs_core.settings.scenario import Scenario

NO_LOCKS: dict[str, object] = {"require": (), "forbid": (), "fix": {}}


def locks(scenario: Scenario) -> dict[str, str]:
    """The lock of each locked site or project, in words."""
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


def locked(options: Options, ids: pd.Index, scenario: Scenario) -> Bools:
    """Requiring an existing park means improving it; forbidding it means leaving it as it is."""
    left, designs, asked = options.offered.copy(), np.arange(options.offered.shape[1]), dict[int, list[str]]()
    for setting, word in (("require", "required"), ("forbid", "forbidden")):
        site_numbers([name for name in getattr(scenario, setting) if ":" not in name], ids, setting)  # all at once
        for name in getattr(scenario, setting):
            site, key = find_project(name, ids, options.menus, setting)
            menu = options.menus[site]
            doing = np.isin(designs, menu.having(key)) if key else designs > (not menu.new)
            if word == "required" and key and key in options.obstacles and (reason := options.obstacles[key][site]):
                raise InputError(f"'{name}' is required, but {reason}. Remove that lock, or change the catalogue.")
            left[site] &= doing == (word == "required")
            asked.setdefault(site, []).append(f"{word} to take {key}" if key else word)
    for site, design in zip(site_numbers(scenario.fix, ids, "fix"), scenario.fix.values(), strict=True):
        left[site] &= designs == design
        asked.setdefault(site, []).append(f"fixed at design {design}")
    for site in np.flatnonzero(~left.any(axis=1)).tolist():
        name, words, offered = ids[site], list(dict.fromkeys(asked[site])), np.flatnonzero(options.offered[site])
        if len(words) > 1:
            raise InputError(
                f"Site '{name}' is both {' and '.join(words)}, which cannot all be done. Keep one of these."
            )
        numbered = f"its designs run from {offered[0]} to {offered[-1]}"
        cause = numbered if options.menus[site].numbered else "no such project is offered there"
        raise InputError(f"Site '{name}' is {words[0]}, but {cause}. Remove or change that lock.")
    return left


def find_project(name: str, ids: pd.Index, menus: Sequence[Menu], setting: str) -> tuple[int, str | None]:
    """From `SITE`, or `SITE:KIND`: the site's number, and the project's key if one is named."""
    site_id, _, key = name.rpartition(":")
    if name in ids or site_id not in ids:
        return site_numbers([name], ids, setting)[0], None
    site = int(ids.get_loc(site_id))
    if key not in (known := menus[site].names):
        raise InputError(
            f"{setting} names '{name}', but '{key}' is no kind of project for that site.{nearest(key, known)} "
            f"Its kinds are {listing(known, 20) or 'none'}."
        )
    return site, key


def without_caps(scenario: Scenario) -> Scenario:
    """For plans on a given budget: no cap on new parks, and no reserve for them."""
    boroughs = {name: {"land_cost": own.land_cost} for name, own in scenario.boroughs.items()}
    return scenario.change(max_new_parks=None, boroughs=boroughs, new_park_reserve=0)
