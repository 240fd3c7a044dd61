"""The worth of a plan: what it delivers, which needs no model of visits, and the cost of each new visit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.planning.each_year import each_year
from ugs_core.planning.results.assets import AssetPlan
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.setup import Setup
from ugs_core.planning.walks import walks_up_to
from ugs_core.questions.uncertainty.firmness import gain_range
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.projects import life_of, replacement_key
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.cache import cached_step

PRICE_ERROR = (0.5, 2.0)  # times an estimate of AACE class 5
NOBODY = 1e-6  # people


@dataclass(frozen=True)
class Delivery:
    """The residents, parks and amenities that a plan reaches, in all the planned boroughs or in one borough."""

    residents: float
    near_works: float  # of them, within `five_minutes` of a park that has works, in any borough
    priority_residents: float
    priority_near_works: float
    improved_parks: int
    new_parks: int
    hectares: float  # of the parks that have works, whole
    new_hectares: float
    replaced: int  # amenities
    added: int
    renewals: int


class VisitCost(NamedTuple):
    """The cost of each new visit, over the life of the works."""

    low: float
    middle: float  # at our prices and effects
    high: float  # infinite if the works may gain nobody
    yearly_cost: float
    yearly_visits: float
    share_now: float  # expected to visit a park today
    has_effect_ranges: bool


def five_minutes(scenario: Scenario) -> float:
    """Return the length of a five-minute walk in metres, which is half of the scenario's ten-minute walk."""
    return scenario.short_walk / 2


@cached_step()
def delivery(outcome: AllocationOutcome, borough: int | None) -> Delivery:
    setup = outcome.setup
    sites = setup.sites
    has_works = outcome.designs != sites.today
    is_here = setup.design_space.in_scope & (True if borough is None else sites.borough == borough)
    residents = _residents(setup, borough)
    is_near = _near(setup, has_works)
    priority = residents * (False if setup.points is None else setup.points.is_priority)

    projects = outcome.projects[is_here[outcome.projects["site"]]]
    works = projects["project"].map({key: kind.works for key, kind in setup.scenario.catalogue.items()})
    amenities = AssetPlan(outcome).amenities
    return Delivery(
        residents=float(residents.sum()),
        near_works=float(residents[is_near].sum()),
        priority_residents=float(priority.sum()),
        priority_near_works=float(priority[is_near].sum()),
        improved_parks=int((has_works & is_here & ~sites.new).sum()),
        new_parks=int((has_works & is_here & sites.new).sum()),
        hectares=float(sites.area[has_works & is_here].sum() / 1e4),
        new_hectares=float(sites.area[has_works & is_here & sites.new].sum() / 1e4),
        replaced=int(amenities["replaced"][is_here[amenities["site"].to_numpy(int)]].count()),
        added=int((works == "amenity").sum()),
        renewals=int((works == "renewal").sum()),
    )


def _residents(setup: Setup, borough: int | None) -> Floats:
    """Return the residents of each home, with 0 for homes outside `borough` if one is given."""
    residents = setup.scope.residents.sum(axis=1)
    return np.asarray(residents if borough is None else residents * (setup.static.people.borough == borough))


def _near(setup: Setup, sites: Bools) -> Bools:
    """Return whether each home is within a five-minute walk of any of the marked sites."""
    people = setup.static.people
    metres = five_minutes(setup.scenario)
    walks = walks_up_to(setup.city, setup.scenario, people, setup.design_space.table, metres, setup.cache)
    is_near = np.zeros(len(people.xy), bool)
    is_near[walks.point[sites[walks.site]]] = True
    return is_near


@cached_step()
def visit_cost(outcome: AllocationOutcome, borough: int | None) -> VisitCost | None:
    """Return the cost of each new visit, in one borough or in all the planned boroughs.

    Return None if the plan has no project there or gains nobody, if nobody visits a park today, or if the scenario has
    no catalogue to give the projects' lifetimes.
    """
    setup = outcome.setup
    scenario = setup.scenario
    added_share = outcome.access.share - setup.today.share
    homes = slice(None) if borough is None else setup.static.people.of(borough)
    gained = float((setup.scope.residents * added_share)[homes].sum())
    # The published count of visits is a whole city's, so its share is the yardstick for any part of it.
    now = each_year(setup)[0]
    people = now.static.people.count
    share_now = float((people * now.today.share).sum() / (people.sum() or 1))
    is_here = setup.design_space.in_scope & (True if borough is None else setup.sites.borough == borough)
    projects = outcome.projects[is_here[outcome.projects["site"]]]
    if not scenario.catalogue or projects.empty or gained < NOBODY or not share_now:
        return None

    capital = projects["capital"] * _yearly_part(_lives(projects, scenario), scenario.discount_rate)
    estimated = float(capital[~_is_stated(setup, projects)].sum())
    yearly_cost = float(capital.sum() + projects["upkeep"].sum() / scenario.years)
    cheapest, dearest = (yearly_cost + (error - 1) * estimated for error in PRICE_ERROR)
    span = gain_range(outcome, borough)
    fewest, most = span or (gained, gained)
    visits_each = scenario.visits_per_resident / share_now
    return VisitCost(
        low=cheapest / (most * visits_each),
        middle=yearly_cost / (gained * visits_each),
        high=dearest / (fewest * visits_each) if fewest > NOBODY else np.inf,
        yearly_cost=yearly_cost,
        yearly_visits=gained * visits_each,
        share_now=share_now,
        has_effect_ranges=span is not None,
    )


def _lives(projects: pd.DataFrame, scenario: Scenario) -> Floats:
    """Return each project's lifetime in years.

    A site's own numbered design is costed for the years of the plan, and so is taken to last that long.
    """
    lives = {key: life_of(key, kind) for key, kind in scenario.catalogue.items()}
    lives = {replacement_key(key): life for key, life in lives.items()} | lives
    return np.array([lives.get(key, scenario.years) for key in projects["project"]], float)


def _yearly_part(life: Floats, rate: float) -> Floats:
    """Return the fraction of a sum that, paid at the start of each year of a `life`, is worth the whole sum today."""
    return np.asarray(rate / (1 + rate) / (1 - (1 + rate) ** -life) if rate else 1 / life)


def _is_stated(setup: Setup, projects: pd.DataFrame) -> Bools:
    """Return, for each project, whether the planner or the asset register gave its cost or its park's cost."""
    scenario = setup.design_space.decided
    ids = pd.Series(setup.design_space.ids[projects["site"]], projects.index)
    with_a_sum = [row.park for row in scenario.decisions if row.decision == "require" and not row.project and row.cost]
    is_stated = (ids + ":" + projects["project"]).isin(list(scenario.project_costs)) | ids.isin(with_a_sum)
    for key, replacement in setup.design_space.assets.replacements.items():
        is_stated |= (projects["project"] == replacement_key(key)) & (replacement.at_our_prices[projects["site"]] == 0)
    return np.asarray(is_stated)
