"""The migrations' cases that no stored sample shows."""

import hashlib

import pytest

from ugs_core import InputError, Scenario
from ugs_core.migrations.cities import upgraded_codes

WHY = "They have no usable location."


def code(text):
    return hashlib.sha256(text.encode()).hexdigest()[:8]


@pytest.mark.parametrize(
    ("doubt", "part"),
    [
        (f"Left out: 300 of 1,200 parks (row 2 [A], row 3 [B]). {WHY}", "25%"),
        (f"Left out: 1 of 3 parks, with 80% of their area (row 4 [Elm (north). Annex]). {WHY}", "80%"),
    ],
)
def test_a_doubt_accepted_in_its_earlier_words_is_accepted_only_while_its_figure_holds(doubt, part):
    assert code(doubt) in upgraded_codes([code(f"{part} of the parks are left out. {WHY}")], [doubt])
    assert code(doubt) not in upgraded_codes([code(f"11% of the parks are left out. {WHY}")], [doubt])


def test_a_bad_price_factor_in_format_1_is_refused_by_name():
    with pytest.raises(InputError, match="price_factor"):
        Scenario.from_toml('format_version = 1\nprice_factor = "half"')
