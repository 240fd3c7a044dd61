"""What the solver is asked: the one model of some boroughs on their budgets, with every limit in it."""

from dataclasses import replace

import numpy as np

from ugs_core.model.cover import Cover
from ugs_core.model.equity import deprivation_weight
from ugs_core.model.model import Model, Part
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.problem import Problem
from ugs_core.model.rows import OnWorks, Rows
from ugs_core.planning.coverage import concerned, cover_of
from ugs_core.planning.each_year import people_served
from ugs_core.planning.limits.families import OF_THE_WHOLE_PLAN, rows_of
from ugs_core.planning.limits.terms import Purse
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import part_spent
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.apart import problems_apart
from ugs_core.utils.threads import WORTH_A_THREAD, thread_map

LOOSER_GAP_FACTOR = 5


def looser(gap: float) -> float:
    """The gap for a problem that spans the city or the years."""
    return min(LOOSER_GAP_FACTOR * gap, 0.5)


def limits_of(purse: Purse) -> Model:
    """Return the model with no objective. Sites outside the purse's boroughs stay as they are."""
    setup = purse.setup
    sites = setup.sites
    promised = setup.design_space.promised_years[:, None]
    open_years = (promised == 0) | (promised == np.arange(1, len(purse.prices) + 1))
    model = Model(sites.today, sites.borough, sites.allowed, sites.mixes, open_years, rows_of(purse))
    return model.fixing(sites.today, ~np.isin(sites.borough, purse.boroughs))


def model_of(purse: Purse, aversion: float, *, for_the_city: bool = False) -> Model:
    """Return the model whose objective is the boroughs' own, weighted by their people, or else the whole city's."""
    parts = parts_of(purse, aversion, for_the_city=for_the_city)
    return replace(limits_of(purse), parts=parts, while_covering=_money_for_the_standard(purse))


def parts_of(purse: Purse, aversion: float, *, for_the_city: bool = False) -> tuple[Part, ...]:
    """Return the objective. With an `aversion`, it favours the deprived and those with poor access."""
    setup = purse.setup
    if for_the_city and boroughs_interact(setup.scenario):
        own = slice(0, setup.sites.of(len(setup.scope.names) - 1).stop)
        problem = setup.planned_on.joint_problem(own, setup.sites.today)
        return (Part(None, own, 1.0, _with_its_aims(setup, problem, None, aversion)),)

    people = setup.planned_on.people.population(len(setup.scope.names)) if for_the_city else setup.borough_weights
    weights = people / (people[purse.boroughs].sum() or 1)

    def part(borough: int) -> Part:
        return Part(borough, setup.sites.of(borough), float(weights[borough]), objective_of(setup, borough, aversion))

    is_large = setup.planned_on.nearness.nnz > WORTH_A_THREAD * len(setup.scope.names)
    return tuple(thread_map(part, purse.boroughs.tolist(), worth_it=is_large))


def objective_of(setup: Setup, borough: int, aversion: float = 0.0) -> Problem:
    """Return one borough's choices for its own residents, with no constraints."""
    return _with_its_aims(setup, setup.planned_on.problem(borough), borough, aversion)


def pose(setup: Setup, borough: int, budget: float, aversion: float = 0.0) -> Problem:
    """Return one borough's problem on a budget, under the rows that bear on it alone. It draws on no fund."""
    purse = Purse(
        replace(setup, funds=None), np.full(len(setup.scope.names), budget), np.array([borough]), at_one_price=True
    )
    [problem] = problems_apart(model_of(purse, aversion).without(*OF_THE_WHOLE_PLAN))
    return problem


def boroughs_interact(scenario: Scenario) -> bool:
    """Whether one borough's projects count for the next one's people, so that the best for each is not the city's."""
    return scenario.cross_borders or scenario.objective == "standard"


def cover_for(setup: Setup, borough: int | None, aversion: float) -> Cover:
    """The standard for a borough's residents and sites, or the city's. It is on every home, at any demand level."""
    homes = slice(None) if borough is None else setup.static.people.of(borough)
    sites = slice(0, len(setup.design_space.ids)) if borough is None else setup.sites.of(borough)
    people = concerned(setup.scenario, setup.weighed(people_served(setup.future, setup.scenario))[homes]).sum(axis=1)
    favour = deprivation_weight(setup.deprivation[homes], aversion) if aversion else 1
    return replace(cover_of(setup).within(homes, sites), weight=favour * people / (people.sum() or 1))


def _with_its_aims(setup: Setup, problem: Problem, borough: int | None, aversion: float) -> Problem:
    """Return the problem of a borough or the city with any standard, and with more weight on the deprived."""
    if setup.scenario.objective == "standard":
        problem = replace(problem, cover=cover_for(setup, borough, aversion))
    if not aversion:
        return problem
    homes = slice(None) if borough is None else setup.planned_on.people.of(borough)
    rank = setup.planned_on.people.averaged(np.nan_to_num(setup.deprivation, nan=0.5))[homes]
    weight = problem.weight * np.repeat(deprivation_weight(rank, aversion), AGE_GROUPS)
    return replace(problem, weight=weight, aversion=aversion)


def _money_for_the_standard(purse: Purse) -> tuple[Rows, ...]:
    """Return the rows that leave a standard only its part of the money that the required works leave."""
    setup = purse.setup
    part = setup.scenario.standard_money
    if setup.scenario.objective != "standard" or part >= 1:
        return ()
    boroughs = purse.each_borough if purse.band is None else np.ones((1, len(purse.budgets)), bool)
    sites = purse.sites_in(boroughs)
    required = sites @ setup.sites.added_cost_of(setup.sites.cheapest)
    money = boroughs @ purse.for_projects * part_spent(setup.scenario)
    if setup.funds is not None:  # each has a part of the funds by its money
        money = money + setup.funds.amount.sum() * (money + 1) / (money + 1).sum()
    upper = required + part * np.maximum(money - required, 0)
    return (Rows("standard's money", (OnWorks.of(purse.cost, sites, purse.all_years),), upper),)
