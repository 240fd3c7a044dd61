"""A site's designs as sets of projects. A numbered design is one project; the catalogue's can be combined."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ugs_core.settings.topics.designs import Designs
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.language import recorded


@dataclass(frozen=True, eq=False)
class DesignOptions:
    """What each design of a site consists of. Sites of one kind share one of these."""

    new: bool
    projects: tuple[tuple[str, ...], ...]  # by design, the keys of what is done
    names: Mapping[str, str]  # by key
    steps: Mapping[str, tuple[int, int]]  # by key, a design without it and the same design with it
    numbered: Designs | None = None

    def work(self, design: int) -> str:
        """What a design does, in words."""
        return " + ".join(map(self.names.__getitem__, self.projects[design])) or self.nothing

    @property
    def nothing(self) -> str:
        """The words for doing nothing here."""
        return recorded("Not built") if self.new else recorded("Kept as it is")

    def design_with(self, keys: Iterable[str]) -> int | None:
        """The design that consists of just these projects, if there is one."""
        wanted = set(keys)
        if not wanted:
            return 0 if self.new else 1
        return next((design for design, own in enumerate(self.projects) if set(own) == wanted), None)

    def having(self, key: str) -> list[int]:
        """The designs that include a project."""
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
class DesignTable:
    """The designs of some sites, with arrays as in `Sites`."""

    site_options: list[DesignOptions]
    cost: Floats
    upkeep: Floats
    appeal: Floats
    possible: Bools  # there is room for it, and it repeats nothing
    offered: Bools
    obstacles: Mapping[str, np.ndarray] = field(default_factory=dict)  # by key and site, why a kind is not offered


def numbered_work(design: int, new: bool) -> str:
    """What a numbered design does, in words."""
    if new:
        return recorded("New park, design {design}", design=design)
    return recorded("Improved, design {design}", design=design)


def numbered_options(designs: Designs, new: bool) -> DesignOptions:
    """The options of a site with numbered designs. Each design past today's is one project."""
    today = 0 if new else 1
    names = {}
    steps = {}
    for design in range(today + 1, len(designs.theta) + 1):
        work = numbered_work(design, new)
        own_name = designs.names[design - 1] if designs.names else ""
        key = f"design_{design}"
        names[key] = recorded("{work} ({name})", work=work, name=own_name) if own_name else work
        steps[key] = (today, design)
    no_projects = ((),) * (today + 1)
    return DesignOptions(new, (*no_projects, *((key,) for key in names)), names, steps, designs)
