"""How the money is spread over time."""

from ugs_core.settings.fields import Amount, Settings, setting


class YearSettings(Settings):
    yearly_budgets: tuple[Amount, ...] = setting(
        (),
        "Money for projects in each year",
        "For the whole city, upkeep apart. If left out, what the budgets leave after upkeep is spread evenly.",
    )
    carry_over: bool = setting(
        True, "Carry unspent money over", "A borough may save one year's money for a later year."
    )
