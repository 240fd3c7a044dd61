"""Large arrays are worked on in blocks, whose edges must not show."""

import numpy as np
import pandas as pd
import pytest

from tests.towns import town
from ugs_core import Scenario, plan
from ugs_core.model.distances import Pairs, joined
from ugs_core.planning import problems, solving
from ugs_core.runtime.runtime import process_runtime
from ugs_core.utils import threads


@pytest.mark.parametrize("preset", ["practical", "paper"])
def test_small_blocks_and_threads_give_the_same_first_and_last_answers(make_city, monkeypatch, preset):
    def answers():
        process_runtime().cache.clear()
        seen = []
        scenario = Scenario.preset(preset, per_capita=300)
        plan(make_city(town()), scenario, workers=0, progress=lambda step: seen.append(step.result().boroughs))
        return pd.concat([seen[0], seen[-1]]).drop(columns="seconds")

    whole = answers()
    monkeypatch.setattr(threads, "BLOCK", 7)
    for module in (problems, solving):
        monkeypatch.setattr(module, "WORTH_A_THREAD", 0)
    pd.testing.assert_frame_equal(answers(), whole)
    assert set(whole["status"]) == {"provisional", "optimal"} and (whole["share"] > whole["share_today"]).any()


@pytest.mark.parametrize("count", [200, 4])
def test_joined_pairs_are_in_order_and_keep_the_shortest_walk_even_of_no_length(count):
    random = np.random.default_rng(1)
    table = pd.DataFrame(random.integers(0, 9, (count, 3)), columns=["point", "site", "metres"]).astype(
        {"metres": float}
    )
    table.loc[0, "metres"] = 0
    found = joined(Pairs(*(table[name].to_numpy() for name in table)))
    expected = table.groupby(["point", "site"], as_index=False).min()
    assert np.column_stack([found.point, found.site, found.metres]).tolist() == expected.to_numpy().tolist()
