"""Observed visits, matched to a city's homes and parks."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.basics.errors import InputError, listing, nearest
from ugs_core.files.text import fold
from ugs_core.model.likelihood import Choices, Counts, Survey
from ugs_core.model.people import AGE_GROUPS, People
from ugs_core.model.visits import Visits, hectares
from ugs_core.planning.setup import Setup
from ugs_core.planning.visits import visits_of

PARAMETERS = (
    "beta_children",
    "beta_adults",
    "beta_seniors",
    "no_choice_scale",
    "area_exponent",
    "attractiveness_exponent",
)
NO_VISIT = ("", "none", "no", "nopark", "aucun")
HOME_WITHIN_METRES = 500


@dataclass(frozen=True, eq=False)
class Matched:
    evidence: Survey | Counts
    sites: pd.DataFrame  # site_id and observed
    expecting: csr_array  # [site, outcome]: times the chances, the visits that the model expects
    notes: list[str]


def _choices(setup: Setup, visits: Visits) -> tuple[Choices, Ints]:
    """Among the parks open today; also each entry's site."""
    sites = setup.offer.sites
    entry = np.flatnonzero(sites.today[visits.site] > 0)
    site, age = visits.site[entry], visits.age[entry]
    nearness = np.log((1 + setup.scenario.no_choice_distance) / (1 + visits.metres[entry]))
    others = [-np.ones(len(entry)), np.log(hectares(sites.area))[site], np.log(visits.appeal[entry])]
    features = np.column_stack([*(nearness * (age == group) for group in range(AGE_GROUPS)), *others])
    return Choices(visits.row[entry], features, np.log(sites.boost[site, age, 1]), visits.people.count.size), site


def _site_numbers(setup: Setup, table: pd.DataFrame, *, blank_allowed: bool) -> Ints:
    site = setup.offer.ids.get_indexer(table["site_id"])
    site[np.append(setup.offer.sites.new, True)[site]] = -1
    blank = table["site_id"].map(fold).isin(NO_VISIT).to_numpy() & blank_allowed
    if (unknown := (site < 0) & ~blank).any():
        ids = table["site_id"][unknown]
        raise InputError(
            f"site_id {listing(map(repr, ids.unique()))} in {listing(table['label'][unknown], 3)} is not a park "
            "of the city."
            f"{nearest(ids.iloc[0], setup.city.parks['id'])} Correct it; in a survey, write none for a place that "
            "is not in the data."
        )
    return np.asarray(site)


def _by_site(site: Ints, people: Floats, sites: int, rows: int) -> csr_array:
    return csr_array((people, (site, np.arange(len(site)))), (sites, len(site) + rows))


def match_counts(setup: Setup, table: pd.DataFrame) -> Matched:
    notes, known = [], table["visitors"].notna()
    observed = table["visitors"][known].groupby(_site_numbers(setup, table[known], blank_allowed=False)).sum()
    if not known.all():
        notes.append(f"Left out, having no count: {listing(table['label'][~known])}.")
    if len(observed) < known.sum():
        notes.append("Rows of the same park were added up.")
    choices, site = _choices(setup, setup.visits)
    visitors = _by_site(site, setup.ground.people.count.ravel()[choices.row], len(setup.offer.ids), choices.rows)
    reached = visitors.sum(axis=1)[observed.index] > 0
    if not reached.all():
        notes.append(
            f"Left out, as nobody lives within their reach: {listing(setup.offer.ids[observed.index[~reached]])}, "
            f"with {observed[~reached].sum():,.0f} visitors."
        )
    observed = observed[reached]
    if len(observed) < 2 or not observed.sum():
        raise InputError("Counts need at least two parks with residents in reach, and some visitors. Add more parks.")
    notes.append("Counts cannot tell who came from beyond the reach: every visitor is taken to live within it.")
    sites = pd.DataFrame({"site_id": setup.offer.ids[observed.index], "observed": observed.to_numpy()})
    return Matched(
        Counts(choices, visitors[observed.index.to_numpy()], observed.to_numpy(float)),
        sites,
        visitors[observed.index.to_numpy()],
        notes,
    )


def _homes(setup: Setup, table: pd.DataFrame) -> tuple[People, pd.DataFrame]:
    """The places where respondents may live, and for each respondent its `point`s with their `weight`s."""
    city, demand, ground = setup.city, setup.city.demand, setup.ground
    given = table.reindex(columns=["lon", "lat", "demand_id", "zone"])
    placed = given[["lon", "lat"]].astype(float).dropna()
    spots = gpd.points_from_xy(placed["lon"], placed["lat"], crs=4326).to_crs(city.crs)
    xy = np.nan_to_num(np.column_stack([spots.x, spots.y]), posinf=1e9, neginf=-1e9)
    away, point = ground.homes.query(xy)
    near = away <= HOME_WITHIN_METRES
    parts = [
        pd.DataFrame(
            {"who": placed.index[near], "point": point[near], "x": xy[near, 0], "y": xy[near, 1], "weight": 1.0}
        )
    ]
    left = table.drop(placed.index)
    for ours, theirs in (("id", "demand_id"), ("zone", "zone")):
        if theirs in left:
            asking = left[left[theirs] != ""]
            keys = pd.DataFrame({"key": asking[theirs].str.upper(), "who": asking.index, "age": asking["age_group"]})
            found = keys.merge(demand[["x", "y"]].assign(key=demand[ours].str.upper(), point=demand.index))
            parts.append(
                found.assign(weight=setup.ground.people.count[found["point"], found["age"]] + 1e-9).drop(
                    columns=["key", "age"]
                )
            )
            left = left.drop(found["who"].unique())
    homes = pd.concat(parts, ignore_index=True)
    if homes.empty:
        raise InputError("No respondent's home is in the city. Check lon and lat, which may be swapped, or the zones.")
    homes["weight"] /= homes.groupby("who")["weight"].transform("sum")
    if setup.scenario.distance == "table":  # it knows only the city's own points
        return setup.ground.people, homes
    places, homes["point"] = np.unique(homes[["point", "x", "y"]].to_numpy(float), axis=0, return_inverse=True)
    beside = places[:, 0].astype(int)
    return People(
        places[:, 1:],
        setup.ground.people.count[beside],
        setup.ground.people.home[beside],
        setup.ground.people.zone[beside],
    ), homes


def match_survey(setup: Setup, table: pd.DataFrame) -> Matched:
    notes, table = [], table.assign(site=_site_numbers(setup, table, blank_allowed=True))
    people, homes = _homes(setup, table)
    if (lost := ~table.index.isin(homes["who"])).any():
        notes.append(
            f"Left out, as their home is not in the city: {lost.sum():,} respondents "
            f"({listing(table['label'][lost], 4)})."
        )
    table, (choices, site) = (
        table[~lost],
        _choices(setup, visits_of(people, setup.city, setup.scenario, setup.offer, flat=False)[0]),
    )
    homes = homes.assign(
        row=homes["point"] * AGE_GROUPS + homes["who"].map(table["age_group"]), site=homes["who"].map(table["site"])
    )
    entries = pd.DataFrame({"row": choices.row, "site": site, "outcome": np.arange(len(site))})

    visitors_only, visited = bool((table["site"] >= 0).all()), table["site"] >= 0
    beyond = visited & ~table.index.isin(homes.merge(entries)["who"])
    if beyond.any():
        treated = "are left out" if visitors_only else "count as no visit to a park in reach"
        notes.append(
            f"{beyond.sum():,} of {visited.sum():,} visits ({beyond.sum() / visited.sum():.0%}) were to a park "
            "beyond the reach or across a "
            f"borough line, which the model holds impossible. They {treated}. If that is many, lengthen the "
            "reaches or let people cross lines, and fit again."
        )
    if visitors_only:
        notes.append(
            "Nobody answered none, so this is taken as a survey of visitors, which says little about staying home."
        )
        table = table[~beyond]
    else:
        table = table.assign(site=table["site"].mask(beyond, -1))
    if not (table["site"] >= 0).any():
        raise InputError(
            "No respondent visited a park within reach. Check the homes and the site ids, or lengthen the reaches."
        )
    homes = homes[homes["who"].isin(table.index)].assign(site=lambda rows: rows["who"].map(table["site"]))
    homes["respondent"] = table.index.get_indexer(homes["who"])

    stays = pd.DataFrame({"row": np.arange(choices.rows), "site": -1, "outcome": len(site) + np.arange(choices.rows)})

    def mix(pairs: pd.DataFrame) -> csr_array:
        return csr_array(
            (pairs["weight"], (pairs["respondent"], pairs["outcome"])), (len(table), len(site) + choices.rows)
        )

    answered = mix(homes.merge(pd.concat([entries, stays])))
    reachable = mix(homes.merge(entries.drop(columns="site")))
    sites = pd.DataFrame(
        {
            "site_id": setup.offer.ids,
            "observed": np.bincount(table["site"][table["site"] >= 0], minlength=len(setup.offer.ids)),
        }
    )
    expecting = _by_site(site, reachable.sum(axis=0)[: len(site)], len(sites), choices.rows)
    shown = np.flatnonzero(expecting.sum(axis=1) > 0)
    return Matched(
        Survey(choices, answered, reachable if visitors_only else None), sites.iloc[shown], expecting[shown], notes
    )
