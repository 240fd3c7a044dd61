"""The practical model on the three smallest boroughs of the Montreal that `ugs fetch` builds, at their baseline
budgets, to 0.5 % of the gain, on one core. The others have 20 s, not counting the building of their models.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.baselines import milp_in_scip, nonlinear_in_scip
from benchmarks.common import Row, fetched, timed
from benchmarks.practical import greedy
from ugs_core.city.load import load_city
from ugs_core.planning.budgets import split_budget
from ugs_core.planning.pipeline import prepare
from ugs_core.planning.problems import pose
from ugs_core.runtime.runtime import process_runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.siting import solve

SECONDS, OF_THE_GAIN = 20, 0.005


def rows() -> Iterator[Row]:
    setup = prepare(load_city(fetched()), Scenario.preset("practical"), process_runtime())
    budgets, points = split_budget(setup)[0]["baseline"], np.bincount(setup.static.people.borough)
    for borough in np.argsort(points)[:3]:
        problem = pose(setup, borough, budgets[borough])
        ours = solve(problem, gap=0.01, gain_gap=OF_THE_GAIN)
        gain = ours.objective - ours.today
        seconds, designs = timed(partial(greedy, problem, setup.design_space.site_options[setup.sites.of(borough)]))
        found = [
            f"ours {ours.seconds:.2f} s",
            f"greedy {seconds:.2f} s, losing {(ours.objective - problem.value(designs)) / gain:.1%} of the gain",
        ]
        gap = OF_THE_GAIN * gain / ours.objective
        for name, rival in (("nonlinear model", nonlinear_in_scip), ("paper's MILP", milp_in_scip)):
            seconds, left = rival(problem, gap, SECONDS)
            outcome = f"gap {left * ours.objective / gain:.0%} of the gain" if left < 100 else "no plan or no bound"
            found.append(f"{name} in SCIP " + (f"{seconds:.1f} s" if left <= gap else f"time-out, {outcome}"))
        yield Row(f"{setup.scope.names[borough]}, {points[borough]:,} points", "", "; ".join(found))
