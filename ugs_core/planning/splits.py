"""The plan under one split of the budget: one that follows a rule, or one that the solver chooses."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.constraints import ROUNDING
from ugs_core.model.model import Model
from ugs_core.model.problem import Problem, welfare
from ugs_core.model.rows import Plan
from ugs_core.model.solution import Solution
from ugs_core.planning.holding_back import giving_way, held_on
from ugs_core.planning.limits import families
from ugs_core.planning.limits.needs import budgets_needed, within_budgets
from ugs_core.planning.limits.refusals import refusal
from ugs_core.planning.limits.terms import Held, Purse
from ugs_core.planning.pooling import at_the_likeliest, on_top_of, spare_funds
from ugs_core.planning.problems import boroughs_interact, cover_for, limits_of, looser, model_of
from ugs_core.planning.required import Posed, least_plan, posed, shortfall
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Answer, Solver
from ugs_core.solve.allocation import spread
from ugs_core.solve.linked.fitting import fit
from ugs_core.solve.together import Effort
from ugs_core.utils.arrays import Bools, Floats, Ints
from ugs_core.utils.errors import NoPlanError

POOLS_PART_OF_THE_GAP = 0.1


class Split(NamedTuple):
    """Budgets that follow a rule, with the model that the boroughs first plan on."""

    purse: Purse
    aversion: float
    model: Model
    least: Plan
    is_pooled: bool
    overdrawn: NoPlanError | None = None  # the refusal, should pooled money not make up for promises beyond a budget

    @classmethod
    def of(
        cls, setup: Setup, budgets: Floats, aversion: float, *, may_pool: bool = True, held: Held | None = None
    ) -> "Split":
        """Raises `NoPlanError` if the promises cannot be kept, even with pooled money and the sums `held` back."""
        purse = Purse.of(setup, budgets, held_on(setup, budgets) if held is None else held)
        is_pooled = may_pool and setup.scenario.pool_unspent and len(setup.scope.planned) > 1
        try:
            return cls._on(purse, aversion, is_pooled)
        except NoPlanError:
            if not np.any(purse.held.sums):
                raise
        return cls._on(giving_way(purse, is_shared=False), aversion, is_pooled)

    @classmethod
    def _on(cls, purse: Purse, aversion: float, is_pooled: bool) -> "Split":
        model = model_of(purse, aversion)
        least = least_plan(model, purse.cost)
        if least is not None:
            return cls(purse, aversion, model, least, is_pooled)
        short = shortfall(model, purse.cost)
        if model.permits(short.plan):  # the search for the least shortfall found an order after all
            return cls(purse, aversion, model, short.plan, is_pooled)
        overdrawn = refusal(purse, short)
        if is_pooled and short.rows.name in ("budgets", "reserve"):
            raised = replace(purse, budgets=np.maximum(purse.budgets, budgets_needed(purse, short.plan)))
            model = model_of(raised, aversion).without("search areas").plus(*families.search_areas(purse))
            least = fit(model, short.plan.designs, short.plan)
        if least is None:
            raise overdrawn
        return cls(purse, aversion, model, least, is_pooled, overdrawn)

    @classmethod
    def like(cls, outcome: AllocationOutcome, setup: Setup) -> "Split":
        """Return an outcome's split for another setup. Budgets that the solver chose stay as they are, unpooled."""
        purse = outcome.purse
        return cls.of(setup, purse.before_pooling, outcome.aversion, may_pool=outcome.is_pooled, held=purse.held)

    def posed(self, *, thorough: bool = True) -> Posed:
        return posed(self.purse, self.model, least=self.least, thorough=thorough)

    def planned(
        self,
        solver: Solver,
        first: Posed | None = None,
        known: Mapping[int, Solution] | None = None,
        hints: Sequence[Plan] = (),
    ) -> AllocationOutcome:
        """Return the best plan, once what the boroughs cannot spend is pooled. A first answer is not pooled.

        `first` is what `posed` returned, and `known` holds the solutions of some of its parts.
        """
        is_first_answer = solver.effort == Effort.FIRST_ANSWER
        first = first or self.posed(thorough=not is_first_answer)
        if not self.is_pooled or (is_first_answer and self.overdrawn is None):
            return outcome_of(self.purse, first.model, solver.best(first, hints, known), self.aversion)

        unproven = solver if is_first_answer else replace(solver, effort=Effort.GOOD_PLAN)
        alone = unproven.best(first, hints, known)
        purse = self.purse
        try:
            budgets, richer, replaced = self._pooled(alone.plan, unproven)
        except NoPlanError:
            if not np.any(purse.held.sums):
                raise
            purse = giving_way(purse, is_shared=True)
            budgets, richer, replaced = self._replace(purse=purse)._pooled(alone.plan, unproven)
        purse = replace(purse, budgets=budgets, moved=budgets - purse.budgets)
        model = model_of(purse, self.aversion)
        model = model if replaced is None else model.requiring(replaced)
        final = Posed(model, least_plan(model, purse.cost, richer) or richer, replaced)
        # A borough that has no more money and the same works keeps its bound.
        still_best = {
            number: solution
            for number, (part, solution) in enumerate(zip(first.model.parts, alone.parts, strict=True))
            if alone.whole is None
            and purse.for_projects[part.borough] <= self.purse.for_projects[part.borough]
            and np.array_equal(richer.designs[part.sites], solution.designs)
        }
        answer = solver.best(final, [richer, *hints], still_best)
        return outcome_of(purse, final.model, answer, self.aversion)

    def _pooled(self, plan: Plan, solver: Solver) -> tuple[Floats, Plan, Bools | None]:
        """Return the budgets once money has moved, a plan that they pay for, and its replacements that come first.

        It is the same model, in which the solver shares the budgets and every site keeps the works that it has.
        No borough gives what it was using.
        """
        setup = self.purse.setup
        budgets = self.purse.budgets
        planned = setup.scope.planned
        plan = within_budgets(self.purse, self.model, plan)
        used = budgets_needed(self.purse, plan)
        pool = float((budgets - used)[planned].sum())
        purse = replace(self.purse, band=(used, used + max(pool, 0)))
        pool = max(pool, 0) + spare_funds(purse, plan)
        model = on_top_of(purse, plan.designs, pool, self.model)
        assert purse.shares is not None
        start = fit(model, plan.designs, replace(plan, amounts={**plan.amounts, purse.shares.name: purse.shares.lower}))
        if start is None:
            assert self.overdrawn is not None
            raise self.overdrawn
        on_top = posed(purse, model, least=start, thorough=solver.effort != Effort.FIRST_ANSWER)
        value = model.value(start)
        gap = POOLS_PART_OF_THE_GAP * solver.scenario.tolerance(value, model.value_today) / (value or 1)
        likeliest = on_top._replace(model=at_the_likeliest(on_top.model, on_top.least.designs, purse, pool))
        richer = solver.change(gap=gap, gap_of_gain=None).best(likeliest).plan
        richer = within_budgets(self.purse, model, richer)

        needed = budgets.copy()
        needed[planned] = np.maximum(budgets_needed(purse, richer), np.minimum(used, budgets))[planned]
        received = np.maximum(needed - budgets * (1 + ROUNDING), 0)
        spare = np.maximum(budgets - needed, 0)
        kept = spare * max(1 - np.maximum(needed - budgets, 0).sum() / (spare.sum() or 1), 0)
        return (needed + kept if received.any() else budgets), richer, on_top.replaced


def outcome_of(purse: Purse, model: Model, answer: Answer, aversion: float) -> AllocationOutcome:
    """Return the outcome of a model that has a part for each borough."""
    solutions = dict(zip(purse.boroughs.tolist(), answer.parts, strict=True))
    limits = model.maximising(None)
    return AllocationOutcome(purse, limits, answer.plan, solutions, None, aversion, answer.whole)


class Citywide(NamedTuple):
    """The city's total as one budget that the boroughs share, each within its band."""

    purse: Purse
    aversion: float
    posed: Posed

    @classmethod
    def of(cls, setup: Setup, budgets: pd.DataFrame, aversion: float) -> "Citywide":
        """Each borough holds back what it does on its baseline, or the solver would gain by starving those in need."""
        band = (budgets["lowest"].to_numpy(), budgets["highest"].to_numpy())
        baseline = budgets["baseline"].to_numpy()
        purse = Purse(setup, baseline, np.arange(len(budgets)), band, held=held_on(setup, baseline))
        try:
            return cls._on(purse, aversion)
        except NoPlanError:
            if not np.any(purse.held.sums):
                raise
        return cls._on(giving_way(purse, is_shared=True), aversion)

    @classmethod
    def _on(cls, purse: Purse, aversion: float) -> "Citywide":
        return cls(purse, aversion, posed(purse, model_of(purse, aversion, for_the_city=True)))


def plan_the_city(citywide: Citywide, solver: Solver, hints: Sequence[Plan] = ()) -> AllocationOutcome:
    """Return the outcome of budgets and works that are chosen together."""
    purse, aversion, city = citywide
    setup = purse.setup
    answer = solver.change(gap=looser(solver.scenario.gap)).best(city, hints)
    assert answer.whole is not None
    chosen = Purse.of(setup, _budgets_for(purse, answer.plan), purse.held)
    plan = replace(answer.plan, designs=np.where(setup.design_space.in_scope, answer.plan.designs, setup.sites.today))
    if boroughs_interact(setup.scenario):
        solutions = _by_borough(setup, city.model.parts[0].problem, answer.whole)
        return AllocationOutcome(chosen, limits_of(chosen), plan, solutions, answer.whole, aversion)

    # Each borough plans again on its budget, with the same replacements, and so has a bound of its own.
    model = replace(model_of(chosen, aversion), allowed=city.model.allowed, mixes=city.model.mixes)
    model = model.fixing(setup.sites.today, ~setup.design_space.in_scope)
    again = solver.best(Posed(model, plan), [plan])
    return replace(outcome_of(chosen, model, again, aversion), city_solution=answer.whole, shared_solution=None)


def _budgets_for(purse: Purse, plan: Plan) -> Floats:
    """Return what the city's plan needs in each borough, with the rest shared as near the baseline as can be."""
    assert purse.band is not None and purse.shares is not None
    setup = purse.setup
    lowest, highest = purse.band
    needed = budgets_needed(purse, plan)
    if setup.scenario.by_contract and not setup.is_whole_city:  # the years' money follows the budgets of those planned
        needed = np.maximum(needed, purse.budgets - purse.for_projects + purse.shares.in_plan(plan))
    return spread(purse.budgets.sum(), purse.budgets, np.clip(needed, lowest, highest), highest)


def _by_borough(setup: Setup, city: Problem, whole: Solution) -> dict[int, Solution]:
    """Return each planned borough's part of the city's solution. Only the city's objective has a bound."""
    assert city.today is not None
    planned = _borough_objectives(setup, city, whole.designs)
    today = _borough_objectives(setup, city, city.today)
    return {
        borough: Solution(
            whole.designs[setup.sites.of(borough)], planned[borough], np.nan, whole.status, 0, today[borough]
        )
        for borough in setup.scope.planned
    }


def _borough_objectives(setup: Setup, city: Problem, designs: Ints) -> list[float]:
    """The city's objective, for the residents of each borough."""
    boroughs = range(len(setup.scope.names))
    if city.cover is not None:
        met = city.cover.met(designs)
        weights = [cover_for(setup, borough, city.aversion).weight for borough in boroughs]
        return [float(weights[borough] @ met[setup.static.people.of(borough)]) for borough in boroughs]
    people = setup.planned_on.people
    by_row = city.weight * welfare(city.pull(designs), city.aversion)
    by_home = by_row.reshape(people.count.shape).sum(axis=1)
    population = people.population(len(boroughs))
    totals = [by_home[people.of(borough)].sum() * population.sum() for borough in boroughs]
    return [float(totals[borough] / (population[borough] or 1)) for borough in boroughs]
