"""How plans are found and proven."""

import math
from typing import Literal

from ugs_core.settings.fields import Settings, setting
from ugs_core.utils.language import Phrase


def tolerance(gap: float, gain_gap: float | None, objective: float, today: float) -> float:
    return min(gap * objective, math.inf if gain_gap is None else gain_gap * max(objective - today, 0))


class SolverSettings(Settings):
    demand: Literal["points", "clusters", "zones"] = setting(
        "points",
        Phrase("Detail of residents' homes"),
        Phrase(
            "Plan on every demand point, on k-means clusters or on one point per zone. The plan is always scored on "
            "every point."
        ),
    )
    clusters: int = setting(
        0,
        Phrase("Clusters per borough"),
        Phrase("At 0, the city's own counts, or else one per 700 residents, from 50 to 250."),
        ge=0,
        le=10_000,
    )
    seed: int = setting(0, Phrase("Random seed"), Phrase("Seeds the clusters and the samples."), ge=0, le=2**31 - 1)
    method: Literal["cuts", "milp"] = setting(
        "cuts",
        Phrase("Solving method"),
        Phrase("Both find the same optimum. The paper's MILP is far slower and is kept for checking."),
    )
    gap: float = setting(
        1e-4,
        Phrase("Proof tolerance (gap)"),
        Phrase("Stop once no plan can be better by more than this fraction."),
        "fraction",
        ge=0,
        le=0.5,
    )
    gap_of_gain: float | None = setting(
        None,
        Phrase("Proof tolerance, of the gain"),
        Phrase("Also go on until no plan can add more than this fraction to what this one gains over today."),
        "fraction",
        ge=0,
        le=0.5,
    )
    time_limit: float = setting(
        300.0,
        Phrase("Time limit per borough"),
        Phrase("Past this, the best plan so far is returned with its true gap."),
        "s",
        ge=0,
        le=1e6,
    )

    def tolerance(self, objective: float, today: float) -> float:
        """How far from the best a proven plan may be."""
        return tolerance(self.gap, self.gap_of_gain, objective, today)
