"""Which boroughs and people come first."""

from typing import Any

from ugs_core.settings.fields import Settings, setting

FACTORS = ("density", "social", "material", "pollution")


def _weight(factor: str) -> Any:
    return setting(
        1.0,
        f"Weight of {factor}",
        f"The power to which the {factor} factor is raised in ρ. At 0 it is ignored.",
        ge=0,
        le=5,
    )


def _cap(default: float, factor: str) -> Any:
    return setting(
        default, f"Cap on {factor}", f"How far the {factor} factor may move from 1.", "fraction", ge=0, le=0.9
    )


class FairnessSettings(Settings):
    inequality_aversion: float = setting(
        3.0,
        "Priority for the worst served (inequality aversion)",
        "For the equity split: how much more a gain counts for someone deprived or with poor access. At 0 "
        "everyone counts the same.",
        ge=0,
        le=20,
    )
    equity_in_boroughs: bool = setting(
        False,
        "Use that priority under every split",
        "Each borough then spends its budget with the same regard for the worst served.",
    )
    rho_power: float = setting(
        1.0, "Strength of the proportional split", "Budgets follow the baseline times ρ to this power.", ge=0, le=20
    )
    compute_rho: bool = setting(
        False,
        "Compute ρ from its factors",
        "Ignore the ρ that the city supplies. Changing a weight or a cap has the same effect.",
    )
    density_weight: float = _weight("density")
    social_weight: float = _weight("social deprivation")
    material_weight: float = _weight("material deprivation")
    pollution_weight: float = _weight("pollution")
    density_cap: float = _cap(0.10, "density")
    social_cap: float = _cap(0.05, "social deprivation")
    material_cap: float = _cap(0.05, "material deprivation")
    pollution_cap: float = _cap(0.05, "pollution")
