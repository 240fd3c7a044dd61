"""How residents choose a park."""

from typing import Any

from ugs_core.settings.fields import Settings, setting
from ugs_core.utils.language import Phrase


def _beta(default: float, title: str) -> Any:
    about = Phrase(
        "How fast a park loses its appeal to them as it gets farther. At 1, twice as far is half as appealing; at 2, a "
        "quarter."
    )
    return setting(default, title, about, ge=0, le=10)


def _base(title: str) -> Any:
    return setting(1.0, title, Phrase("Of one hectare with no amenities."), ge=0.01, le=100)


class PeopleSettings(Settings):
    beta_children: float = _beta(1.5, Phrase("Dislike of walking: children (β)"))
    beta_adults: float = _beta(1.0, Phrase("Dislike of walking: adults (β)"))
    beta_seniors: float = _beta(1.5, Phrase("Dislike of walking: seniors (β)"))
    no_choice_scale: float = setting(
        1.0,
        Phrase("Pull of staying home (no-choice scale)"),
        Phrase(
            "How appealing it is to visit no park. At 1 it equals an average park at the no-choice distance; higher "
            "values lower every share."
        ),
        ge=0.001,
        le=1000,
    )
    no_choice_distance: float = setting(
        1000.0,
        Phrase("No-choice distance"),
        Phrase("An average park this far away is as appealing as staying home."),
        "m",
        ge=1,
        le=10_000,
    )
    area_exponent: float = setting(
        0.0,
        Phrase("How much size matters (area exponent)"),
        Phrase(
            "Appeal is multiplied by hectares to this power. The paper's 0 ignores size, which flatters small parks."
        ),
        ge=-1,
        le=2,
    )
    attractiveness_exponent: float = setting(
        1.0,
        Phrase("How much attractiveness matters"),
        Phrase("A site's score, over its borough's mean, is raised to this power."),
        ge=-2,
        le=5,
    )
    context_places: bool = setting(
        False,
        Phrase("Count large parks, shores and paths"),
        Phrase("People also go to the places in the city's context layer, at no cost to any borough."),
    )
    cross_borders: bool = setting(
        False,
        Phrase("Let people cross borough lines"),
        Phrase("Each borough then plans with its neighbours' parks as they are today, and the city is scored as one."),
    )

    distance_offset: float = setting(
        1.0,
        Phrase("Distance that feels like next door (offset)"),
        Phrase("Added to every walk, so that a park across the street does not outweigh all others."),
        "m",
        ge=1,
        le=5000,
    )

    small_park_m2: float = setting(
        0.0,
        Phrase("Size below which appeal fades"),
        Phrase("A smaller park loses appeal in proportion to its area."),
        "m²",
        ge=0,
        le=1e6,
    )

    base_children: float = _base(Phrase("Appeal of a plain park: children"))

    base_adults: float = _base(Phrase("Appeal of a plain park: adults"))

    base_seniors: float = _base(Phrase("Appeal of a plain park: seniors"))
