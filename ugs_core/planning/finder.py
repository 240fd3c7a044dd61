"""The site finder: spots on a grid or among vacant lots, ranked by the visits a park there would add."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.basics.arrays import Floats
from ugs_core.basics.findings import Notes
from ugs_core.basics.language import counted, tr
from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.model.distances import disc_radius, straight_pairs
from ugs_core.model.opportunities import Opportunities
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.scoring import score_access
from ugs_core.model.sites import plain_appeal
from ugs_core.model.visits import REACH_ROUNDING, farthest_reach, nearness_by_age
from ugs_core.planning.ground import ground_of
from ugs_core.planning.offering.catalogue import new_park_boost
from ugs_core.planning.offering.land import area_to_search, free_spots
from ugs_core.planning.offering.locks import locks
from ugs_core.planning.offering.offer import Offer, make_offer
from ugs_core.planning.offering.site_table import added_sites, site_table
from ugs_core.planning.scope import scope_of
from ugs_core.planning.standards import as_measured, find_cover
from ugs_core.planning.visits import expect_visits
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.people import PeopleSettings
from ugs_core.settings.topics.walking import WalkingSettings

CERTAIN = 1e18  # a pull so strong that a second park adds nothing


def gather_sites(city: City, scenario: Scenario) -> tuple[gpd.GeoDataFrame, Notes]:
    """The city's sites and the planner's, the finder's best spots, and any other spot that the scenario names."""
    need = _need_of_the_standard(city, scenario) if scenario.objective == "standard" else None
    table = site_table(city, scenario, added := added_sites(city, scenario), need=need)
    known, named = set(table["id"]), {*locks(scenario), *scenario.site_designs, *scenario.project_costs}
    named = {name.partition(":")[0] for name in named if not {name, name.rpartition(":")[0]} & known}
    notes = _about_land(city, table)
    if not scenario.propose_sites and not named:
        return table, notes
    best, spots = _best_spots(city, scenario), find_spots(city, scenario)
    spots = spots[spots["id"].isin({*best, *named} - known)]
    if scenario.catalogue and scenario.propose_from == "grid":
        spots = spots.assign(name=spots["id"].map(area_to_search).astype("str"))
    if scenario.propose_sites:
        what = (
            tr("They are vacant lots.")
            if scenario.propose_from == "lots"
            else tr("They are areas to search, not available land.")
        )
        size = scenario.new_park_size(scenario.propose_area_m2)
        notes += (
            counted(
                len(best),
                "The site finder proposed {n} site of {size:,.0f} m². {what}",
                "The site finder proposed {n} sites of {size:,.0f} m². {what}",
                size=size,
                what=what,
            ),
        )
        if not scenario.area_exponent:
            notes += (
                tr("Size does not count in a park's appeal (area_exponent is 0), which flatters small new parks."),
            )
    return site_table(city, scenario, added, spots, need=need), notes


def find_spots(city: City, scenario: Scenario) -> gpd.GeoDataFrame:
    return free_spots(city, scenario.propose_from, scenario.new_park_size(scenario.propose_area_m2))


def spot_gains(city: City, scenario: Scenario) -> Floats:
    """For each spot, the visitors that a park there would add, or the people it would bring up to the standard."""
    plain = _behaviour(scenario)
    return remember(city, ("gains", plain), lambda: np.concatenate([o.gains() for o in _opportunities(city, plain)]))


def _best_spots(city: City, scenario: Scenario) -> list[str]:
    plain, how = _behaviour(scenario), (scenario.propose_sites, scenario.propose_spacing)

    def search() -> list[str]:
        spots, best = find_spots(city, plain), list[str]()
        for borough, opportunities in enumerate(_opportunities(city, plain)):
            best += spots["id"][spots["home"] == borough].iloc[opportunities.best(*how)].tolist()
        return best

    return remember(city, ("proposed", plain, how), search) if scenario.propose_sites else []


def _behaviour(scenario: Scenario) -> Scenario:
    """The finder depends only on how people behave and walk, so one search serves every budget and lock."""
    keys = {*PeopleSettings.model_fields, *WalkingSettings.model_fields, "propose_from", "propose_area_m2"}
    keys |= {"existing", "new", "existing_theta_scale", "new_theta_scale", "catalogue", "max_projects_per_park"}
    keys |= {"project_span", "use_condition", "wear", "years"}
    keys |= {"objective", "standard", "own_standard", "short_walk"} if scenario.objective == "standard" else set()
    return Scenario(**scenario.model_dump(include=keys))


def _opportunities(city: City, scenario: Scenario) -> Iterator[Opportunities]:
    """By borough. Walks are straight lines here, as routing from every spot would be slow; the plan routes them."""
    offer, _ = make_offer(city, scenario, scope_of(city, scenario), site_table(city, scenario))
    if scenario.objective == "standard":
        yield from _gaps(city, scenario, offer, find_spots(city, scenario), scenario.propose_area_m2)
        return
    visits, _ = expect_visits(city, scenario, offer)
    people, spots, share = visits.people, find_spots(city, scenario), score_access(visits, offer.sites.today).share
    today = share / np.maximum(1 - share, 1e-16)
    appeal = plain_appeal(np.array([scenario.new_park_size(scenario.propose_area_m2)]), scenario)[0] * new_park_boost(
        scenario
    )
    for borough in range(len(city.boroughs)):
        homes, xy = people.of(borough), spots.loc[spots["home"] == borough, ["x", "y"]].to_numpy(float)
        area = np.full(len(xy), scenario.new_park_size(scenario.propose_area_m2))
        discs = disc_radius(area) * (scenario.to_edge and scenario.round_parks)
        pairs = straight_pairs(people.xy[homes], shapely.points(xy), farthest_reach(scenario), scenario.detour, discs)
        pulls = np.column_stack(list(nearness_by_age(pairs, area, np.ones(len(pairs.site)), scenario))) * appeal
        pair, age = np.nonzero(pulls)
        row, count = pairs.point[pair] * AGE_GROUPS + age, people.count[homes].ravel()
        yield Opportunities(xy, pairs.site[pair], row, pulls[pair, age], count, today[homes].ravel())


def _about_land(city: City, table: pd.DataFrame) -> Notes:
    if not (count := (table["source"] == "zone").sum()):
        return ()
    blind = (" " + tr("Nor does the city say where its water is.")) * (city.layer("water") is None)
    return (
        counted(
            count,
            "The city gives no usable lots, so its {n} site for a new park is an area to search, not land.{blind}",
            "The city gives no usable lots, so its {n} sites for new parks are areas to search, not land.{blind}",
            blind=blind,
        ),
    )


def _gaps(city: City, scenario: Scenario, offer: Offer, spots: pd.DataFrame, size: float) -> Iterator[Opportunities]:
    """By borough. A park fills someone's gap if it is large and near enough for every requirement that they lack."""
    people, size, measured = ground_of(city).people, scenario.new_park_size(size), as_measured(scenario)
    cover = find_cover(city, scenario, people, offer)
    requirements = scenario.chosen_standard.requirements
    reaches = np.array(
        [max((rule.metres for rule in rules if rule.area_m2 <= size), default=0) for rules in requirements]
    )
    metres = np.where(cover.lacks, reaches[:, None], np.inf).min(axis=0)
    weight = cover.weight * cover.lacks.any(axis=0) * (metres > 0)
    for borough in range(len(city.boroughs)):
        homes, xy = people.of(borough), spots.loc[spots["home"] == borough, ["x", "y"]].to_numpy(float)
        short = homes.start + np.flatnonzero(weight[homes])
        discs = disc_radius(np.full(len(xy), size)) * (measured.to_edge and measured.round_parks)
        pairs = straight_pairs(people.xy[short], shapely.points(xy), reaches.max(), measured.detour, discs)
        pairs = pairs.where(pairs.metres <= metres[short][pairs.point] + REACH_ROUNDING)
        yield Opportunities(
            xy, pairs.site, pairs.point, np.full(len(pairs.site), CERTAIN), weight[short], np.zeros(len(short))
        )


def _need_of_the_standard(city: City, scenario: Scenario) -> Floats | None:
    """For each spot that could become its zone's area to search."""
    if scenario.new_parks_on != "lots" or city.layer("lots") is not None:
        return None
    plain, size = _behaviour(scenario), scenario.new_park_size(scenario.new_park_m2)

    def search() -> Floats:
        offer, _ = make_offer(city, plain, scope_of(city, plain), site_table(city, plain))
        return np.concatenate(
            [gaps.gains() for gaps in _gaps(city, plain, offer, free_spots(city, "grid", size), size)]
        )

    return remember(city, ("gaps", plain, size), search)
