"""What is said of criteria that have blanks, or that tell nobody apart."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ugs_core.planning.criteria import Score
from ugs_core.planning.setup import Setup
from ugs_core.utils.arrays import Floats
from ugs_core.utils.errors import listing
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
    yield from about_blanks(setup, many=True)
    for score in setup.points.scores if setup.points else ():
        if len(np.unique(np.nan_to_num(score.points)[_counted(setup, score) > 0])) == 1:
            yield tr(
                "'{name}' gives the same points everywhere, so it tells nothing apart. Change its part or its bands.",
                name=score.criterion.title,
            )


def about_blanks(setup: Setup, *, many: bool) -> Iterator[str]:
    """Of the criteria with enough blanks for a warning, or of those with fewer. Like ones share a sentence."""
    titles = defaultdict(list)
    for score in setup.points.scores if setup.points else ():
        found = tally(setup, score)
        if found.blank and (found.blank > MANY_BLANKS * found.total) == many:
            titles[score.is_of_parks, max(round(found.blank), 1), found.total].append(score.criterion.title)
    for (is_of_parks, blank, total), own in titles.items():
        values = {"total": total, "list": listing(own, 20)}
        if is_of_parks:
            yield counted(
                blank,
                "{n} park of {total:,.0f} has no figure, and so no points, for {list}.",
                "{n} parks of {total:,.0f} have no figure, and so no points, for {list}.",
                **values,
            )
        else:
            yield counted(
                blank,
                "{n} resident of {total:,.0f} has no figure, and so no points, for {list}.",
                "{n} residents of {total:,.0f} have no figure, and so no points, for {list}.",
                **values,
            )
