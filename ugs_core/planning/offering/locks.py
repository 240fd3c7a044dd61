"""The planner's decisions on single sites and projects, as the designs that stay allowed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Bools
from ugs_core.basics.errors import InputError, listing, nearest, with_and
from ugs_core.basics.language import recorded, tr, translated
from ugs_core.planning.offering.menus import Menu, Options
from ugs_core.planning.scope import site_numbers
from ugs_core.settings.scenario import Scenario

NO_LOCKS: dict[str, object] = {"require": (), "forbid": (), "fix": {}}


def locks(scenario: Scenario) -> dict[str, str]:
    """The lock of each locked site or project, in words."""
    fixed = {site: recorded("Fixed at design {design}", design=design) for site, design in scenario.fix.items()}
    return (
        dict.fromkeys(scenario.require, recorded("Required"))
        | dict.fromkeys(scenario.forbid, recorded("Forbidden"))
        | fixed
    )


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
                raise InputError(
                    tr(
                        "'{name}' is required, but {what}. Remove that lock, or change the catalogue.",
                        name=name,
                        what=translated(reason),
                    )
                )
            left[site] &= doing == (word == "required")
            asked.setdefault(site, []).append(_asked(word == "required", key))
    for site, design in zip(site_numbers(scenario.fix, ids, "fix"), scenario.fix.values(), strict=True):
        left[site] &= designs == design
        asked.setdefault(site, []).append(tr("fixed at design {design}", design=design))
    for site in np.flatnonzero(~left.any(axis=1)).tolist():
        name, words, offered = ids[site], list(dict.fromkeys(asked[site])), np.flatnonzero(options.offered[site])
        if len(words) > 1:
            raise InputError(
                tr(
                    "Site '{name}' is both {named}, which cannot all be done. Keep one of these.",
                    name=name,
                    named=with_and(words),
                )
            )
        numbered = tr("its designs run from {offered} to {offered_2}", offered=offered[0], offered_2=offered[-1])
        cause = numbered if options.menus[site].numbered else tr("no such project is offered there")
        raise InputError(
            tr(
                "Site '{name}' is {words}, but {cause}. Remove or change that lock.",
                name=name,
                words=words[0],
                cause=cause,
            )
        )
    return left


def find_project(name: str, ids: pd.Index, menus: Sequence[Menu], setting: str) -> tuple[int, str | None]:
    """From `SITE`, or `SITE:KIND`: the site's number, and the project's key if one is named."""
    site_id, _, key = name.rpartition(":")
    if name in ids or site_id not in ids:
        return site_numbers([name], ids, setting)[0], None
    site = int(ids.get_loc(site_id))
    if key not in (known := menus[site].names):
        raise InputError(
            tr(
                "{setting} names '{name}', but '{key}' is no kind of project for that site.{hint} Its kinds are "
                "{named}.",
                setting=setting,
                name=name,
                key=key,
                hint=nearest(key, known),
                named=listing(known, 20) or "–",
            )
        )
    return site, key


def without_caps(scenario: Scenario) -> Scenario:
    """For plans on a given budget: no cap on new parks, and no reserve for them."""
    boroughs = {name: {"land_cost": own.land_cost} for name, own in scenario.boroughs.items()}
    return scenario.change(max_new_parks=None, boroughs=boroughs, new_park_reserve=0)


def _asked(required: bool, key: str | None) -> str:
    if key:
        return tr("required to take {key}", key=key) if required else tr("forbidden to take {key}", key=key)
    return tr("required") if required else tr("forbidden")
