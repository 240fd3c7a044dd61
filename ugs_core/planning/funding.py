"""Works and who pays for them, chosen together for all the boroughs being planned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ugs_core.model.problem import Problem
from ugs_core.model.solution import Solution, Status
from ugs_core.planning.city_limits import city_limits, within_one_year
from ugs_core.planning.decomposition import Group
from ugs_core.planning.payers import calendar_of, granted, payers_of, with_every_fund, with_spare_funds
from ugs_core.planning.pooling import pooled
from ugs_core.planning.problems import pose, pose_on
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.settling import with_every_year, with_shared_solution
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.solve.funded.siting import FundedProblem, solve_funded
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.cache_keys import Call
from ugs_core.utils.errors import NoPlanError

FEW_CONTRACTS = 15  # with no more, one that fits in no year is worth choosing works and years together for


@dataclass(frozen=True, eq=False)
class Funding:
    """One split of the budget, with the funds on top. For a standard, the funds are shared out as for visits."""

    setup: Setup
    budgets: Floats
    aversion: float
    solver: Solver
    moved: Floats | None = None  # [borough] what pooling added to its budget

    def first_answer(self) -> AllocationOutcome:
        """Some of its contracts may fit in no year."""
        return self._outcome((), proven=False)

    def settled(self) -> AllocationOutcome:
        """The best plan, once what the first answer leaves over is pooled."""
        first = self.first_answer()
        if not self.setup.scenario.pool_unspent:
            return self.best(first.designs)
        budgets, designs = pooled(first.setup, self.budgets, first.designs, self.aversion, self.solver)
        return replace(self, budgets=budgets, moved=budgets - self.budgets).best(designs)

    def best(self, start: Ints) -> AllocationOutcome:
        """On these very budgets, with a year for each contract."""
        outcome = with_every_year(self._outcome([start], proven=True))
        if not outcome.cut_for_years or len(outcome.contracts) > FEW_CONTRACTS:
            return outcome
        try:
            together = with_every_year(self._outcome([outcome.designs], proven=True, in_years=True))
        except NoPlanError:  # the replacements that come first do not fit in the years
            return outcome
        return outcome if together.cut_for_years else together

    def _outcome(self, starts: Sequence[Ints], *, proven: bool, in_years: bool = False) -> AllocationOutcome:
        problems = self._problems()
        shared = self._solve(problems, starts, proven, in_years)
        setup = granted(self.setup, self.budgets, shared.designs)
        if setup.scenario.objective == "standard":
            setup = with_spare_funds(setup, setup.scope.planned)
            problems = {borough: pose_on(setup, borough, self.budgets, self.aversion) for borough in problems}
        outcome = AllocationOutcome(setup, self.budgets, {}, aversion=self.aversion, moved=self.moved)
        return with_shared_solution(outcome, problems, shared, self.solver if proven else None)

    def _problems(self) -> dict[int, Problem]:
        """By borough, its problem for visits as if no other borough drew on the funds."""
        assert self.setup.funds is not None
        setup = self.setup.with_grants(np.zeros_like(self.setup.funds.grants))
        at_most = with_every_fund(setup, self.budgets)
        problems = {}
        for borough in setup.scope.planned:
            problem = replace(pose(setup, borough, at_most[borough], self.aversion), cover=None)
            problems[borough] = within_one_year(problem, setup, self.budgets, setup.sites.of(borough))
        return problems

    def _solve(self, problems: Mapping[int, Problem], starts: Sequence[Ints], proven: bool, in_years: bool) -> Solution:
        """With the whole city's designs."""
        setup = self.setup
        group = Group.of(setup, problems, city_limits(setup, self.budgets))
        funded = FundedProblem(
            problem=group.whole,
            payers=payers_of(setup, self.budgets, group.sites),
            borough=np.repeat(list(group.problems), [len(own.weight) for own in group.problems.values()]),
            calendar=calendar_of(setup, self.budgets, group.sites) if in_years else None,
        )
        scenario = self.solver.scenario
        hints = [start[group.sites] for start in starts]
        arguments = (funded, scenario.gap, scenario.gap_of_gain, scenario.time_limit, hints, proven)

        runtime = self.solver.runtime
        call = Call.of(solve_funded, *arguments)
        found: Solution | None = runtime.cache.lookup(call)
        if found is None:
            [(_, found)] = runtime.run_all([partial(solve_funded, *arguments)])
        if found.status != Status.TIME_LIMIT:
            runtime.cache.store(call, found)
        designs = setup.sites.today
        designs[group.sites] = found.designs
        return replace(found, designs=designs)
