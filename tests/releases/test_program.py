"""A program that follows the latest release's manual keeps working, and `paper` keeps its figures."""

import json

import pytest

from tests.releases import program
from tests.releases.seeing import HERE, broken, files, seen_in
from ugs_core import Scenario, export, load_city, plan

SEEN = seen_in(HERE)


@pytest.mark.parametrize("part", SEEN)
def test_the_program_sees_what_it_saw(part, tmp_path):
    assert not broken(SEEN[part], getattr(program, part)(tmp_path))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "preset", "splits"),
    [("first", "paper", ["proportional", "citywide", "equity"]), ("second", "practical", ["proportional"])],
)
def test_the_other_splits_keep_their_maps_and_layers(release, preset, splits, tmp_path):
    seen = json.loads((HERE / "other_splits.json").read_text("utf-8"))[release]
    export(plan(load_city(HERE / release / "town"), Scenario.preset(preset, allocations=splits)), tmp_path)
    assert not broken(seen, files(tmp_path))


def test_a_lost_column_or_a_moved_figure_would_be_noticed():
    assert len(broken({"a": {"b": 1.0, "c": None}}, {"a": {"b": 1.01, "d": 0}})) == 2
