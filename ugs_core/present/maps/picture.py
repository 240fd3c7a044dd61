"""What a map shows, apart from how it is drawn: the web map and the PNG both take a Picture."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from ugs_core.city.city import City
from ugs_core.present.colours import Scale
from ugs_core.present.maps.legend import Legend
from ugs_core.utils.arrays import Floats
from ugs_core.utils.cache import StepCache

Bounds = tuple[float, float, float, float]  # west, south, east, north


@dataclass(frozen=True, eq=False)
class Fill:
    """The colour under the parks: by borough, or by demand point for street-block detail."""

    values: Floats
    scale: Scale
    by_borough: bool
    legend: Legend
    write: Callable[[float], str]
    by_people: bool = False  # paler where few live


@dataclass(frozen=True, eq=False)
class Marks:
    """Sites on a map: columns `key` (a position in the legend), `site_id`, `title`, `lines`, `lon` and `lat`.

    It may have `growth`, a factor for the key's size, and `number`, to write beside the mark.
    """

    table: pd.DataFrame
    legend: Legend

    @property
    def in_drawing_order(self) -> pd.DataFrame:
        """Small marks on top of large ones."""
        table = self.table.assign(growth=self.table.get("growth", 1.0), number=self.table.get("number", ""))
        return table.sort_values("growth", ascending=False, kind="stable")


@dataclass(frozen=True, eq=False)
class Picture:
    city: City
    cache: StepCache  # for the city's backdrop
    title: str
    fill: Fill | None = None
    marks: Marks | None = None
    captions: list[str] = field(default_factory=list)
    highlight: tuple[float, float] | None = None  # longitude and latitude
    window: Bounds | None = None  # in degrees, for a close view
    boroughs: tuple[int, ...] = ()  # those that it is about, if not all

    @property
    def legends(self) -> list[Legend]:
        return [part.legend for part in (self.marks, self.fill) if part is not None and part.legend.keys]
