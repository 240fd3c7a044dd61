"""What is said of criteria that have blanks, or that tell nobody apart."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ugs_core.planning.criteria import Score
from ugs_core.planning.setup import Setup
from ugs_core.utils.arrays import Floats
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import counted, tr

MANY_BLANKS = 0.02  # of the residents or the parks


class Tally(NamedTuple):
    """The residents or parks of the boroughs being planned, under one criterion."""

    total: float
    scoring: float
    blank: float


def tally(setup: Setup, score: Score) -> Tally:
    count = _counted(setup, score)
    return Tally(float(count.sum()), float(count[score.points > 0].sum()), float(count[np.isnan(score.points)].sum()))


def _counted(setup: Setup, score: Score) -> Floats:
    if score.is_of_parks:
        return np.asarray(setup.design_space.in_scope & ~setup.sites.new, float)
    return np.asarray(setup.scope.residents.sum(axis=1))


def about_points(setup: Setup) -> Iterator[str]:
    """The warnings."""
    for score in setup.points.scores if setup.points else ():
        found = tally(setup, score)
        if found.blank > MANY_BLANKS * found.total:
            yield _blanks(score, found)
        if len(np.unique(np.nan_to_num(score.points)[_counted(setup, score) > 0])) == 1:
            yield tr(
                "'{name}' gives the same points everywhere, so it tells nothing apart. Change its part or its bands.",
                name=score.criterion.title,
            )


def few_blanks(setup: Setup) -> Notes:
    """Those that are too few for a warning."""
    tallies = [(score, tally(setup, score)) for score in (setup.points.scores if setup.points else ())]
    return tuple(_blanks(score, found) for score, found in tallies if 0 < found.blank <= MANY_BLANKS * found.total)


def _blanks(score: Score, found: Tally) -> str:
    values = {"name": score.criterion.title, "part": found.blank / found.total}
    if score.is_of_parks:
        return counted(
            round(found.blank),
            "'{name}' has no figure for {n} park ({part:.1%}), which gets no points for it.",
            "'{name}' has no figure for {n} parks ({part:.1%}), which get no points for it.",
            **values,
        )
    return counted(
        max(round(found.blank), 1),
        "'{name}' has no figure for {n} resident ({part:.1%}), who gets no points for it.",
        "'{name}' has no figure for {n} residents ({part:.1%}), who get no points for it.",
        **values,
    )
