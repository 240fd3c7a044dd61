"""The allocations against each other: who is served, who gains, and at what price."""

import numpy as np
import pandas as pd

from ugs_core.planning.results.result import Result
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView, name_in
from ugs_core.present.words import COUNT, FACTOR, FINE_SHARE, METRES, SHARE
from ugs_core.utils.language import Phrase, tr

NOTICEABLE = 0.01  # a change in someone's chance of a visit
INDICES = {
    "worst_tenth": (Phrase("Worst-served tenth"), SHARE),
    "gini": (Phrase("Inequality (Gini)"), FACTOR),
    "unserved": (Phrase("No park in reach"), COUNT),
}


def reference(result: Result) -> str:
    """What gains and losses are counted against."""
    return "baseline" if "baseline" in result.outcomes else "today"


def winners_and_losers(view: PlanView) -> tuple[float, float]:
    against = PlanView.of(view.result, reference(view.result))
    people = view.result.setup.scope.residents.ravel()
    change = (view.outcome.access.share - against.outcome.access.share).ravel()
    return float(people[change > NOTICEABLE].sum()), float(people[change < -NOTICEABLE].sum())


def allocation_table(result: Result) -> Table:
    views = [PlanView.of(result, name) for name in ("today", *result.outcomes)]
    table = pd.DataFrame([view.summary for view in views])
    moved = pd.DataFrame(map(winners_and_losers, views))
    moved.loc[[view.allocation in ("today", reference(result)) for view in views]] = np.nan
    against = tr("People, against {other}", other=name_in(result, reference(result)).lower())
    return Table(
        [
            Column(tr("Plan"), pd.Series([view.name for view in views])),
            Column(tr("Visit a park"), table["share"], FINE_SHARE),
            *(Column(title, table[name], unit) for name, (title, unit) in INDICES.items()),
            Column("L1", table["l1"], METRES, tr("Uneven walks")),
            Column("L2", table["l2"], METRES, tr("Uneven walks")),
            Column(tr("Worst"), table["worst_walk"], METRES, tr("Uneven walks")),
            Column(tr("Gain"), moved[0], COUNT, against),
            Column(tr("Lose"), moved[1], COUNT, against),
        ]
    )


SPLIT_MEASURES = Phrase(
    "Worst-served tenth: their chance of a visit. Gini: 0 is equal access. Uneven walks: how much residents' expected "
    "walks differ, on average (L1), as a standard deviation (L2) and at most. Gain and lose: people whose chance moves "
    "by over one point. People with no park in reach walk nowhere, which flatters L1 and L2."
)
