"""A site's designs as sets of projects. A numbered design is one project; the catalogue's can be combined."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ugs_core.basics.arrays import Bools, Floats
from ugs_core.basics.language import recorded
from ugs_core.settings.topics.designs import Designs


@dataclass(frozen=True, eq=False)
class Menu:
    new: bool
    projects: tuple[tuple[str, ...], ...]  # by design, the keys of what is done
    names: Mapping[str, str]  # by key
    steps: Mapping[str, tuple[int, int]]  # by key, a design without it and the same design with it
    numbered: Designs | None = None

    def work(self, design: int) -> str:
        return " + ".join(map(self.names.__getitem__, self.projects[design])) or self.nothing

    @property
    def nothing(self) -> str:
        return recorded("Not built") if self.new else recorded("Kept as it is")

    def design_with(self, keys: Iterable[str]) -> int | None:
        if not (wanted := set(keys)):
            return int(not self.new)
        return next((design for design, own in enumerate(self.projects) if set(own) == wanted), None)

    def having(self, key: str) -> list[int]:
        return [design for design, own in enumerate(self.projects) if key in own]

    def alike(self, key: str) -> list[int]:
        """The designs that do this project in some form: numbered designs are all forms of one project."""
        return [design for design, own in enumerate(self.projects) if own] if self.numbered else self.having(key)

    def design_name(self, design: int) -> str:
        """The planner's name for a numbered design, or the names of the projects."""
        if self.numbered is None:
            return self.work(design) if self.projects[design] else ""
        return self.numbered.names[design - 1] if self.numbered.names and design else ""


@dataclass(frozen=True, eq=False)
class Options:
    """The designs of some sites, as in `Sites`."""

    menus: list[Menu]
    cost: Floats
    upkeep: Floats
    appeal: Floats
    possible: Bools  # there is room for it, and it repeats nothing
    offered: Bools
    obstacles: Mapping[str, np.ndarray] = field(default_factory=dict)  # by key and site, why a kind is not offered


def numbered_menu(designs: Designs, new: bool) -> Menu:
    today, names = int(not new), {}
    for design in range(today + 1, len(designs.theta) + 1):
        own = f" ({designs.names[design - 1]})" if designs.names and designs.names[design - 1] else ""
        work = (
            recorded("New park, design {design}", design=design)
            if new
            else recorded("Improved, design {design}", design=design)
        )
        names[f"design_{design}"] = work + own
    steps = {key: (today, design) for design, key in enumerate(names, today + 1)}
    return Menu(new, ((),) * (today + 1) + tuple((key,) for key in names), names, steps, designs)
