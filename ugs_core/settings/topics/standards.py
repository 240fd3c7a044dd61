"""Standards of access, and whether to plan for one."""

from functools import reduce
from typing import Annotated, Literal

from pydantic import Field

from ugs_core.settings.fields import AGE_NAMES, AGES, Settings, setting
from ugs_core.utils.errors import with_and
from ugs_core.utils.language import Phrase, formatted, recorded, tr, translated

Age = Literal["children", "adults", "seniors"]


class Rule(Settings):
    """A park of this size, with this amenity if one is named, within this distance."""

    area_m2: Annotated[float, Field(ge=0, le=1e9)] = 0
    amenity: str = ""
    metres: Annotated[float, Field(gt=0, le=5000)] = 400

    def __str__(self) -> str:
        size = (
            formatted(self.area_m2 / 1e4, "g") + " " + tr("ha")
            if self.area_m2 >= 5000
            else formatted(self.area_m2, ",.0f") + " m²"
        )
        park = tr("a park of {size}", size=size) if self.area_m2 else tr("a park")
        if self.amenity:
            amenity = translated(self.amenity.replace("_", " ").capitalize()).lower()
            return tr("{park} with a {amenity} within {metres:,.0f} m", park=park, amenity=amenity, metres=self.metres)
        return tr("{park} within {metres:,.0f} m", park=park, metres=self.metres)


class Standard(Rule):
    name: Annotated[str, Field(max_length=80)] = recorded("Your standard")
    ages: Annotated[tuple[Age, ...], Field(min_length=1)] = ("children", "adults", "seniors")
    straight_line: bool = False  # to the edge, with no detour; otherwise walks are measured as in the plan
    large_parks: bool = True  # the context layer counts
    or_else: tuple[Rule, ...] = ()
    and_also: tuple[Rule, ...] = ()

    @property
    def requirements(self) -> list[list[Rule]]:
        """Each must be met, by any one of its rules."""
        first = Rule(area_m2=self.area_m2, amenity=self.amenity, metres=self.metres)
        return [[first, *self.or_else], *([rule] for rule in self.and_also)]

    def __str__(self) -> str:
        def either(first: str, second: str) -> str:
            return tr("{first} or {second}", first=first, second=second)

        rules = with_and(reduce(either, map(str, rules)) for rules in self.requirements)
        whom = (
            tr("everyone")
            if set(self.ages) == set(AGES)
            else with_and(str(AGE_NAMES[age]).lower() for age in self.ages)
        )
        if self.straight_line:
            return tr(
                "{name}: for {whom}, {rules}, in a straight line.", name=translated(self.name), whom=whom, rules=rules
            )
        return tr("{name}: for {whom}, {rules}, on foot.", name=translated(self.name), whom=whom, rules=rules)


STANDARDS = {
    "ten_minute": Standard(name=recorded("Ten-minute walk")),
    "who": Standard(name=recorded("WHO standard"), area_m2=5000, metres=300, straight_line=True),
    "natural_england": Standard(
        name=recorded("Natural England standard"),
        area_m2=5000,
        metres=200,
        straight_line=True,
        and_also=(Rule(area_m2=20_000, metres=300), Rule(area_m2=100_000, metres=1000)),
    ),
    "playground": Standard(name=recorded("Playground near every child"), amenity="playground", ages=("children",)),
}


class StandardSettings(Settings):
    objective: Literal["visits", "standard"] = setting(
        "visits",
        Phrase("Plan for"),
        Phrase("The most visits; or the most people up to the standard, with ties broken by visits."),
    )
    standard: Literal["ten_minute", "who", "natural_england", "playground", "own"] = setting(
        "ten_minute", Phrase("Standard of access"), Phrase("Who meets it is reported, whatever the plan is for.")
    )
    own_standard: Standard = setting(
        Standard(),
        Phrase("A standard of your own"),
        Phrase(
            "`area_m2`, `amenity`, `metres`, `ages`, `name`, `straight_line`, `large_parks`; and more rules in "
            "`or_else` and `and_also`."
        ),
    )
    standard_money: float = setting(
        1.0,
        Phrase("Money that goes to the standard first"),
        Phrase(
            "When planning for the standard: the part of the money for projects that may go to it. The rest buys "
            "visits."
        ),
        "fraction",
        ge=0,
        le=1,
    )
