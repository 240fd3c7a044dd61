"""A sample of a public benchmark, whose values are not ours."""

import subprocess
import sys

import pytest

from benchmarks.hm14 import cases
from ugs_core.solve.siting import solve
from ugs_core.utils.paths import ROOT


def test_known_values_are_matched_and_never_above_our_bound(data):
    for problem, known, _ in cases(data / "hm14", every=13):
        found = solve(problem)
        assert found.objective == pytest.approx(known, rel=1e-4)
        assert found.bound >= known * (1 - 1e-9)


def test_the_script_prints_the_objective_and_the_bound_last(data):
    command = [sys.executable, ROOT / "benchmarks" / "hm14.py", data / "hm14" / "HM14_800_25.data", "1", "0.05", "3"]
    objective, bound = map(float, subprocess.check_output(command, text=True).splitlines()[-1].split())
    assert objective == pytest.approx(43.5419, rel=1e-4)
    assert objective <= bound <= objective * 1.0001
