"""What a printed map is made of. Nothing here needs more than NumPy."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ugs_core.present.maps.legend import Key, Legend
from ugs_core.utils.arrays import Bools, Floats

Outline = tuple[Floats, Bools]  # the corners, and which of them start a ring or a line


@dataclass(frozen=True, eq=False)
class Areas:
    outlines: list[Outline]
    colours: list[str]
    edge: str = "none"
    width: float = 0
    alpha: float = 1

    @cached_property
    def extents(self) -> Floats:
        """[outline] its west, south, east and north."""
        return np.reshape([[*xy.min(axis=0), *xy.max(axis=0)] for xy, _ in self.outlines], (-1, 4))


@dataclass(frozen=True, eq=False)
class Raster:
    pixels: np.ndarray
    bounds: tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Dots:
    xy: Floats
    keys: list[Key]  # one for each
    growth: Floats


@dataclass(frozen=True, eq=False)
class Labels:
    """One that would cover an earlier one is left out."""

    xy: Floats
    texts: list[str]
    ranks: bool = False


Layer = Areas | Raster | Dots | Labels


@dataclass(frozen=True)
class SlideTexts:
    title: str
    captions: list[str]
    notice: str
    credits: str


@dataclass(frozen=True, eq=False)
class Sheet:
    layers: list[Layer]  # from the bottom up
    bounds: tuple[float, ...]
    stretch: float  # map units per metre
    legends: list[Legend]
    texts: SlideTexts
    slide: bool
    inches: tuple[float, float]
