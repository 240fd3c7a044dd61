"""The site finder: spots on a grid or among vacant lots, ranked by the visits a park there would add."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ugs_core.basics.arrays import Floats
from ugs_core.basics.errors import InputError
from ugs_core.basics.findings import Notes
from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.city.demand import grid_inside
from ugs_core.model.distances import straight_pairs
from ugs_core.model.opportunities import Opportunities
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.scoring import score_access
from ugs_core.model.visits import farthest_reach, pulls
from ugs_core.planning.ground import ground_of
from ugs_core.planning.locks import locks
from ugs_core.planning.offer import added_sites, make_offer, site_table
from ugs_core.planning.scope import scope_of
from ugs_core.planning.visits import expect_visits
from ugs_core.settings.people import PeopleSettings
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.walking import WalkingSettings

GRID_METRES = 100
NEAR_HOMES_METRES = 150


def gather_sites(city: City, scenario: Scenario) -> tuple[gpd.GeoDataFrame, Notes]:
    """The city's sites and the planner's, the finder's best spots, and any other spot that the scenario names."""
    added = added_sites(city, scenario)
    named = {*locks(scenario), *scenario.site_designs} - {*ground_of(city).loaded["id"], *added["id"]}
    if not scenario.propose_sites and not named:
        return site_table(city, scenario, added), ()
    best, spots = _best_spots(city, scenario), find_spots(city, scenario)
    table = site_table(city, scenario, added, spots[spots["id"].isin({*best, *named})])
    if not scenario.propose_sites:
        return table, ()
    where = "vacant lots" if scenario.propose_from == "lots" else "areas to search, not available land"
    notes = [f"The site finder proposed {len(best):,} sites of {scenario.propose_area_m2:,.0f} m². They are {where}."]
    if not scenario.area_exponent:
        notes.append("Size does not count in a park's appeal (area_exponent is 0), which flatters small new parks.")
    return table, tuple(notes)


def find_spots(city: City, scenario: Scenario) -> gpd.GeoDataFrame:
    source, size = scenario.propose_from, scenario.propose_area_m2
    return remember(city, ("spots", source, size), lambda: _free_spots(city, source, size))


def spot_gains(city: City, scenario: Scenario) -> Floats:
    """For each spot, the new visitors that a park there would bring."""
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
    keys |= {"existing", "new", "existing_theta_scale", "new_theta_scale"}
    return Scenario(**scenario.model_dump(include=keys))


def _opportunities(city: City, scenario: Scenario) -> Iterator[Opportunities]:
    """By borough. Walks are straight lines here, as routing from every spot would be slow; the plan routes them."""
    offer, _ = make_offer(city, scenario, scope_of(city, scenario), site_table(city, scenario))
    visits, _ = expect_visits(city, scenario, offer)
    people, spots, share = visits.people, find_spots(city, scenario), score_access(visits, offer.sites.today).share
    today = share / np.maximum(1 - share, 1e-16)
    first_design = 1 + scenario.new_theta_scale * np.array(scenario.new.by_age())[:, 0]
    for borough in range(len(city.boroughs)):
        homes, xy = people.of(borough), spots.loc[spots["home"] == borough, ["x", "y"]].to_numpy(float)
        pairs = straight_pairs(people.xy[homes], shapely.points(xy), farthest_reach(scenario), scenario.detour)
        pair, age, pull = pulls(pairs, np.full(len(xy), scenario.propose_area_m2), np.ones(len(pairs.site)), scenario)
        row, count = pairs.point[pair] * AGE_GROUPS + age, people.count[homes].ravel()
        yield Opportunities(xy, pairs.site[pair], row, pull * first_design[age], count, today[homes].ravel())


def _free_spots(city: City, source: str, size: float) -> gpd.GeoDataFrame:
    ground, spots = ground_of(city), _grid(city) if source == "grid" else _lots(city, size)
    lived = ground.people.xy[ground.people.count.sum(axis=1) > 0]
    spots = spots[KDTree(lived).query(spots[["x", "y"]].to_numpy(float))[0] <= NEAR_HOMES_METRES]
    # A park given as a point is taken to be a disc of its area. A lot needs no margin: it is known to be free.
    parks = pd.concat([city.parks, ground.context])
    discs = np.where(parks.area > 0, 0, np.sqrt(parks["area_m2"].fillna(0).to_numpy(float) / np.pi))
    margin = np.sqrt(size / np.pi) * (source == "grid")
    tree = shapely.STRtree(shapely.points(spots[["x", "y"]].to_numpy(float)))
    taken = tree.query(parks.geometry.to_numpy(), "dwithin", discs + margin)[1]
    spots = spots[~np.isin(np.arange(len(spots)), taken)]
    return spots.assign(area_m2=size, cost=np.nan, source="proposed").reset_index(drop=True)


def _grid(city: City) -> gpd.GeoDataFrame:
    boroughs = city.boroughs
    grids = [grid_inside(outline, GRID_METRES) for outline in boroughs.geometry]
    home, (x, y) = np.repeat(boroughs.index, [len(grid) for grid in grids]), np.concatenate(grids).T
    # The id is the place, so a lock on it means the same under other settings.
    ids = [f"S{east // GRID_METRES:.0f}-{north // GRID_METRES:.0f}" for east, north in zip(x, y, strict=True)]
    table = {"id": ids, "name": "", "home": home, "borough": boroughs["name"].to_numpy()[home], "x": x, "y": y}
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(x, y), crs=boroughs.crs).drop_duplicates("id")


def _lots(city: City, size: float) -> gpd.GeoDataFrame:
    if (lots := city.layer("lots")) is None:
        raise InputError("propose_from is 'lots', but the city has no lots layer. Add one, or set propose_from = grid.")
    return lots[~(lots["area_m2"] < size)]
