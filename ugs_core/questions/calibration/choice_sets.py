"""Which parks each home could have chosen: those in the plan's reach, or as many as the data calls for."""

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ugs_core.basics.arrays import Floats, Ints, sum_by
from ugs_core.basics.language import tr
from ugs_core.model.likelihood import Choices
from ugs_core.model.people import AGE_GROUPS, People
from ugs_core.model.sites import hectares, plain_appeal
from ugs_core.planning.offering.catalogue import amenities_today, amenity_appeal, appeal_today
from ugs_core.planning.scope import way_of_walking
from ugs_core.planning.setup import Setup
from ugs_core.planning.visits import visits_of
from ugs_core.planning.walks import walks_within
from ugs_core.settings.fields import AGES

HOME_WITHIN_METRES = 500
MOST_PAIRS = 800_000  # past this, homes are grouped so that a fit takes seconds


def amenities_to_fit(setup: Setup) -> dict[str, Floats]:
    """By kind, what it adds to each site and age at an effect factor of 1."""
    table, scenario = setup.offer.table, setup.scenario
    added = {
        key: amenity_appeal(table, sites, scenario.catalogue[key].model_copy(update={"effect_factor": 1}), scenario)
        for key, sites in amenities_today(setup.city, table, scenario).items()
    }
    return {key: appeal for key, appeal in added.items() if appeal.any()}


def choices_of(setup: Setup, people: People, reach: float | None) -> Choices:
    """Among the parks open today: within `reach` whatever their borough, or if it is None as the plan has it."""
    city, scenario, table, sites = setup.city, setup.scenario, setup.offer.table, setup.offer.sites
    if reach is None:
        visits = visits_of(people, city, scenario, setup.offer, flat=False)[0]
        entries = visits.nearness.tocoo()
        row, site, metres = entries.row.astype(int), entries.col.astype(int) // AGE_GROUPS, visits.metres
    else:
        pairs = walks_within(city, scenario, people, table[~sites.new], reach)[0]
        row = (pairs.point[:, None] * AGE_GROUPS + np.arange(AGE_GROUPS)).ravel()
        site, metres = np.flatnonzero(~sites.new)[pairs.site].repeat(AGE_GROUPS), pairs.metres.repeat(AGE_GROUPS)
    is_open = ~sites.new[site]
    row, site, metres = row[is_open], site[is_open], metres[is_open]
    usual = setup.ground.usual_alpha[people.home[row // AGE_GROUPS]]
    # A site's own designs may make it more appealing today than its size and amenities say.
    own = sites.appeal_of(sites.today) / appeal_today(table, amenities_today(city, table, scenario), scenario)
    amenities = np.reshape(list(amenities_to_fit(setup).values()), (-1, *own.shape))
    return Choices(
        row,
        site,
        metres,
        np.log(sites.alpha[site] / usual),
        people.count.size,
        np.log(np.maximum(hectares(sites.area), scenario.small_park_m2 / 1e4)),
        own * plain_appeal(sites.area, scenario.change(area_exponent=0)),
        own * amenities,
        scenario.no_choice_distance,
    )


def homes_of(setup: Setup, origins: pd.DataFrame) -> pd.DataFrame:
    """For each `origin` in the city, the demand `point`s where it may live, at `x` and `y`, with their people."""
    city, ground = setup.city, setup.ground
    placed = origins[["lon", "lat"]].astype(float).dropna()
    spots = gpd.points_from_xy(placed["lon"], placed["lat"], crs=4326).to_crs(city.crs)
    xy = np.nan_to_num(np.column_stack([spots.x, spots.y]), posinf=1e9, neginf=-1e9)
    away, point = ground.homes.query(xy)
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
    return homes.join(pd.DataFrame(ground.people.count[homes["point"]] + 1e-9, columns=AGES))


def as_places(setup: Setup, homes: pd.DataFrame, reach: float | None) -> tuple[People, Ints, list[str]]:
    """The homes as few enough distinct places, and each one's place."""
    people, xy = setup.ground.people, homes[["x", "y"]].to_numpy(float)
    if way_of_walking(setup.city, setup.scenario) == "table":  # it knows only the city's own points
        return people, homes["point"].to_numpy(), []
    parks, weight = KDTree(setup.offer.sites.xy[~setup.offer.sites.new]), homes[list(AGES)].sum(axis=1).to_numpy()
    each = parks.query_ball_point(
        xy[:: len(xy) // 500 + 1], (reach or 0) / setup.scenario.detour, return_length=True
    ).mean()
    keys, step = np.column_stack([people.home[homes["point"]], xy]), 50.0
    apart = homes["origin"].nunique() * each <= MOST_PAIRS  # else even the origins must share places
    while len((found := np.unique(keys, axis=0, return_index=True, return_inverse=True))[0]) * each > MOST_PAIRS:
        step *= 1.3
        corner = homes[["x", "y"]].groupby(homes["origin"] * apart).transform("min").to_numpy()
        keys = np.column_stack([homes["origin"] * apart, (xy - corner) // step])
    _, first, place = found
    centres = (
        np.column_stack([sum_by(place, weight * axis, len(first)) for axis in xy.T])
        / sum_by(place, weight, len(first))[:, None]
    )
    count = np.column_stack([sum_by(place, homes[age].to_numpy(), len(first)) for age in AGES])
    beside = homes["point"].to_numpy()[first]
    notes = [
        tr(
            "To keep the fit quick, homes were grouped into {count:,} places up to {step:,.0f} m across.",
            count=len(first),
            step=step,
        )
    ]
    return People(centres, count, people.home[beside], people.zone[beside]), place, notes * (step > 50)
