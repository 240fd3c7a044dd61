"""Which boroughs and people come first."""

from typing import Any

from ugs_core.settings.fields import Settings, setting
from ugs_core.utils.language import Phrase

FACTORS = ("density", "social", "material", "pollution")


FACTOR_NAMES = {
    "density": Phrase("density"),
    "social": Phrase("social deprivation"),
    "material": Phrase("material deprivation"),
    "pollution": Phrase("pollution"),
}


def _weight(title: str) -> Any:
    return setting(1.0, title, Phrase("The power to which this factor is raised in ρ. At 0 it is ignored."), ge=0, le=5)


def _cap(default: float, title: str) -> Any:
    return setting(default, title, Phrase("How far this factor may move from 1."), "fraction", ge=0, le=0.9)


class FairnessSettings(Settings):
    inequality_aversion: float = setting(
        3.0,
        Phrase("Priority for the worst served (inequality aversion)"),
        Phrase(
            "For the equity split: how much more a gain counts for someone deprived or with poor access. At 0 everyone "
            "counts the same."
        ),
        ge=0,
        le=20,
    )
    equity_in_boroughs: bool = setting(
        False,
        Phrase("Use that priority under every split"),
        Phrase("Each borough then spends its budget with the same regard for the worst served."),
    )
    rho_power: float = setting(
        1.0,
        Phrase("Strength of the proportional split"),
        Phrase("Budgets follow the baseline times ρ to this power."),
        ge=0,
        le=20,
    )
    compute_rho: bool = setting(
        False,
        Phrase("Compute ρ from its factors"),
        Phrase("Ignore the ρ that the city supplies. Changing a weight or a cap has the same effect."),
    )
    density_weight: float = _weight(Phrase("Weight of density"))
    social_weight: float = _weight(Phrase("Weight of social deprivation"))
    material_weight: float = _weight(Phrase("Weight of material deprivation"))
    pollution_weight: float = _weight(Phrase("Weight of pollution"))
    density_cap: float = _cap(0.10, Phrase("Cap on density"))
    social_cap: float = _cap(0.05, Phrase("Cap on social deprivation"))
    material_cap: float = _cap(0.05, Phrase("Cap on material deprivation"))
    pollution_cap: float = _cap(0.05, Phrase("Cap on pollution"))
