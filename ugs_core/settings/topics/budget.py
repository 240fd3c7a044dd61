"""Budgets and rates."""

from typing import Annotated

from pydantic import Field

from ugs_core.settings.fields import Amount, Settings, setting
from ugs_core.utils.language import Phrase


class BoroughSettings(Settings):
    """Values stated outright for one borough, in place of the computed ones."""

    baseline: Amount | None = None
    min_budget: Amount | None = None
    rho: Annotated[float, Field(gt=0, le=100)] | None = None
    max_new_parks: Annotated[int, Field(ge=0)] | None = None
    land_cost: Amount | None = None


class BudgetSettings(Settings):
    delta: float = setting(
        0.30,
        Phrase("How far budgets may move (δ)"),
        Phrase("The most that a split may raise or cut a borough's baseline budget. Pooling can then go further."),
        "fraction",
        ge=0,
        le=1,
    )
    per_capita: float = setting(
        42.0,
        Phrase("Budget per resident per year"),
        Phrase("Sets each borough's baseline budget. No borough gets less than its minimum."),
        "money",
        ge=0,
        le=1e9,
    )
    years: int = setting(5, Phrase("Years planned"), Phrase("Budgets and costs cover this many years."), ge=1, le=50)
    min_budget_factor: float = setting(
        1.05,
        Phrase("Minimum budget over upkeep"),
        Phrase("A borough's minimum budget, as a multiple of keeping its parks as they are."),
        ge=1,
        le=10,
    )
    maintenance_cost: float = setting(
        3.10,
        Phrase("Upkeep per m² per year"),
        Phrase("The yearly cost of keeping a park as it is."),
        "money",
        ge=0,
        le=1e9,
    )
    land_cost: float = setting(
        15.0, Phrase("Land for a new park per m²"), Phrase("Paid once, on top of upkeep."), "money", ge=0, le=1e9
    )
    design_cost_step: float = setting(
        0.8,
        Phrase("Extra cost per design step"),
        Phrase("What each design above the first adds, as a multiple of the cost of design 1."),
        ge=0,
        le=100,
    )
    boroughs: dict[str, BoroughSettings] = setting(
        {},
        Phrase("Values stated for a borough"),
        Phrase(
            "By borough name: `baseline`, `min_budget`, `rho`, `max_new_parks` or `land_cost`, for the general value."
        ),
    )

    upkeep_in_budget: bool = setting(
        True,
        Phrase("Pay today's upkeep from the budget"),
        Phrase("If not, the budget is capital: it pays for projects and the upkeep that they add."),
    )

    price_factor: float = setting(
        1.0,
        Phrase("Price factor"),
        Phrase(
            "Scales our starting prices, for another city, currency or year. They are then listed as scaled. An amount "
            "that you have typed stays as it is."
        ),
        ge=1e-6,
        le=1e6,
    )

    currency: str = setting(
        "",
        Phrase("Currency of the prices"),
        Phrase(
            "Says that the prices are the city's own, in this currency. If it is empty, they are in the city's "
            "currency once they have been changed, and in Canadian dollars until then."
        ),
        max_length=12,
    )

    new_park_reserve: float = setting(
        0.0,
        Phrase("Part reserved for new parks"),
        Phrase(
            "Existing parks cannot take this part of a borough's money for projects. It stays unspent if no new park "
            "fits."
        ),
        "fraction",
        ge=0,
        le=1,
    )
