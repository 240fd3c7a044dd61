"""A problem with several payers in, a checked solution out."""

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ugs_core.model.due import least_designs, requiring
from ugs_core.model.payers import Calendar, Payers
from ugs_core.model.problem import Problem
from ugs_core.model.solution import OBJECTIVE_NOISE, Solution, Status
from ugs_core.settings.topics.solver import tolerance
from ugs_core.solve.evaluation import Trial
from ugs_core.solve.funded.boroughs import Boroughs
from ugs_core.solve.funded.payments import payable_due
from ugs_core.solve.funded.proof import Proof, at_prices
from ugs_core.solve.funded.search import PaidSearch
from ugs_core.solve.many_designs.generation import generate
from ugs_core.solve.many_designs.listing import Listing
from ugs_core.solve.scip import no_plan, why_unproven
from ugs_core.solve.siting import checked, without_waste
from ugs_core.utils.arrays import Ints
from ugs_core.utils.cache import cached_step
from ugs_core.utils.cache_keys import content_key

LISTING_ROUNDS = 2
MOST_MIXES = 256  # of one site, for a proof
PART_OF_THE_GAP = 0.1  # that each programme may leave
BOROUGHS_PART = 0.25  # of the gap, that the boroughs may leave when each is solved alone
NEARLY = 0.98  # of the gap, which a proof aims for
QUICK_NODES = 20
NODES = 200
PROOF_NODES = (1, 50, 1000)
PRICE_FACTORS = ((1.0,), (0.9, 1.1))  # at which the boroughs are solved alone, in the first rounds
RELUCTANCES = (0.1, 0.03)
MOST_WORK = 4000  # rounds of the proof, times the sites
ROUNDS = (8, 200)  # the least and the most that this allows


@dataclass(frozen=True, eq=False)
class FundedProblem:
    """Boroughs side by side. What they must do can be paid for."""

    problem: Problem
    payers: Payers
    borough: Ints  # [row]
    calendar: Calendar | None = None  # if the works must be chosen to fit in the years

    def cache_key(self) -> Hashable:
        return content_key(self)


@cached_step(keep=200)
def solve_funded(
    funded: FundedProblem, gap: float, gain_gap: float | None, time_limit: float, hints: Sequence[Ints], proven: bool
) -> Solution:
    """As `solve`. Unless it is to be `proven`, it is a first answer with a valid bound."""
    began = time.perf_counter()
    problem = funded.problem
    if not len(problem.allowed):
        return checked(problem, np.zeros(0, int), None, Status.OPTIMAL, began)
    if problem.urgency is not None:
        problem = requiring(problem, payable_due(problem, funded.payers))
    funded = replace(funded, problem=problem)
    allowance = partial(tolerance, gap, gain_gap, today=problem.value_today)

    starts = [least_designs(problem), *hints]
    listing = Listing.of(problem.allowed, None)
    if problem.mixes is not None:
        listing = generate(problem, starts[:1], LISTING_ROUNDS).listing.with_solutions(starts)
    search = _search_on(listing, funded, starts)
    if not search.has_years(search.best.designs):
        raise no_plan(out_of_time=False)
    around = search.settle_prices()
    enough = PART_OF_THE_GAP * allowance(around.value)
    if hints:  # a plan that stays near its hint differs from it for a reason, and not by chance
        search.improve(search.trial(listing.columns_of(hints[0])), enough, NODES, max(RELUCTANCES))
    else:
        search.improve(around, enough, NODES if proven else QUICK_NODES)

    left_out = -np.inf  # a bound on the solutions with a mix that is not listed
    if problem.mixes is not None:
        best = listing.designs_of(search.best.designs)
        worth = search.prices.worth(search.payers, search.constraints)
        constraints = replace(search.constraints, usage=search.constraints.usage[..., : listing.width])
        generated = generate(at_prices(problem, funded.payers, search.prices, constraints), [best], LISTING_ROUNDS + 1)
        cutoff = search.best.value + NEARLY * allowance(search.best.value)
        listing, left_out = generated.able_to_beat(cutoff - worth, MOST_MIXES if proven else 1)
        left_out += worth
        listing = listing.with_solutions([best])
        search = _search_on(listing, funded, [best])
        around = search.settle_prices()

    proof = Proof(search, funded.borough, around.designs)
    if proven:
        _prove(search, proof, funded.borough, around, allowance, began + time_limit)
    bound = max(proof.bound, left_out)
    status = Status.OPTIMAL if _is_within(bound, search.best.value, allowance) else why_unproven(began, time_limit)
    return checked(
        problem, listing.designs_of(_thrifty(search)), bound, status if proven else Status.PROVISIONAL, began
    )


def _search_on(listing: Listing, funded: FundedProblem, starts: Sequence[Ints]) -> PaidSearch:
    payers = replace(funded.payers, cost=listing.widened(funded.payers.cost))
    return PaidSearch(
        listing.listed(funded.problem), payers, funded.calendar, [listing.columns_of(own) for own in starts]
    )


def _is_within(bound: float, value: float, allowance: Callable[[float], float]) -> bool:
    return bound <= value * (1 + OBJECTIVE_NOISE) + allowance(value)


def _prove(
    search: PaidSearch, proof: Proof, borough: Ints, around: Trial, allowance: Callable[[float], float], deadline: float
) -> None:
    """By turns a lower bound and a better solution, with more nodes whenever neither has more to go on."""

    def is_over() -> bool:
        return _is_within(proof.bound, search.best.value, allowance) or time.perf_counter() > deadline

    node_limits = list(PROOF_NODES)
    for number in range(int(np.clip(MOST_WORK // len(search.problem.allowed), *ROUNDS))):
        if is_over() or not node_limits:
            return
        value = search.best.value
        enough = PART_OF_THE_GAP * allowance(value)
        cutoff = value + NEARLY * allowance(value)
        has_more = proof.tighten(cutoff, enough, node_limits[0], deadline - time.perf_counter())
        boroughs = Boroughs(search, borough, BOROUGHS_PART * allowance(value), deadline)
        steps: list[Callable[[], None]] = []
        if number < len(PRICE_FACTORS):
            steps += [partial(proof.add_bounds_of, boroughs, factor) for factor in PRICE_FACTORS[number]]
            steps += [boroughs.improve, partial(search.improve, around, enough, NODES)]
            has_more = True
        for step in steps:
            if not is_over():
                step()
        for reluctance in RELUCTANCES if number < ROUNDS[0] else ():
            if not is_over():
                search.improve(search.best, enough, NODES, reluctance)
        if not has_more and search.best.value <= value + enough:
            node_limits.pop(0)


def _thrifty(search: PaidSearch) -> Ints:
    """The best designs, without spending that nobody gains from."""
    designs = without_waste(search.problem, search.best.designs)
    payers = search.payers
    return designs if (payers.bills(designs) <= payers.bills(search.best.designs)).all() else search.best.designs
