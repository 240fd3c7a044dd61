"""Where parks may go, and the planner's decisions on single sites."""

from typing import Annotated, Literal

from pydantic import Field

from ugs_core.settings.fields import Amount, Settings, setting
from ugs_core.utils.language import Phrase


class AddedSite(Settings):
    """A candidate site of the planner's own."""

    id: Annotated[str, Field(min_length=1)]
    name: str = ""
    lon: Annotated[float, Field(ge=-180, le=180)]
    lat: Annotated[float, Field(ge=-90, le=90)]
    area_m2: Annotated[float, Field(gt=0, le=1e9)] = 10_000
    cost: Amount | None = None


class SiteSettings(Settings):
    propose_sites: int = setting(
        0,
        Phrase("Sites to propose per borough"),
        Phrase(
            "The site finder adds this many candidates where a park would help most. The solver chooses among them."
        ),
        ge=0,
        le=1000,
    )
    propose_area_m2: float = setting(
        10_000.0, Phrase("Size of a proposed park"), Phrase("Sets its cost and its reach."), "m²", ge=1, le=1e7
    )
    propose_spacing: float = setting(
        250.0,
        Phrase("Space between proposed sites"),
        Phrase("The least straight line between two of them."),
        "m",
        ge=0,
        le=5000,
    )
    propose_from: Literal["grid", "lots"] = setting(
        "grid",
        Phrase("Where to look"),
        Phrase("A 100 m grid over inhabited land, or those of the city's vacant lots that are large enough."),
    )
    max_new_parks: int | None = setting(
        None, Phrase("Most new parks per borough"), Phrase("No cap if it is left out."), ge=0, le=100_000
    )
    added_sites: tuple[AddedSite, ...] = setting(
        (),
        Phrase("Sites of your own"),
        Phrase("Each with `id`, `lon` and `lat`, and if known `name`, `area_m2` and `cost` (of design 1)."),
    )
    require: tuple[str, ...] = setting(
        (),
        Phrase("Required sites"),
        Phrase("Ids of sites that must be built or, if they exist, improved; or `SITE:KIND` for one project."),
    )
    forbid: tuple[str, ...] = setting(
        (),
        Phrase("Forbidden sites"),
        Phrase("Ids of sites that must stay as they are; or `SITE:KIND` for one project."),
    )
    fix: dict[str, int] = setting({}, Phrase("Fixed designs"), Phrase("By site id, the design it must take."))
