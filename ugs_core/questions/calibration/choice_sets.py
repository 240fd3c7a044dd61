"""Choice sets, which are the parks that each home could have chosen.

A set holds the parks within the plan's reach, or within a wider reach if the observations call for one.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ugs_core.model.likelihood import Choices
from ugs_core.model.people import AGE_GROUPS, People, by_age_group
from ugs_core.model.sites import hectares, plain_appeal
from ugs_core.planning.designs.catalogue import amenity_appeal, appeal_today
from ugs_core.planning.scope import way_of_walking
from ugs_core.planning.setup import Setup
from ugs_core.planning.visits import visits_of
from ugs_core.planning.walks import walks_within
from ugs_core.settings.fields import AGES
from ugs_core.utils.arrays import Floats, Ints, sum_by
from ugs_core.utils.language import tr

HOME_WITHIN_METRES = 500
MOST_PAIRS = 800_000  # past this, homes are grouped so that a fit takes seconds


def amenities_to_fit(setup: Setup) -> dict[str, Floats]:
    """Return, for each kind of amenity, the appeal that it adds by site and age group at an effect factor of 1."""
    table = setup.design_space.table
    scenario = setup.scenario
    added = {
        key: amenity_appeal(table, sites, scenario.catalogue[key].model_copy(update={"effect_factor": 1}), scenario)
        for key, sites in setup.amenities().items()
    }
    return {key: appeal for key, appeal in added.items() if appeal.any()}


def choices_of(setup: Setup, people: People, reach: float | None) -> Choices:
    """Return the parks open today that each row (one age group of one home) can choose.

    They are the parks within `reach` metres in any borough or, if `reach` is None, within the plan's own reach.
    """
    scenario = setup.scenario
    sites = setup.sites
    row, site, metres = _as_planned(setup, people) if reach is None else _within(setup, people, reach)
    usual_alpha = setup.static.usual_alpha[people.borough[row // AGE_GROUPS]]
    # A site's own designs may make it more appealing today than its size and amenities say.
    own_factor = sites.appeal_of(sites.today) / appeal_today(setup.design_space.table, setup.amenities(), scenario)
    amenities = np.reshape(list(amenities_to_fit(setup).values()), (-1, *own_factor.shape))
    return Choices(
        row=row,
        site=site,
        metres=metres,
        log_score=np.log(sites.alpha[site] / usual_alpha),
        rows=people.count.size,
        log_size=np.log(np.maximum(hectares(sites.area), scenario.small_park_m2 / 1e4)),
        plain=own_factor * plain_appeal(sites.area, scenario.change(area_exponent=0)),
        amenities=own_factor * amenities,
        no_choice_distance=scenario.no_choice_distance,
    )


def _as_planned(setup: Setup, people: People) -> tuple[Ints, Ints, Floats]:
    """Return the row, site and walking distance of each pair of a row and an open park in the plan's reach."""
    visits, _ = visits_of(people, setup.city, setup.scenario, setup.design_space, setup.cache, flat=False)
    entries = visits.nearness.tocoo()
    site = entries.col.astype(int) // AGE_GROUPS
    is_open = ~setup.sites.new[site]
    return entries.row.astype(int)[is_open], site[is_open], visits.metres[is_open]


def _within(setup: Setup, people: People, reach: float) -> tuple[Ints, Ints, Floats]:
    """Return the row, site and walking distance of each pair of a row and an open park within `reach` metres."""
    parks = np.flatnonzero(~setup.sites.new)
    table = setup.design_space.table.iloc[parks]
    pairs, _ = walks_within(setup.city, setup.scenario, people, table, reach, setup.cache)
    return by_age_group(pairs.point), parks[pairs.site].repeat(AGE_GROUPS), pairs.metres.repeat(AGE_GROUPS)


def homes_of(setup: Setup, origins: pd.DataFrame) -> pd.DataFrame:
    """Return a table of the homes where the people of each origin may live, for the origins in the city.

    Each row has the `origin`, a demand `point`, its position `x` and `y`, and its people by age group.
    """
    city = setup.city
    static = setup.static
    placed = origins[["lon", "lat"]].astype(float).dropna()
    spots = gpd.points_from_xy(placed["lon"], placed["lat"], crs=4326).to_crs(city.crs)
    xy = np.nan_to_num(np.column_stack([spots.x, spots.y]), posinf=1e9, neginf=-1e9)
    away, point = static.homes.query(xy)
    near = away <= HOME_WITHIN_METRES
    parts = [pd.DataFrame({"origin": placed.index[near], "point": point[near], "x": xy[near, 0], "y": xy[near, 1]})]
    left = origins.drop(placed.index)
    for theirs, ours in (("demand_id", "id"), ("zone", "zone"), ("demand_id", "zone"), ("zone", "id")):
        asking = left[left[theirs] != ""]
        known = city.demand[["x", "y"]].assign(key=city.demand[ours].str.upper(), point=city.demand.index)
        found = pd.DataFrame({"key": asking[theirs].str.upper(), "origin": asking.index}).merge(known)
        parts.append(found.drop(columns="key"))
        left = left.drop(found["origin"].unique())
    homes = pd.concat(parts, ignore_index=True)
    return homes.join(pd.DataFrame(static.people.count[homes["point"]] + 1e-9, columns=AGES))


def as_places(setup: Setup, homes: pd.DataFrame, reach: float | None) -> tuple[People, Ints, list[str]]:
    """Group the homes into few enough distinct places for a quick fit.

    Return the places, the place of each home, and a note if homes had to be grouped.
    """
    people = setup.static.people
    point = homes["point"].to_numpy()
    if way_of_walking(setup.city, setup.scenario) == "table":  # a table of distances has only the city's points
        return people, point, []
    first, place, side = _grouped(setup, homes, reach)

    def total(values: pd.Series) -> Floats:
        return sum_by(place, values.to_numpy(float), len(first))

    weight = homes[list(AGES)].sum(axis=1)
    centres = np.column_stack([total(weight * homes[axis]) / total(weight) for axis in ("x", "y")])
    count = np.column_stack([total(homes[age]) for age in AGES])
    places = People(centres, count, people.borough[point[first]], people.zone[point[first]])
    if side is None:
        return places, place, []
    note = tr(
        "To keep the fit quick, homes were grouped into {count:,} places up to {step:,.0f} m across.",
        count=len(first),
        step=side,
    )
    return places, place, [note]


def _grouped(setup: Setup, homes: pd.DataFrame, reach: float | None) -> tuple[Ints, Ints, float | None]:
    """Return each place's first home, each home's place, and the side of the grid squares (None if none were used)."""
    xy = homes[["x", "y"]].to_numpy(float)
    parks = KDTree(setup.sites.xy[~setup.sites.new])
    some_homes = xy[:: len(xy) // 500 + 1]
    parks_each = parks.query_ball_point(some_homes, (reach or 0) / setup.scenario.detour, return_length=True).mean()
    origins_fit = homes["origin"].nunique() * parks_each <= MOST_PAIRS  # otherwise even origins share places
    origin = homes["origin"] * origins_fit
    corner = homes[["x", "y"]].groupby(origin).transform("min").to_numpy()

    keys = np.column_stack([setup.static.people.borough[homes["point"]], xy])
    side = None
    while True:
        _, first, place = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        if len(first) * parks_each <= MOST_PAIRS:
            return first, place, side
        side = 1.3 * (side or 50.0)
        keys = np.column_stack([origin, (xy - corner) // side])
