"""Contracts, the limits that a department works under, and the table of the council's decisions."""

from typing import Annotated, Literal

from pydantic import Field

from ugs_core.settings.fields import Amount, Settings, setting
from ugs_core.utils.language import Phrase


class Decision(Settings):
    """One row of the table of decisions."""

    park: Annotated[str, Field(min_length=1, max_length=400)]  # an id or a name
    decision: Literal["require", "forbid", "has", "lacks"]
    project: str = ""  # several are joined by +
    year: int | None = None
    cost: Amount | None = None
    note: Annotated[str, Field(max_length=2000)] = ""

    @property
    def is_a_fact(self) -> bool:
        """Whether it says what a park has today, and not what to do there."""
        return self.decision in ("has", "lacks")


class ContractSettings(Settings):
    works_together: bool = setting(
        False,
        Phrase("One contract for each park"),
        Phrase(
            "A park's works share one year. A cap on parks per year, a promised year, funds or replacements also have "
            "this effect."
        ),
    )
    setup_cost: float = setting(
        0.0,
        Phrase("Set-up cost of a contract"),
        Phrase("Paid once for each park that has works, for the tender and the site."),
        "money",
        ge=0,
        le=1e12,
    )
    fees: float = setting(
        0.0,
        Phrase("Fees and contingency"),
        Phrase("Added to the price of works. A cost that you state already includes them, and the set-up."),
        "fraction",
        ge=0,
        le=5,
    )
    parks_per_year: int | None = setting(
        None,
        Phrase("Most parks in one year"),
        Phrase("How many contracts the department can run, in all the boroughs planned. No cap if it is left out."),
        ge=1,
        le=100_000,
    )
    total_budget: float | None = setting(
        None,
        Phrase("Total budget"),
        Phrase("For the whole city and all the years, in place of the amount per resident."),
        "money",
        ge=0,
        le=1e15,
    )
    planned_budget: float | None = setting(
        None,
        Phrase("Money in total, for the boroughs planned"),
        Phrase(
            "For all the years, in place of their part of the city's money. No split moves money between them and "
            "the other boroughs."
        ),
        "money",
        ge=0,
        le=1e15,
    )
    pool_unspent: bool = setting(
        False,
        Phrase("Pool what boroughs cannot spend"),
        Phrase("What is left of each borough's budget goes to the best works elsewhere, and is shown as moved."),
    )
    new_park_spacing: float = setting(
        0.0,
        Phrase("Space between new parks"),
        Phrase(
            "The least straight line between their centres, across boroughs too. Two that you require may be nearer."
        ),
        "m",
        ge=0,
        le=10_000,
    )
    rest_years: int = setting(
        0,
        Phrase("Years of rest after a renewal"),
        Phrase("No renewal is offered where the parks' `last_renewed` is this recent."),
        ge=0,
        le=100,
    )
    decisions: tuple[Decision, ...] = setting(
        (),
        Phrase("Table of decisions"),
        Phrase(
            "Each with `park`, an id or a name, and `decision`: `require` or `forbid`; or `has` or `lacks`, to say "
            "whether a park has an amenity. If known, `project`, `year`, `cost` and `note`."
        ),
    )
