"""How the money is spread over time, and how the city changes meanwhile."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from ugs_core.settings.fields import Amount, Settings, setting
from ugs_core.utils.language import Phrase, tr


def _not_below_nobody(rate: object) -> object:
    if isinstance(rate, int | float) and rate < -1:
        raise ValueError(
            tr(
                "a yearly growth of {rate:g} would make the population negative. Write -0.02 for a fall of 2 %",
                rate=rate,
            )
        )
    return rate


Growth = Annotated[float, BeforeValidator(_not_below_nobody), Field(ge=-1, le=1)]


class GrowthRates(Settings):
    """Yearly. A rate for an age group replaces the one for all."""

    all: Growth | None = None
    children: Growth | None = None
    adults: Growth | None = None
    seniors: Growth | None = None


class Development(Settings):
    name: Annotated[str, Field(max_length=80)] = ""
    lon: Annotated[float, Field(ge=-180, le=180)]
    lat: Annotated[float, Field(ge=-90, le=90)]
    year: int
    residents: Annotated[float, Field(gt=0, le=1e7)]


class YearSettings(Settings):
    yearly_budgets: tuple[Amount, ...] = setting(
        (),
        Phrase("Money for projects in each year"),
        Phrase("For the whole city, upkeep apart. If left out, what the budgets leave after upkeep is spread evenly."),
        in_plans=False,
    )
    carry_over: bool = setting(
        True,
        Phrase("Carry unspent money over"),
        Phrase("A borough may save one year's money for a later year."),
        in_plans=False,
    )
    growth: GrowthRates = setting(
        GrowthRates(),
        Phrase("Yearly growth of the population"),
        Phrase("As fractions: `all`, `children`, `adults` or `seniors`."),
    )
    borough_growth: dict[str, GrowthRates] = setting(
        {}, Phrase("Growth in one borough"), Phrase("By borough name, the same keys as `growth`, which they replace.")
    )
    developments: tuple[Development, ...] = setting(
        (),
        Phrase("Developments of your own"),
        Phrase("Each with `lon`, `lat`, its first `year`, `residents`, and if known `name`."),
    )
    first_year: int | None = setting(
        None,
        Phrase("Calendar year of year 1"),
        Phrase("Needed if developments are dated by the calendar."),
        ge=1900,
        le=2200,
    )
    use_condition: bool = setting(
        False,
        Phrase("Count the condition of parks"),
        Phrase("Appeal is multiplied by the parks' `condition` column, until a renewal."),
    )
    wear: float = setting(
        0.0,
        Phrase("Yearly wear of parks"),
        Phrase("The part of its appeal that a park loses each year. A renewal, or any higher design, restores it."),
        "fraction",
        ge=0,
        le=0.5,
    )
    inflation: float = setting(
        0.0,
        Phrase("Inflation of costs"),
        Phrase(
            "Yearly, from year 2. The amount per resident does not follow it. A borough's minimum budget does, "
            "as it follows the cost of upkeep."
        ),
        "fraction",
        ge=-0.2,
        le=0.5,
    )
    discount_rate: float = setting(
        0.0,
        Phrase("Discount rate"),
        Phrase("Yearly. Later costs and visits count less by it."),
        "fraction",
        ge=0,
        le=0.5,
    )
