"""Which parks have each amenity, and where the data can be trusted to say that a park has none."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtr

from ugs_core.city.city import City
from ugs_core.city.layers.amenities import PLAYGROUND_NAMES, Presence, amenities_of, amenity_key
from ugs_core.city.layers.paths import LOOP_METRES, paths_in_parks
from ugs_core.city.schema import LACKING, STREET_LINES
from ugs_core.planning.designs.site_table import barred
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.cache import StepCache
from ugs_core.utils.columns import is_in

# The least part of the parks that are large enough which a full list would name. These are assumptions.
LEAST_RECORDED = {"playground": 0.4, "court": 0.2, "walking_loop": 0.6}
LEAST_OF_ANY_KIND = 0.15
BY_CHANCE = 0.1  # a list is partial if a full one would be so short less often than this


class Records(NamedTuple):
    """What is known of one kind of amenity, by site."""

    has: Bools
    is_unknown: Bools  # it may have one, for all that the data says
    is_unsure: Bools  # the same, or nobody has looked closely
    is_listed: bool  # whether the city's data speaks of the kind at all
    partial: tuple[int, int] | None = None  # if its list is too short to go by: the parks in it, and those large enough


def sites_by_amenity(city: City, cache: StepCache, presence: Presence = Presence.YES) -> dict[str, set[str]]:
    """Return, for each amenity that the city's data speaks of, the ids of the sites where it has this presence."""
    return cache.get(amenities_of, city.only("amenities", "parks", "context", LACKING), presence)


def amenities_today(city: City, table: pd.DataFrame, scenario: Scenario, cache: StepCache) -> dict[str, Records]:
    """Return the records of each amenity of the catalogue. What a resolved scenario says of a park comes first."""
    kinds = [key for key, kind in scenario.catalogue.items() if kind.works == "amenity"]
    return {key: _as_corrected(_recorded(city, table, key, scenario, cache), table, key, scenario) for key in kinds}


def _recorded(city: City, table: pd.DataFrame, key: str, scenario: Scenario, cache: StepCache) -> Records:
    name = amenity_key(key)
    has, lacks, not_seen, unknown = (
        is_in(table["id"], sites_by_amenity(city, cache, presence).get(name, ())).to_numpy() for presence in Presence
    )
    is_complete = name in city.layer(LACKING).complete
    is_listed = is_complete or name in sites_by_amenity(city, cache)
    is_open = ~has & ~lacks  # nobody has said
    records = Records(
        has, is_open & (unknown | (not is_listed)), is_open & (unknown | not_seen | (not is_listed)), is_listed
    )
    if not scenario.needs_evidence or is_complete:
        return records

    in_question = _is_in_question(table, key, scenario)
    if name == "walking_loop":
        paths = cache.get(paths_in_parks, city.only("parks", STREET_LINES))
        # That a park with paths has a loop is our assumption, so it gives way to a promise of one.
        is_promised = is_in(table["id"] + f":{key}", scenario.require)
        records = _with_paths(records, table["id"].map(paths).to_numpy(float), is_open, in_question)
        records = records._replace(has=np.where(is_promised, has, records.has))
    elif name == "playground":
        says_so = table["name"].astype("str").str.contains(PLAYGROUND_NAMES, na=False).to_numpy()
        records = records._replace(is_unknown=records.is_unknown | (is_open & says_so))
    partial = _if_partial(records, in_question, name)
    # A list may also pass over one type of place, such as squares or school yards.
    types = table.reindex(columns=["type"])["type"].to_numpy(object)
    is_passed_over = np.full(len(table), partial is not None)
    for own in pd.Series(types[in_question]).dropna().unique():
        is_passed_over |= (types == own) & (_if_partial(records, in_question & (types == own), name) is not None)
    in_doubt = is_passed_over & ~records.has & ~lacks
    return records._replace(
        is_unknown=records.is_unknown | in_doubt, is_unsure=records.is_unsure | in_doubt, partial=partial
    )


def _with_paths(records: Records, metres: Floats, is_open: Bools, in_question: Bools) -> Records:
    """Return the records of walking loops with what mapped paths add. `metres` is NaN where a park has none mapped."""
    is_mapped = is_open & ~np.isnan(metres)
    if not is_mapped.any():
        return records
    has = records.has | (is_mapped & (metres >= LOOP_METRES))
    is_in_doubt = records.is_unknown if _if_partial(records, in_question, "walking_loop") is None else is_open
    return Records(has, is_in_doubt & ~is_mapped, (records.is_unsure | is_mapped) & ~has, is_listed=True)


def _is_in_question(table: pd.DataFrame, key: str, scenario: Scenario) -> Bools:
    """Return which sites are parks of a type and size that could have this kind of amenity."""
    is_large_enough = table["area_m2"] >= scenario.catalogue[key].least_park_m2
    return np.asarray((table["kind"] == SiteKind.EXISTING) & is_large_enough & ~barred(table, scenario))


def _if_partial(records: Records, in_question: Bools, name: str) -> tuple[int, int] | None:
    """Return the parks that a list names and those that it covers, if it is too short to be a full one."""
    covered = in_question & ~records.is_unknown
    counts = (int((covered & records.has).sum()), int(covered.sum()))
    return counts if bdtr(*counts, LEAST_RECORDED.get(name, LEAST_OF_ANY_KIND)) < BY_CHANCE else None


def _as_corrected(records: Records, table: pd.DataFrame, key: str, scenario: Scenario) -> Records:
    """Return the records with the planner's word on single parks. Of two rows on one park, the later holds."""
    said = {row.park: row.decision == "has" for row in scenario.decisions if row.is_a_fact and row.project == key}
    if not said:
        return records
    is_said = is_in(table["id"], said).to_numpy()
    has = np.where(is_said, table["id"].map(said).eq(True), records.has)
    return records._replace(has=has, is_unknown=records.is_unknown & ~is_said, is_unsure=records.is_unsure & ~is_said)


def having(amenities: Mapping[str, Records]) -> dict[str, Bools]:
    """Return which sites have each kind, for the kinds that the data or the planner speaks of."""
    return {key: own.has for key, own in amenities.items() if own.is_listed or own.has.any()}
