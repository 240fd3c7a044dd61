"""The city's own priorities: the criteria by which homes and parks get points."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from ugs_core.settings.fields import Settings, setting
from ugs_core.utils.language import Phrase, tr

MOST_CRITERIA = 20
PARK_COLUMNS = ("site_id", "name", "points", "rank")  # of points.csv
TAKEN_NAMES = (*PARK_COLUMNS, "notice")
CriterionLayer = Literal["indicators", "demand", "parks", "boroughs"]
CRITERION_LAYERS = get_args(CriterionLayer)
PointCount = Annotated[float, Field(gt=0, le=1000)]


class Band(Settings):
    """The points for a value that is `at` this one, or worse."""

    at: float
    points: PointCount


class Criterion(Settings):
    """Points for the worst part of a column's rows, or else for the worst of the `bands` that a value reaches."""

    column: Annotated[str, Field(min_length=1, max_length=300)]
    worse: Literal["high", "low"] = "high"
    worst_part: Annotated[float, Field(gt=0, lt=1)] = 0.4
    points: PointCount = 1
    bands: Annotated[tuple[Band, ...], Field(max_length=20)] = ()
    layer: CriterionLayer | None = None  # needed only if several have the column
    name: Annotated[str, Field(max_length=80)] = ""

    @property
    def title(self) -> str:
        return self.name.strip() or self.column

    @property
    def most_points(self) -> float:
        return max((band.points for band in self.bands), default=self.points)

    @property
    def bands_from_mildest(self) -> list[Band]:
        return sorted(self.bands, key=lambda band: band.at, reverse=self.worse == "low")

    @model_validator(mode="after")
    def _worse_bands_have_more_points(self) -> Self:
        points = [band.points for band in self.bands_from_mildest]
        if points != sorted(points) or len({band.at for band in self.bands}) < len(points):
            raise ValueError(
                tr(
                    "The bands of '{name}' must differ, and a worse one cannot have fewer points. Correct them, or "
                    "which end is worse",
                    name=self.title,
                )
            )
        return self


class CriteriaSettings(Settings):
    criteria: tuple[Criterion, ...] = setting(
        (),
        Phrase("Criteria"),
        Phrase(
            "Each gives `points` to the `worst_part` of a `column` of the homes, parks, boroughs or indicators, where "
            "`worse` is high or low; or it has fixed `bands`."
        ),
        max_length=MOST_CRITERIA,
    )
    points_weight: float = setting(
        0.0,
        Phrase("Extra weight for the most points"),
        Phrase(
            "A resident with no points counts once in the plan. One with every point counts this many times more, and "
            "the others in between. At 0, points rank the parks but do not steer the plan."
        ),
        ge=0,
        le=20,
    )
    priority_points: float | None = setting(
        None,
        Phrase("Points that make a priority resident"),
        Phrase("For the results, not the plan. If blank, the number that comes nearest to a fifth of the residents."),
        in_plans=False,
        gt=0,
        le=20_000,
    )

    @model_validator(mode="after")
    def _criteria_have_their_own_names(self) -> Self:
        taken = set(TAKEN_NAMES)
        for number, criterion in enumerate(self.criteria, 1):
            if criterion.title in taken:
                raise ValueError(
                    tr(
                        "Criterion {number} is called '{name}', like another one or a column of points.csv. Give it a "
                        "name of its own",
                        number=number,
                        name=criterion.title,
                    )
                )
            taken.add(criterion.title)
        return self
