"""The catalogue of projects, and where new parks go."""

import re
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ugs_core.settings.fields import AGES, Amount, Settings, setting
from ugs_core.utils.errors import listing
from ugs_core.utils.language import Phrase, recorded, tr

KIND_KEY = r"[a-z][a-z0-9_]{0,39}"
MOST_KINDS = 50  # so that the number of every design is exact in a spreadsheet
USUAL_LIFE = 20  # years
SHORTER_LIVES = {"exercise": 15}
Effect = Annotated[float, Field(ge=0, le=100)]
Area = Annotated[float, Field(ge=0, le=1e9)]


class ProjectKind(Settings):
    """One row of the catalogue. An amenity adds its effect to a park's appeal; other works add that part of it."""

    name: Annotated[str, Field(max_length=80)] = ""
    works: Literal["amenity", "renewal", "new_park"] = "amenity"
    cost: Amount
    cost_per_m2: Amount = 0
    up_to_m2: Area | None = None  # the most area that is charged
    upkeep: Amount = 0  # yearly
    # Of an amenity, in years. A row without one is written as it was before rows had lives.
    life: Annotated[float, Field(ge=1, le=200)] | None = Field(None, exclude_if=lambda life: life is None)
    least_park_m2: Area = 0
    room_m2: Area = 0
    children: Effect = 0
    adults: Effect = 0
    seniors: Effect = 0
    offered: bool = True  # if not, those that parks have still count in their appeal
    needs_data: bool = False  # offer it only if the city says which parks have one
    source: str = ""  # of the effects; without one they are shown as assumed
    cost_source: str = ""
    effect_factor: float = setting(
        1.0, Phrase("Factor for its effects"), Phrase("Multiplies its effects."), ge=0, le=20
    )
    cost_factor: float = setting(1.0, Phrase("Factor for its cost"), Phrase("Multiplies its cost."), ge=0.01, le=20)

    @property
    def effects(self) -> list[float]:
        return [self.effect_factor * getattr(self, age) for age in AGES]

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        if not self.cost and not self.cost_per_m2 and self.works != "new_park":
            raise ValueError(tr("it costs nothing, so every park would get one. Give it a cost or a cost_per_m2"))
        return self


def kind_name(key: str, kind: ProjectKind | None = None) -> str:
    return (kind.name if kind else "") or key.replace("_", " ").capitalize()


def life_of(key: str, kind: ProjectKind) -> float:
    return kind.life or SHORTER_LIVES.get(key, USUAL_LIFE)


def replacement_key(key: str) -> str:
    return f"replace_{key}"


def project_names(catalogue: Mapping[str, ProjectKind]) -> dict[str, str]:
    """By key, the name of each kind of project, and then of each amenity's replacement."""
    names = {key: kind_name(key, kind) for key, kind in catalogue.items()}
    for key, kind in catalogue.items():
        if kind.works == "amenity":
            names.setdefault(replacement_key(key), recorded("{kind} (replacement)", kind=names[key]))
    return names


class ProjectSettings(Settings):
    catalogue: dict[str, ProjectKind] = setting(
        {},
        Phrase("Catalogue of projects"),
        Phrase(
            "By key, the kinds of project that parks can take, several to a park. If it is empty, each park takes one "
            "numbered design."
        ),
    )
    max_projects_per_park: int | None = setting(
        None,
        Phrase("Most projects in one park"),
        Phrase("A new park itself does not count. No cap if it is left out."),
        ge=1,
        le=20,
    )
    amenity_room: float = setting(
        0.5,
        Phrase("Part of a park that amenities may take"),
        Phrase("Those that it already has count too."),
        "fraction",
        ge=0,
        le=1,
    )
    project_span: float = setting(
        600.0,
        Phrase("Length of park that one project serves"),
        Phrase("In a longer park, such as a canal bank, an amenity or a renewal counts for this part of its length."),
        "m",
        ge=50,
        le=1e5,
    )
    no_projects_in: tuple[str, ...] = setting(
        (),
        Phrase("Types of park that take no project"),
        Phrase(
            "Values of the parks' `type` column, such as traffic island. "
            "The city's own table of what is a park overrules those that a preset lists."
        ),
    )
    needs_evidence: bool = setting(
        False,
        Phrase("Offer only what the data supports"),
        Phrase(
            "An amenity is offered only where the park is known to lack one. A place gets no works if its type or "
            "status is not a park's, or is not recognised. You can still require any of them."
        ),
    )
    project_costs: dict[str, Amount] = setting(
        {},
        Phrase("Costs of single projects"),
        Phrase("By `SITE:KIND`, the capital cost to use in place of the computed one."),
    )
    new_parks_on: Literal["candidates", "lots"] = setting(
        "candidates",
        Phrase("Where new parks go"),
        Phrase(
            "On the city's candidates as they are given; or on its vacant lots, and without those on one area to "
            "search in each zone."
        ),
    )
    search_area_share: float = setting(
        1.0,
        Phrase("Most money for sites still to be found"),
        Phrase(
            "The part of the plan's money that may go to new parks in areas to search, or on car parks and brownfield "
            "from the map. Promises, a reserve for new parks and funds for new parks can take it higher."
        ),
        "fraction",
        ge=0,
        le=1,
    )
    new_park_m2: float = setting(
        4000.0,
        Phrase("Size of a new park"),
        Phrase("For an area to search, or a lot of unknown size."),
        "m²",
        ge=1,
        le=1e7,
    )

    @model_validator(mode="after")
    def _catalogue_is_sound(self) -> Self:
        for key in self.catalogue:
            if not re.fullmatch(KIND_KEY, key) or re.fullmatch(r"design_\d+", key):
                raise ValueError(
                    tr(
                        "The catalogue's key '{key}' cannot be used. Write it in small letters, digits and _, like "
                        "dog_run",
                        key=key,
                    )
                )
        founding = [key for key, kind in self.catalogue.items() if kind.works == "new_park"]
        if len(founding) > 1:
            raise ValueError(tr("The catalogue's rows {list} all build a new park. Keep one", list=listing(founding)))
        if len(self.catalogue) > MOST_KINDS:
            raise ValueError(
                tr(
                    "The catalogue has {count} kinds, and {most} is the most. Merge those that are alike",
                    count=len(self.catalogue),
                    most=MOST_KINDS,
                )
            )
        return self
