"""A program that follows the latest release's manual keeps working, and `paper` keeps its figures."""

import pytest

from tests.releases import program
from tests.releases.seeing import HERE, broken, seen_in

SEEN = seen_in(HERE)


@pytest.mark.parametrize("part", SEEN)
def test_the_program_sees_what_it_saw(part, tmp_path):
    assert not broken(SEEN[part], getattr(program, part)(tmp_path))


def test_a_lost_column_or_a_moved_figure_would_be_noticed():
    assert len(broken({"a": {"b": 1.0, "c": None}}, {"a": {"b": 1.01, "d": 0}})) == 2
