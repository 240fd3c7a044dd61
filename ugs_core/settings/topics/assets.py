"""What the city owns, and the funds that it has beside the budget."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from ugs_core.settings.fields import Amount, Settings, setting
from ugs_core.utils.language import Phrase, tr

GENERAL_FUND = "budget"
AUTO = "auto"  # a blank `replacement_reserve` in a file, since TOML has no word for nothing
MOST_FUNDS = 12
Year = Annotated[int, Field(ge=1, le=2200)]


class Fund(Settings):
    """Money with strings. A limit that is left out does not apply."""

    name: Annotated[str, Field(min_length=1, max_length=80)]
    amount: Amount
    first_year: Year | None = None
    last_year: Year | None = None
    boroughs: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    most_deprived: Annotated[float, Field(gt=0, le=1)] | None = None  # a part of the city's residents
    min_points: Annotated[float, Field(ge=0)] | None = None  # of a park, by the criteria


class AssetSettings(Settings):
    replacement: Literal["none", "first", "compete"] = setting(
        "none",
        Phrase("Worn-out amenities"),
        Phrase(
            "One that is due stops counting unless it is replaced. Replace those before anything new, most missed "
            "first; let them compete with new works; or ignore ages."
        ),
    )
    replacement_reserve: float | None = setting(
        0.0,
        Phrase("Part held back for amenities of unknown age"),
        Phrase(
            "Of each borough's money for projects. Left blank, or as `auto`, it is their likely need, up to half of "
            "that money. The plan does not spend it, pool it or count any gain from it."
        ),
        "fraction",
        blank=Phrase("The likely need"),
        ge=0,
        le=1,
    )
    funds: tuple[Fund, ...] = setting(
        (),
        Phrase("Funds"),
        Phrase(
            "Money on top of the budget. Each has a `name` and an `amount`, and may be limited by `first_year`, "
            "`last_year`, `boroughs`, `kinds`, `min_points` or `most_deprived`, a part of the residents such as 0.2."
        ),
        max_length=MOST_FUNDS,
    )

    @field_validator("replacement_reserve", mode="before")
    @classmethod
    def _auto_is_blank(cls, value: object) -> object:
        return None if value == AUTO else value

    @model_validator(mode="after")
    def _funds_have_their_own_names(self) -> Self:
        taken = {GENERAL_FUND}
        for number, fund in enumerate(self.funds, 1):
            name = fund.name.strip().casefold()
            if name in taken:
                raise ValueError(
                    tr(
                        "Fund {number} is called '{name}', like the budget or another fund. Give it a name of its own",
                        number=number,
                        name=fund.name,
                    )
                )
            taken.add(name)
        return self
