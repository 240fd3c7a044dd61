"""The usual practice of cities, for comparison: spending a plan's money on parks from the top of a ranking down."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.due import least_designs, requiring
from ugs_core.model.mixes import holding
from ugs_core.model.problem import Problem
from ugs_core.model.solution import Solution
from ugs_core.planning.city_limits import city_limits
from ugs_core.planning.designs.decisions import Parks, park_question
from ugs_core.planning.payers import with_spare_funds
from ugs_core.planning.problems import pose_on
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.settling import with_every_year
from ugs_core.planning.setup import Setup
from ugs_core.questions.given.scoring import scored_solutions
from ugs_core.questions.rankings.further_works import GrowingPlan, choices_at
from ugs_core.utils.arrays import Bools, Ints
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import tr

RANKING = "ranking"  # the allocation
MOST_FAULTS = 10


def follow_ranking(result: Result, allocation: str | None, parks: Sequence[str] | None) -> Result:
    """Return one allocation, together with the plan that spends the same money down a ranking.

    The ranking is the list `parks` or, if that is None, the order of the sites by their points.
    """
    name = result.name_of(allocation)
    outcome = result.outcomes[name]
    setup = outcome.setup
    if parks is None:
        order = _by_points(setup)
        # New parks are dear, and cities do not rank them among the others.
        rounds = [order[~setup.sites.new[order]], order]
    else:
        order = _listed(setup.design_space.parks, parks)
        rounds = [order[setup.design_space.in_scope[order]]]
    setup = with_spare_funds(setup, setup.scope.planned)
    designs = _Spending(setup, outcome).down(rounds)
    ranked = AllocationOutcome(setup, outcome.budgets, _solutions(setup, outcome, designs), ranking=rounds[0])
    ranked = with_every_year(replace(ranked, aversion=outcome.aversion, moved=outcome.moved))
    assumed = result.assumed
    if parks is not None and len(elsewhere := order[~setup.design_space.in_scope[order]]):
        names = listing(map(setup.design_space.called, elsewhere))
        assumed += (tr("The list's parks outside the boroughs being planned get nothing: {list}.", list=names),)
    return replace(result, assumed=assumed, outcomes={RANKING: ranked, name: outcome})


def _solutions(setup: Setup, outcome: AllocationOutcome, designs: Ints) -> dict[int, Solution]:
    """Return each borough's designs as a solution under the plan's own objective, so that both can be compared."""
    solutions = scored_solutions(setup, designs)
    if outcome.is_joint:
        return solutions
    for borough, solution in solutions.items():
        problem = pose_on(setup, borough, outcome.budgets, outcome.aversion)
        solutions[borough] = replace(solution, objective=problem.objective(solution.designs))
    return solutions


def _by_points(setup: Setup) -> Ints:
    if setup.points is None:
        raise InputError(tr("There is no ranking to follow. Add criteria to the scenario, or give a list of parks."))
    return setup.points.order


def _listed(known: Parks, parks: Sequence[str]) -> Ints:
    """Return the site numbers of the ranked parks. A park that is listed twice keeps its first place.

    Raise one InputError that names the parks that cannot be identified.
    """
    if isinstance(parks, str) or not len(parks):
        raise InputError(tr("The ranking lists no parks. Give their names or ids, the first to fund first."))
    found = [known.find(str(park)) for park in parks]
    unclear = [place for place, sites in enumerate(found) if len(sites) != 1]
    faults = [
        tr("Place {number} of the ranking. {text}", number=place + 1, text=park_question(known, str(parks[place])))
        for place in unclear[:MOST_FAULTS]
    ]
    if len(unclear) > MOST_FAULTS:
        faults.append(tr("In all, {count:,} places need correcting.", count=len(unclear)))
    if faults:
        raise InputError("\n".join(faults))
    return np.array(list(dict.fromkeys(sites[0] for sites in found)), int)


@dataclass(eq=False)
class _Limits:
    """Constraints on the sites from number `first` on, with the amount of each constraint that is used so far."""

    constraints: Constraints
    first: int
    used: np.ndarray


class _Spending:
    """The spending of a plan's money down a ranking, within all the plan's limits.

    It starts from the plan's required projects and from the replacements that come first.
    """

    def __init__(self, setup: Setup, outcome: AllocationOutcome) -> None:
        self._sites = setup.sites
        self._problems = {}
        self._budgets = {}
        designs = setup.sites.today
        for borough in setup.scope.planned:
            own = setup.sites.of(borough)
            problem = _with_its_replacements(pose_on(setup, borough, outcome.budgets, 0.0), outcome.designs[own])
            designs[own] = least_designs(problem)
            self._problems[borough] = problem
            self._budgets[borough] = _Limits(problem.constraints, own.start, problem.constraints.used(designs[own]))
        of_the_city = city_limits(setup, outcome.budgets)
        self._city = _Limits(of_the_city, 0, of_the_city.used(designs))
        self._plan = GrowingPlan(setup, designs)

    def down(self, rounds: Sequence[Ints]) -> Ints:
        """Fund the sites in each order once, repeat the last order until no more works fit, and return the designs."""
        for order in rounds[:-1]:
            for site in order.tolist():
                self._fund(site)
        taking = rounds[-1].tolist()
        while taking:
            taking = [site for site in taking if self._fund(site)]
        return self._plan.designs

    def _fund(self, site: int) -> bool:
        """Give a site the best-value works that fit the limits, and return whether there were any."""
        if self._is_crowded(site):
            return False
        borough = int(self._sites.borough[site])
        problem = self._problems[borough]
        limits = (self._budgets[borough], self._city)
        choices = choices_at(site - limits[0].first, problem.allowed, problem.mixes)
        works = self._plan.best_value(site, choices, partial(self._fits, site, limits))
        if works is None:
            return False
        for own in limits:
            own.used = self._used_with(site, own, np.array([works.design]))[0]
        self._plan.add(site, works.design)
        return True

    def _fits(self, site: int, limits: Sequence[_Limits], designs: Ints) -> Bools:
        excess = sum(own.constraints.excess(self._used_with(site, own, designs)) for own in limits)
        return np.asarray(excess == 0)

    def _used_with(self, site: int, limits: _Limits, designs: Ints) -> np.ndarray:
        """Return the [design, constraint] use of the limits if the site took each of these designs."""
        usage = limits.constraints.usage[:, site - limits.first]
        return np.asarray(limits.used + self._plan.change_in(usage, site, designs).T)

    def _is_crowded(self, site: int) -> bool:
        """Return whether the site is unbuilt and too near a new park to be built."""
        spacing = self._sites.spacing
        if spacing is None or self._plan.designs[site] > 0:
            return False
        metres = np.linalg.norm(spacing.xy[self._plan.designs > 0] - spacing.xy[site], axis=1)
        return bool((metres < spacing.metres).any())


def _with_its_replacements(problem: Problem, designs: Ints) -> Problem:
    """Return the problem with the urgent replacements in these designs made required."""
    if problem.urgency is None:
        return problem
    count = problem.urgency.shape[1]
    return requiring(problem, (problem.urgency > 0) & holding(np.minimum(designs, 2**count), count))
