"""What to plan."""

from typing import Literal

from ugs_core.settings.fields import Settings, setting

Allocation = Literal["baseline", "fair", "proportional", "citywide", "equity"]
BY_RULE = ("baseline", "fair", "proportional")  # the others are chosen together with the projects


class RunSettings(Settings):
    name: str = setting("Default", "Scenario name", "Shown on maps and exports.", min_length=1, max_length=80)
    allocations: tuple[Allocation, ...] = setting(
        ("baseline", "fair"), "Budget splits", "The ways of splitting the budget to plan for.", min_length=1
    )
    only_boroughs: tuple[str, ...] = setting(
        (), "Boroughs to plan", "Plan parks in these boroughs only. Budgets are still split over the whole city."
    )

    based_on: Literal["paper", "practical"] = setting(
        "paper", "Preset it started from", "Only a label: `--preset` and `Scenario.preset` set the values."
    )
