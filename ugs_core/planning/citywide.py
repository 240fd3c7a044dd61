"""Budgets and projects chosen together."""

import numpy as np
import pandas as pd

from ugs_core.arrays import Floats, Ints
from ugs_core.errors import NoPlanError
from ugs_core.model.combine import as_one_city
from ugs_core.model.problem import ROUNDING, Problem
from ugs_core.money import money
from ugs_core.planning.study import Study
from ugs_core.solve.allocation import spread

# Problems that span the city or the years are proven to this many times the scenario's gap.
CITY_GAP_FACTOR = 5


def city_problem(study: Study, table: pd.DataFrame, aversion: float) -> Problem:
    boroughs = [study.problem(borough, most, aversion) for borough, most in enumerate(table["highest"])]
    lowest, total = table["lowest"].to_numpy(), float(table["baseline"].sum())
    needed = float(np.maximum(lowest, [study.least_cost(borough) for borough in range(len(boroughs))]).sum())
    if needed > total * (1 + ROUNDING):
        needs, short = (money(amount, study.city.currency, exact=True) for amount in (needed, needed - total))
        raise NoPlanError(
            f"The city needs {needs}, {short} short, for its minimums and required projects. Drop a lock, or "
            "raise per_capita."
        )
    return as_one_city(boroughs, study.population / study.population.sum(), lowest, total)


def budgets_for(study: Study, table: pd.DataFrame, designs: Ints) -> Floats:
    """What each borough's designs cost, with what is left over shared as near to the baseline as can be."""
    spent = study.sites.by_borough(study.sites.cost_of(np.append(designs, study.sites.today[len(designs) :])))
    baseline, lowest, highest = (table[name].to_numpy() for name in ("baseline", "lowest", "highest"))
    return spread(baseline.sum(), baseline, np.clip(spent, lowest, highest), highest)
