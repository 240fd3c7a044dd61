"""The site finder: spots on a grid or among vacant lots, ranked by the visits a park there would add."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.city import City
from ugs_core.city.layers.park_roles import named_as_no_park
from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.model.distances import Pairs, disc_radius, straight_pairs
from ugs_core.model.opportunities import Opportunities
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.scoring import score_access
from ugs_core.model.sites import plain_appeal
from ugs_core.model.visits import REACH_ROUNDING, farthest_reach, nearness_by_age
from ugs_core.planning.coverage import as_measured, find_cover
from ugs_core.planning.designs.catalogue import new_park_boost
from ugs_core.planning.designs.design_space import DesignSpace, make_design_space
from ugs_core.planning.designs.land import GRID_SPOT, free_spots
from ugs_core.planning.designs.locks import locks
from ugs_core.planning.designs.site_table import added_sites, site_table
from ugs_core.planning.scope import scope_of
from ugs_core.planning.site_kinds import SiteSource
from ugs_core.planning.static_data import static_data
from ugs_core.planning.visits import expect_visits
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.people import PeopleSettings
from ugs_core.settings.topics.walking import WalkingSettings
from ugs_core.utils.arrays import Floats
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import counted, tr

CERTAIN = 1e18  # a pull so strong that a second park adds nothing
# What the finder is given: how people behave and walk, and how appealing parks are. One search serves every budget.
FINDER_SETTINGS = {
    *PeopleSettings.model_fields,
    *WalkingSettings.model_fields,
    *("propose_from", "propose_area_m2"),
    *("existing", "new", "existing_theta_scale", "new_theta_scale"),
    *("catalogue", "max_projects_per_park", "project_span", "needs_evidence"),
    *("use_condition", "wear", "years"),
}
STANDARD_SETTINGS = {"objective", "standard", "own_standard", "short_walk"}


def gather_sites(city: City, scenario: Scenario, cache: StepCache) -> tuple[gpd.GeoDataFrame, Notes]:
    """The city's sites and the planner's, the finder's best spots, and any other spot that the scenario names."""
    need = _need_of_the_standard(city, scenario, cache)
    added = added_sites(city, scenario)
    table = site_table(city, scenario, cache, added, need=need)
    notes = (*_about_land(city, table), *_about_names(city, scenario, cache))
    known = set(table["id"])
    wanted = _unknown_sites_named(scenario, known)
    if not scenario.propose_sites and not wanted:
        return table, notes

    if scenario.propose_sites:
        behaviour = _for_the_finder(scenario)
        best = cache.get(_best_spots, city, behaviour, scenario.propose_sites, scenario.propose_spacing, cache)
        wanted |= set(best)
        notes += _about_proposals(scenario, len(best))
    spots = find_spots(city, scenario, cache)
    spots = spots[spots["id"].isin(wanted - known)]
    return site_table(city, scenario, cache, added, spots, need=need), notes


def find_spots(city: City, scenario: Scenario, cache: StepCache) -> gpd.GeoDataFrame:
    """Every place that the finder looks at."""
    return free_spots(city, scenario.propose_from, scenario.new_park_size(scenario.propose_area_m2), cache)


def spot_gains(city: City, scenario: Scenario, cache: StepCache) -> Floats:
    """For each spot, the visitors that a park there would add, or the people it would bring up to the standard."""
    return cache.get(_spot_gains, city, _for_the_finder(scenario), cache)


def _for_the_finder(scenario: Scenario) -> Scenario:
    """The scenario with every setting that the finder is not given at its default."""
    keys = FINDER_SETTINGS | STANDARD_SETTINGS if scenario.objective == "standard" else FINDER_SETTINGS
    return Scenario(**scenario.model_dump(include=keys))


def _unknown_sites_named(scenario: Scenario, known: set[str]) -> set[str]:
    """The sites of the planner's decisions that are not `known`, and so may be spots of the finder."""
    names = {*locks(scenario), *scenario.site_designs, *scenario.project_costs}
    unknown = [name for name in names if name not in known and name.rpartition(":")[0] not in known]
    decided = (GRID_SPOT.search(row.park) for row in scenario.decisions)
    lots = [row.park for row in scenario.decisions] if scenario.propose_from == "lots" else []
    return {*(name.partition(":")[0] for name in unknown), *(spot[0] for spot in decided if spot), *lots} - known


@cached_step()
def _spot_gains(city: City, scenario: Scenario, cache: StepCache) -> Floats:
    return np.concatenate([own.gains() for own in _opportunities(city, scenario, cache)])


@cached_step()
def _best_spots(city: City, scenario: Scenario, count: int, spacing: float, cache: StepCache) -> list[str]:
    """The ids of each borough's `count` best spots."""
    spots = find_spots(city, scenario, cache)
    best: list[str] = []
    for borough, opportunities in enumerate(_opportunities(city, scenario, cache)):
        ids = spots["id"][spots[BOROUGH_INDEX] == borough]
        best += ids.iloc[opportunities.best(count, spacing)].tolist()
    return best


def _need_of_the_standard(city: City, scenario: Scenario, cache: StepCache) -> Floats | None:
    """For each spot that could become its zone's area to search, the people it would bring up to the standard."""
    if scenario.objective != "standard" or scenario.new_parks_on != "lots" or city.layer("lots") is not None:
        return None
    size = scenario.new_park_size(scenario.new_park_m2)
    return cache.get(_people_brought_up, city, _for_the_finder(scenario), size, cache)


@cached_step()
def _people_brought_up(city: City, scenario: Scenario, size: float, cache: StepCache) -> Floats:
    spots = free_spots(city, "grid", size, cache)
    return np.concatenate([own.gains() for own in _for_the_standard(city, scenario, spots, size, cache)])


def _opportunities(city: City, scenario: Scenario, cache: StepCache) -> Iterator[Opportunities]:
    """Each borough's, in turn."""
    search = _for_the_standard if scenario.objective == "standard" else _for_visits
    size = scenario.new_park_size(scenario.propose_area_m2)
    return search(city, scenario, find_spots(city, scenario, cache), size, cache)


def _for_visits(
    city: City, scenario: Scenario, spots: pd.DataFrame, size: float, cache: StepCache
) -> Iterator[Opportunities]:
    design_space = _own_sites(city, scenario, cache)
    visits, _ = expect_visits(city, scenario, design_space, cache)
    people = visits.people
    share = score_access(visits, design_space.sites.today).share
    pull_today = share / np.maximum(1 - share, 1e-16)
    appeal = plain_appeal(np.array([size]), scenario)[0] * new_park_boost(scenario)
    for borough in range(len(city.boroughs)):
        homes = people.of(borough)
        xy = _positions(spots, borough)
        pairs = _straight_walks(people.xy[homes], xy, size, farthest_reach(scenario), scenario)
        nearness = nearness_by_age(pairs, np.full(len(xy), size), np.ones(len(pairs.site)), scenario)
        pulls = np.column_stack(list(nearness)) * appeal
        pair, age = np.nonzero(pulls)
        yield Opportunities(
            xy=xy,
            spot=pairs.site[pair],
            row=pairs.point[pair] * AGE_GROUPS + age,
            pull=pulls[pair, age],
            people=people.count[homes].ravel(),
            today=pull_today[homes].ravel(),
        )


def _for_the_standard(
    city: City, scenario: Scenario, spots: pd.DataFrame, size: float, cache: StepCache
) -> Iterator[Opportunities]:
    """A park brings someone up to the standard if it is large and near enough for every requirement they lack."""
    people = static_data(city, cache).people
    cover = find_cover(city, scenario, people, _own_sites(city, scenario, cache), cache)
    requirements = scenario.chosen_standard.requirements
    reaches = np.array([max((rule.metres for rule in own if rule.area_m2 <= size), default=0) for own in requirements])
    near_enough = np.where(cover.lacks, reaches[:, None], np.inf).min(axis=0)  # [home] in metres
    weight = cover.weight * cover.lacks.any(axis=0) * (near_enough > 0)
    measured = as_measured(scenario)
    for borough in range(len(city.boroughs)):
        homes = people.of(borough)
        lacking = homes.start + np.flatnonzero(weight[homes])
        xy = _positions(spots, borough)
        pairs = _straight_walks(people.xy[lacking], xy, size, reaches.max(), measured)
        pairs = pairs.where(pairs.metres <= near_enough[lacking][pairs.point] + REACH_ROUNDING)
        yield Opportunities(
            xy=xy,
            spot=pairs.site,
            row=pairs.point,
            pull=np.full(len(pairs.site), CERTAIN),
            people=weight[lacking],
            today=np.zeros(len(lacking)),
        )


def _own_sites(city: City, scenario: Scenario, cache: StepCache) -> DesignSpace:
    scope = scope_of(city, scenario, static_data(city, cache).people)
    return make_design_space(city, scenario, scope, site_table(city, scenario, cache), cache)[0]


def _positions(spots: pd.DataFrame, borough: int) -> Floats:
    return np.asarray(spots.loc[spots[BOROUGH_INDEX] == borough, ["x", "y"]].to_numpy(float))


def _straight_walks(homes: Floats, spots: Floats, size: float, farthest: float, scenario: Scenario) -> Pairs:
    """Routing from every spot would be slow. The plan routes those that are proposed."""
    is_round = scenario.to_edge and scenario.round_parks
    discs = disc_radius(np.full(len(spots), size if is_round else 0.0))
    return straight_pairs(homes, shapely.points(spots), farthest, scenario.detour, discs)


def _about_proposals(scenario: Scenario, count: int) -> Notes:
    if scenario.propose_from == "lots":
        note_on_land = tr("They are vacant lots.")
    else:
        note_on_land = tr("They are areas to search, not available land.")
    note = counted(
        count,
        "The site finder proposed {n} site of {size:,.0f} m². {note_on_land}",
        "The site finder proposed {n} sites of {size:,.0f} m². {note_on_land}",
        size=scenario.new_park_size(scenario.propose_area_m2),
        note_on_land=note_on_land,
    )
    if scenario.area_exponent:
        return (note,)
    return note, tr("Size does not count in a park's appeal (area_exponent is 0), which flatters small new parks.")


def _about_land(city: City, table: pd.DataFrame) -> Notes:
    count = (table["source"] == SiteSource.ZONE).sum()
    if not count:
        return ()
    note = counted(
        count,
        "The city gives no usable lots, so its {n} site for a new park is an area to search, not land.{note_on_water}",
        "The city gives no usable lots, so its {n} sites for new parks are areas to search, not land.{note_on_water}",
        note_on_water=" " + tr("Nor does the city say where its water is.") if city.layer("water") is None else "",
    )
    return (note,)


def _about_names(city: City, scenario: Scenario, cache: StepCache) -> Notes:
    ids = named_as_no_park(city, cache) if scenario.needs_evidence else []
    if not ids:
        return ()
    names = listing(city.parks.set_index("id")["name"][ids])
    return (
        tr("By their names these are no parks, so they take no works unless you require them: {list}.", list=names),
    )
