"""The usual practice of cities, for comparison: spending a plan's money on parks from the top of a ranking down."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ugs_core.model.mixes import catalogue_kinds
from ugs_core.model.rows import Plan
from ugs_core.model.solution import Solution
from ugs_core.planning.designs.decisions import Parks, park_question
from ugs_core.planning.limits.refusals import refusal
from ugs_core.planning.problems import limits_of, objective_of
from ugs_core.planning.required import least_plan, shortfall
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.questions.given.scoring import scored_solutions
from ugs_core.questions.rankings.further_works import GrowingPlan, choices_at
from ugs_core.solve.linked.fitting import Growth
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
    spending = _Spending(outcome)
    plan = spending.down(rounds)
    solutions = _solutions(setup, outcome, plan.designs)
    ranked = AllocationOutcome(
        outcome.purse, spending.limits, plan, solutions, aversion=outcome.aversion, ranking=rounds[0]
    )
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
        problem = objective_of(setup, borough, outcome.aversion)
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


class _Spending:
    """The spending of a plan's money down a ranking, within all the plan's limits.

    It starts from the plan's required projects and from the replacements that come first.
    """

    def __init__(self, outcome: AllocationOutcome) -> None:
        setup = outcome.setup
        purse = outcome.purse
        self.limits = limits_of(purse)
        if setup.urgency is not None:
            replaced = (setup.urgency > 0) & catalogue_kinds(outcome.designs, setup.urgency.shape[1])
            self.limits = self.limits.requiring(replaced)
        least = least_plan(self.limits, purse.cost, outcome.plan)
        if least is None:  # a plan that was given may break its limits
            raise refusal(purse, shortfall(self.limits, purse.cost))
        self._growth = Growth(self.limits, least)
        self._plan = GrowingPlan(setup, least.designs)

    def down(self, rounds: Sequence[Ints]) -> Plan:
        """Fund the sites in each order once, repeat the last order until no more works fit, and return the plan."""
        for order in rounds[:-1]:
            for site in order.tolist():
                self._fund(site)
        taking = rounds[-1].tolist()
        while taking:
            taking = [site for site in taking if self._fund(site)]
        return self._growth.plan

    def _fund(self, site: int) -> bool:
        """Give a site the best-value works that fit the limits, and return whether there were any."""
        choices = choices_at(site, self.limits.allowed, self.limits.mixes)
        refused: list[int] = []

        def might_fit(designs: Ints) -> Bools:
            return self._growth.might_fit(site, designs) & ~np.isin(designs, refused)

        while (works := self._plan.best_value(site, choices, might_fit)) is not None:
            if self._growth.take(site, works.design):
                self._plan.add(site, works.design)
                return True
            refused.append(works.design)
        return False
