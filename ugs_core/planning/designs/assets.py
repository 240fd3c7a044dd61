"""The amenities that the boroughs own: when each is due, and what replacing it costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.city.city import City
from ugs_core.city.layers.amenities import amenity_key
from ugs_core.city.layers.register import DETAILS
from ugs_core.city.schema import REGISTER
from ugs_core.planning.designs.costs import capital_cost
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.contracts import Decision
from ugs_core.settings.topics.projects import life_of, replacement_key
from ugs_core.utils.arrays import Bools, Floats, sum_by
from ugs_core.utils.columns import is_in
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import tr

REGISTER_COLUMNS = ["site_id", "kind", *DETAILS]


class Replacement(NamedTuple):
    """Replacing one kind of amenity, by site. It takes the place of adding one among a site's projects."""

    offered: Bools
    due: Floats  # the plan's year in which the first of them is due; infinite if none is
    gone: Floats  # the year from which the park has none left; infinite if one outlasts the plan
    at_our_prices: Floats  # the cost of those with no price of their own, before fees
    stated: Floats  # that of the others


@dataclass(frozen=True, eq=False)
class Assets:
    """`table` has a row for each amenity: its `site`, `kind`, `installed`, `life`, `condition` and `cost`.

    `ends` is the year of the plan in which its life ends: 0 or less if it has, or is poor; NaN if nobody knows.
    `in_contract` says whether its park's replacement of that kind includes it.
    """

    table: pd.DataFrame
    replacements: Mapping[str, Replacement]  # by kind, for those that are offered somewhere
    first_year: int  # of the calendar

    def gone_by(self, year: int) -> dict[str, Bools]:
        """By kind, the sites that have none left in that year, with nothing done."""
        return {key: own.gone <= year for key, own in self.replacements.items()}


def first_calendar_year(city: City, scenario: Scenario) -> int:
    """The scenario's, else the one that the city counts ages in, else this one."""
    register = city.layer(REGISTER)
    stated = register["ages_in"].iloc[0] if register is not None and "ages_in" in register and len(register) else None
    return int(scenario.first_year or stated or date.today().year)


def assets_of(city: City, table: pd.DataFrame, has: Mapping[str, Bools], scenario: Scenario) -> Assets:
    """`scenario` has its decisions among its locks. A replacement that is required is offered even if none is due."""
    first_year = first_calendar_year(city, scenario)
    rows = _owned(city, table, has, scenario)
    site = rows["site"].to_numpy(int)
    area = table["area_m2"].fillna(0).to_numpy(float)[site]
    life = rows["life"].to_numpy(float, copy=True)
    our_price = np.zeros(len(rows))
    for key in has:
        own = (rows["kind"] == key).to_numpy()
        life[own & np.isnan(life)] = life_of(amenity_key(key), scenario.catalogue[key])
        our_price[own] = capital_cost(scenario.catalogue[key], area[own])
    ends = np.floor(rows["installed"].to_numpy(float) + life) - first_year + 1
    ends = np.where(rows["condition"] == "poor", np.fmin(ends, 0), ends)

    has_own_designs = table["id"].isin(scenario.site_designs).to_numpy()[site]
    is_due = (ends <= scenario.years) & ~has_own_designs & (scenario.replacement != "none")
    name = rows["site_id"] + ":" + rows["kind"].map(replacement_key).astype("str")
    is_promised = name.isin(_promised(scenario)).to_numpy() & ~has_own_designs
    in_contract = is_due | (is_promised & ~is_in(name, name[is_due]).to_numpy())
    stated = rows["replacement_cost"].to_numpy(float)
    assets = rows[["site", "kind", "installed", "condition"]].assign(
        life=life,
        ends=ends,
        cost=np.where(np.isnan(stated), our_price * (1 + scenario.fees), stated),
        is_stated=~np.isnan(stated),
        in_contract=in_contract,
    )
    due = np.where(is_due, np.maximum(ends, 1), np.inf)
    by_kind = assets.assign(due=due, our_price=our_price).groupby("kind", sort=False)
    replacements = {str(key): _replacement(own, len(table)) for key, own in by_kind if own["in_contract"].any()}
    _require_free_keys(replacements, scenario)
    return Assets(assets, replacements, first_year)


def _owned(city: City, table: pd.DataFrame, has: Mapping[str, Bools], scenario: Scenario) -> pd.DataFrame:
    """The register's rows under the catalogue's keys, and one of unknown age for each that it does not list."""
    register = city.layer(REGISTER)
    register = pd.DataFrame(columns=["site_id", "kind"]) if register is None else register
    layer = city.layer("amenities")
    is_ours = (table["kind"] == SiteKind.EXISTING).to_numpy()
    promised = _promised(scenario)
    parts = [register[:0]]
    for key, has_one in has.items():
        ids = table["id"][has_one & is_ours]
        listed = register[(register["kind"] == amenity_key(key)) & is_in(register["site_id"], ids)]
        others = ids[~is_in(ids, listed["site_id"])]
        if layer is not None:  # one that counts for two parks is in the register under the other
            shared = layer["site_id"][(layer["kind"] == amenity_key(key)) & (layer.get("presence", "yes") == "yes")]
            others = others[~is_in(others, shared) | (others + f":{replacement_key(key)}").isin(promised)]
        parts += [listed.assign(kind=key), pd.DataFrame({"site_id": others, "kind": key})]
    rows = pd.concat(parts, ignore_index=True).reindex(columns=REGISTER_COLUMNS).astype({"site_id": "str"})
    site = pd.Index(table["id"]).get_indexer(rows["site_id"])
    rows = rows.assign(site=site, condition=rows["condition"].astype("str").fillna(""))
    # A bare list often has a row for each part of a playground, while our price is for the whole.
    is_bare = rows[DETAILS].replace({"condition": {"": None}}).isna().all(axis=1)
    rows = rows[~(is_bare & rows.duplicated())]
    return rows.sort_values("site", kind="stable", ignore_index=True)


def _promised(scenario: Scenario) -> list[str]:
    """The locks that may require a replacement. A kind of the catalogue's own is none, whatever its key."""
    return [name for name in scenario.require if name.rpartition(":")[2] not in scenario.catalogue]


def _replacement(assets: pd.DataFrame, sites: int) -> Replacement:
    site = assets["site"].to_numpy(int)
    first = np.full(sites, np.inf)
    last = np.zeros(sites)
    np.minimum.at(first, site, assets["due"].to_numpy(float))
    np.maximum.at(last, site, assets["due"].to_numpy(float))
    in_contract = assets["in_contract"].to_numpy(bool)
    is_stated = assets["is_stated"].to_numpy(bool)
    return Replacement(
        offered=sum_by(site, in_contract.astype(float), sites) > 0,
        due=first,
        gone=np.where(last > 0, last, np.inf),
        at_our_prices=sum_by(site, assets["our_price"].to_numpy(float) * (in_contract & ~is_stated), sites),
        stated=sum_by(site, assets["cost"].to_numpy(float) * (in_contract & is_stated), sites),
    )


def _require_free_keys(replacements: Mapping[str, Replacement], scenario: Scenario) -> None:
    taken = [replacement_key(key) for key in replacements if replacement_key(key) in scenario.catalogue]
    if taken:
        raise InputError(
            tr(
                "The catalogue's key {list} is the name of a replacement. Rename that row, or set replacement = none.",
                list=listing(taken),
            )
        )


def with_replacements_named(scenario: Scenario, assets: Assets, ids: pd.Index) -> Scenario:
    """The scenario with each lock and cost on the project that its park is offered under this horizon.

    One on a kind that is due there is on its replacement. One on a replacement that is not offered has no effect.
    """
    kind_replaced = {replacement_key(key): key for key in scenario.catalogue}

    def key_at(site_id: str, key: str) -> str | None:
        kind = key if key in scenario.catalogue else kind_replaced.get(key)
        if kind is None or site_id not in ids:
            return key
        if kind in assets.replacements and assets.replacements[kind].offered[ids.get_loc(site_id)]:
            return replacement_key(kind)
        return key if key == kind else None

    def renamed(name: str) -> str | None:
        site_id, colon, key = name.rpartition(":")
        own = key if name in ids else key_at(site_id, key)
        return None if own is None else site_id + colon + own

    def row_renamed(row: Decision) -> Decision:
        key = row.project if row.is_a_fact else key_at(row.park, row.project)
        return row.model_copy(update={"project": key or row.project})

    if not (scenario.require or scenario.forbid or scenario.project_costs):
        return scenario
    return scenario.change(
        require=list(dict.fromkeys(renamed(name) or name for name in scenario.require)),
        forbid=list(dict.fromkeys(filter(None, map(renamed, scenario.forbid)))),
        project_costs={own: cost for name, cost in scenario.project_costs.items() if (own := renamed(name))},
        decisions=list(map(row_renamed, scenario.decisions)),
    )


def about_assets(city: City, assets: Assets, scenario: Scenario) -> Notes:
    register = city.layer(REGISTER)
    if register is None or not scenario.catalogue:
        return ()
    ages = register.reindex(columns=["installed", "condition"])
    has_an_age = ages["installed"].notna() | (ages["condition"] == "poor")
    if not has_an_age.any():
        return ()
    if scenario.replacement == "none":
        return (tr("The amenities' ages are not used unless replacement = first or compete."),)
    notes = []
    if not scenario.first_year:
        notes.append(tr("Ages are counted as if year 1 were {year}. Set first_year.", year=str(assets.first_year)))
    unplanned = set(register["kind"][has_an_age]) - set(map(amenity_key, scenario.catalogue))
    if unplanned:
        note = tr(
            "These kinds of amenity are not in the catalogue, so none is replaced or counted in the need: {list}.",
            list=listing(sorted(unplanned)),
        )
        notes.append(note)
    return tuple(notes)
