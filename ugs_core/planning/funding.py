"""Works and who pays for them, chosen together for all the boroughs being planned."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ugs_core.model.problem import Problem
from ugs_core.model.solution import Solution, Status
from ugs_core.planning.city_limits import city_limits, within_one_year
from ugs_core.planning.decomposition import Group
from ugs_core.planning.payers import payers_of, with_every_fund
from ugs_core.planning.problems import pose
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.solve.funded.siting import FundedProblem, solve_funded
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.cache_keys import Call


def problems_with_every_fund(setup: Setup, budgets: Floats, aversion: float) -> dict[int, Problem]:
    """By borough, its problem for visits as if no other borough drew on the funds."""
    assert setup.funds is not None
    setup = setup.with_grants(np.zeros_like(setup.funds.grants))
    at_most = with_every_fund(setup, budgets)
    problems = {}
    for borough in setup.scope.planned:
        problem = replace(pose(setup, borough, at_most[borough], aversion), cover=None)
        problems[borough] = within_one_year(problem, setup, budgets, setup.sites.of(borough))
    return problems


def solve_with_funds(
    setup: Setup, budgets: Floats, problems: Mapping[int, Problem], solver: Solver, starts: Sequence[Ints], proven: bool
) -> Solution:
    """The whole city's designs. Unless it is to be `proven`, it is a first answer."""
    group = Group.of(setup, problems, city_limits(setup, budgets))
    rows = [len(problem.weight) for problem in group.problems.values()]
    funded = FundedProblem(group.whole, payers_of(setup, budgets, group.sites), np.repeat(list(group.problems), rows))
    scenario = solver.scenario
    hints = [start[group.sites] for start in starts]
    arguments = (funded, scenario.gap, scenario.gap_of_gain, scenario.time_limit, hints, proven)

    call = Call.of(solve_funded, *arguments)
    found: Solution | None = solver.runtime.cache.lookup(call)
    if found is None:
        [(_, found)] = solver.runtime.run_all([partial(solve_funded, *arguments)])
    if found.status != Status.TIME_LIMIT:
        solver.runtime.cache.store(call, found)
    designs = setup.sites.today
    designs[group.sites] = found.designs
    return replace(found, designs=designs)
