"""The check that every plan passes through, on a model that is small enough to read."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from ugs_core.model.model import Model, verify
from ugs_core.model.rows import Amounts, OnAmounts, OnWorks, Plan, Rows
from ugs_core.utils.errors import SolverError

COST = np.array([[0, 6e6, 9e6], [0, 5e6, 7e6]])
GRANT = Amounts("grant", np.zeros(1), np.array([2e6]), np.zeros(1, int))
# Each year has 5 million, and the first has a grant of up to 2 million too. The second site must wait for year 2.
MONEY = Rows(
    "money",
    (OnWorks.of(COST, np.ones((1, 2)), np.eye(2)), OnAmounts(GRANT, csr_array([[-1.0], [0]]))),
    np.array([5e6, 5e6]),
)
MODEL = Model(np.zeros(2, int), np.zeros(2, int), COST < 9e6, None, np.array([[1, 1], [0, 1]], bool), (MONEY,))


def plan(designs=(1, 1), years=(0, 1), grant=1e6):
    return Plan(np.array(designs), np.array(years), {"grant": np.array([grant])})


def test_a_plan_that_spends_its_last_dollar_passes():
    assert verify(MODEL, own := plan()) is own


@pytest.mark.parametrize(
    ("wrong", "breaches"),
    [
        (plan(grant=1e6 - 1), [("money", 0, 1)]),
        (plan(years=(1, 1)), [("money", 1, 6e6)]),
        (plan(grant=2e6 + 1), [("grant", 0, 1)]),
        (plan((0, 1), (0, 0)), [("year", 1, 1)]),
        (plan((2, 0), grant=2e6), [("design", 0, 1), ("money", 0, 2e6)]),
        (replace(plan(), amounts={}), [("money", 0, 1e6)]),
    ],
)
def test_each_row_year_and_payment_is_checked(wrong, breaches):
    assert list(MODEL.breaches(wrong)) == breaches
    with pytest.raises(SolverError, match=f"failed its recheck .{breaches[0][0]}"):
        verify(MODEL, wrong)
