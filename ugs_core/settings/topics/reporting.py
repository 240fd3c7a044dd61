"""Yardsticks that do not change the plan."""

from typing import Literal

from ugs_core.settings.fields import Settings, setting
from ugs_core.utils.language import Phrase


class ReportingSettings(Settings):
    short_walk: float = setting(
        800.0,
        Phrase("A ten-minute walk"),
        Phrase("For the share of residents with a park this near, and the ten-minute standard."),
        "m",
        ge=1,
        le=5000,
    )
    m2_target: float = setting(
        9.0,
        Phrase("Target of park per person"),
        Phrase("Your city's standard. It does not change the plan."),
        "m²",
        ge=0.1,
        le=1000,
    )
    visits_per_resident: float = setting(
        22.0,
        Phrase("Park visits per resident today"),
        Phrase("In a year, on average. It turns the share expected to visit into a cost per new visit."),
        in_plans=False,
        ge=0.1,
        le=1000,
    )
    deprivation: Literal["both", "material", "social"] = setting(
        "both",
        Phrase("Measure of deprivation"),
        Phrase("What ranks residents into fifths: one score, or the mean of the two percentiles."),
    )
