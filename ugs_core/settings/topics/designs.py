"""The designs that a site can take."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ugs_core.settings.fields import AGES, Settings, setting
from ugs_core.utils.language import Phrase, counted

Theta = Annotated[tuple[Annotated[float, Field(ge=0, le=100)], ...], Field(min_length=1, max_length=8)]


class Designs(Settings):
    """The designs a site can take, from design 1 up."""

    theta: Theta = (0.0, 0.5, 1.0)
    theta_children: Theta | None = None
    theta_adults: Theta | None = None
    theta_seniors: Theta | None = None
    cost: tuple[Annotated[float, Field(ge=0, le=1000)], ...] | None = None  # multiples of the site's basic cost
    names: tuple[str, ...] | None = None

    def by_age(self) -> list[tuple[float, ...]]:
        return [getattr(self, f"theta_{age}") or self.theta for age in AGES]

    @model_validator(mode="after")
    def _same_length(self) -> Self:
        for key, values in self:
            if values is not None and len(values) != len(self.theta):
                raise ValueError(
                    counted(
                        len(values),
                        "{key} has {n} value but theta has {designs}. Give one value per design",
                        "{key} has {n} values but theta has {designs}. Give one value per design",
                        key=key,
                        designs=len(self.theta),
                    )
                )
        return self


class NewDesigns(Designs):
    theta: Theta = (0.75, 1.5, 3.0)


class DesignSettings(Settings):
    existing: Designs = setting(
        Designs(),
        Phrase("Designs of existing parks"),
        Phrase(
            "`theta`: the appeal each design adds (θ), where 0.5 means half as appealing again. `theta_children`, "
            "`theta_adults` and `theta_seniors` replace it for one age group. `cost`: multiples of the basic cost. "
            "`names`: what to call each design."
        ),
    )
    new: NewDesigns = setting(NewDesigns(), Phrase("Designs of new parks"), Phrase("The same keys as `existing`."))
    existing_theta_scale: float = setting(
        1.0,
        Phrase("Effect of improving a park (θ multiplier)"),
        Phrase("Multiplies every θ of existing parks, or what the catalogue's projects add to a park."),
        ge=0,
        le=10,
    )
    new_theta_scale: float = setting(
        1.0,
        Phrase("Appeal of new parks (θ multiplier)"),
        Phrase("Multiplies every θ of new parks, or the effect of the catalogue's new park."),
        ge=0,
        le=10,
    )
    site_designs: dict[str, Designs] = setting(
        {},
        Phrase("Designs of one site"),
        Phrase("By site id, the same keys as `existing`. They replace that site's list of designs."),
    )
