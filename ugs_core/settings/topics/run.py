"""What to plan."""

from typing import Literal

from ugs_core.settings.fields import Settings, setting
from ugs_core.utils.language import Phrase, recorded

Allocation = Literal["baseline", "fair", "proportional", "citywide", "equity"]
SPLIT_NAMES = {
    "baseline": Phrase("baseline"),
    "fair": Phrase("fair"),
    "proportional": Phrase("proportional"),
    "citywide": Phrase("citywide"),
    "equity": Phrase("equity"),
}
BY_RULE = ("baseline", "fair", "proportional")  # the others are chosen together with the projects


class RunSettings(Settings):
    name: str = setting(
        recorded("Default"),
        Phrase("Scenario name"),
        Phrase("Shown on maps and exports."),
        min_length=1,
        max_length=80,
        in_plans=False,
    )
    allocations: tuple[Allocation, ...] = setting(
        ("baseline", "fair"),
        Phrase("Budget splits"),
        Phrase("The ways of splitting the budget to plan for."),
        min_length=1,
    )
    only_boroughs: tuple[str, ...] = setting(
        (),
        Phrase("Boroughs to plan"),
        Phrase("Plan parks in these boroughs only. Without a planned_budget, they get their part of the city's money."),
    )

    based_on: Literal["paper", "practical", "capital"] = setting(
        "paper",
        Phrase("Preset it started from"),
        Phrase("Only a label: `--preset` and `Scenario.preset` set the values."),
        in_plans=False,
    )
