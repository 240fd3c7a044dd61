"""Colours that people with any common colour blindness can tell apart. Ramps are ColorBrewer's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.language import tr

INK = "#1f2a28"
MUTED = "#5d6b67"
LAND = "#faf8f2"
NO_DATA = "#d9d9d9"
ACCENT = "#0b6e5a"
BLUES = ("#f1f6fc", "#d5e4f4", "#aecde8", "#7fb1d9", "#4f90c6", "#2a6aad")
PURPLES = ("#f4f2f8", "#dcdaec", "#bcbddc", "#9e9ac8", "#756bb1", "#54278f")
POOR_TO_GOOD = ("#b2182b", "#ef8a62", "#fddbc7", "#d1e5f0", "#92c5de", "#4393c3")
LOSS_TO_GAIN = ("#b2182b", "#ef8a62", "#fddbc7", "#f0f0f0", "#c3dcec", "#67a9cf", "#2166ac")
NEED = ("#eeebf3", "#d9d2e9", "#b9abd6", "#937cbd", "#664a9a")
WATER = "#a0d0f8"
PARK = "#b5d8a3"
PARK_EDGE = "#6f9e5c"
STREET = "#b3ada0"
IMPROVED = ("#2fb58a", "#00402f")
BUILT = ("#ffe08a", "#f59e0b", "#9a3b00")
KINDS_OF_WORK = ("#d55e00", "#0072b2", "#882255", "#cc79a7", "#3b3b3b", "#009e73", "#98a050", "#56b4e9")
SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#3b3b3b", "#56b4e9", "#d55e00")


def allocation_colour(allocation: str) -> str:
    """The same in every chart."""
    return dict(zip(("baseline", "fair", "proportional", "citywide", "equity"), SERIES, strict=False)).get(
        allocation, "#aab3b0"
    )


def ramp(colours: Sequence[str], count: int) -> list[str]:
    """`count` colours spaced evenly along a ramp."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]).T
    places = np.linspace(len(colours) - 1, 0, count)[::-1]
    mixed = np.array([np.interp(places, range(len(colours)), channel) for channel in channels]).T
    return ["#" + bytes(row.round().astype(int).tolist()).hex() for row in mixed]


@dataclass(frozen=True)
class Scale:
    """Classes of values, each with a colour."""

    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    names: tuple[str, ...] = ()

    @classmethod
    def spanning(cls, values: Floats, colours: Sequence[str]) -> "Scale":
        known = values[np.isfinite(values)]
        tails = 2 if len(known) > 200 else 0  # a few odd points should not set the scale
        low, high = np.percentile(known, [tails, 100 - tails]) if len(known) else (0.0, 0.0)
        step = _round_up((high - low) / len(colours) or abs(high) / 10 or 1)
        breaks = step * np.arange(np.floor(low / step) + 1, max(np.ceil(high / step), np.floor(low / step) + 2))
        return cls(tuple(breaks), tuple(ramp(colours, len(breaks) + 1)))

    @classmethod
    def around_zero(cls, values: Floats, *, more_is_better: bool = True) -> "Scale":
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        step = _round_up(np.percentile(sizes, 95) / 4 if len(sizes) else 0.01)
        colours = LOSS_TO_GAIN if more_is_better else LOSS_TO_GAIN[::-1]
        return cls(tuple(step * np.array([-3, -1, -0.2, 0.2, 1, 3])), colours)

    def classify(self, values: Floats) -> Ints:
        """Each value's class; one past the last for a missing value."""
        return np.where(np.isfinite(values), np.digitize(values, self.breaks), len(self.colours))

    def paint(self, values: Floats) -> list[str]:
        return [(*self.colours, NO_DATA)[number] for number in self.classify(values)]

    def labels(self, write: Callable[[float], str]) -> list[str]:
        if self.names:
            return list(map(str, self.names))
        edges = [write(edge) for edge in self.breaks]
        return [
            tr("under {high}", high=edges[0]),
            *(tr("{low} to {high}", low=a, high=b) for a, b in pairwise(edges)),
            tr("{low} or more", low=edges[-1]),
        ]


def _round_up(size: float) -> float:
    power = 10 ** np.floor(np.log10(size))
    return float(next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= size * 0.999))
