"""A site's designs as sets of projects. A numbered design is one project; the catalogue's can be combined."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ugs_core.model.mixes import Mixes, design_number, kinds_of
from ugs_core.settings.topics.designs import Designs
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.language import recorded


@dataclass(frozen=True, eq=False)
class DesignOptions:
    """What each design of a site consists of. Sites of one kind share one of these."""

    new: bool
    projects: tuple[tuple[str, ...], ...]  # by listed design, the keys of what is done
    names: Mapping[str, str]  # by key
    steps: Mapping[str, tuple[int, int]]  # by key, a design without it and the same design with it
    numbered: Designs | None = None
    kinds: tuple[str, ...] = ()  # the keys that can be mixed, in the order that numbers their designs
    most_kinds: int = 0  # in one design

    @property
    def last_design(self) -> int:
        if not self.kinds:
            return len(self.projects) - 1
        count = len(self.kinds)
        return design_number(range(count - self.most_kinds, count), count)

    def done(self, design: int) -> tuple[str, ...]:
        """The keys of what a design does, whether or not it is listed."""
        if design < len(self.projects):
            return self.projects[design]
        return (*self.projects[1], *(self.kinds[kind] for kind in kinds_of(int(design), len(self.kinds))))

    def does(self, design: int, key: str) -> bool:
        """Whether a design does this project in some form: numbered designs are all forms of one project."""
        return bool(self.done(design)) if self.numbered else key in self.done(design)

    def keeping(self, design: int, width: int) -> Bools:
        """[design] which of the first so many do at least what this one does."""
        if self.numbered:
            return np.asarray(np.arange(width) >= design)
        wanted = set(self.done(design))
        return np.isin(np.arange(width), [other for other, own in enumerate(self.projects) if wanted <= set(own)])

    def work(self, design: int) -> str:
        """What a design does, in words."""
        return " + ".join(map(self.names.__getitem__, self.done(design))) or self.nothing

    @property
    def nothing(self) -> str:
        """The words for doing nothing here."""
        return recorded("Not built") if self.new else recorded("Kept as it is")

    def design_with(self, keys: Iterable[str]) -> int | None:
        """The design that consists of just these projects, if there is one."""
        wanted = set(keys)
        if not wanted:
            return 0 if self.new else 1
        mixed = [number for number, key in enumerate(self.kinds) if key in wanted]
        if mixed:
            design = design_number(mixed, len(self.kinds))
            return design if design <= self.last_design and set(self.done(design)) == wanted else None
        return next((design for design, own in enumerate(self.projects) if set(own) == wanted), None)

    def having(self, key: str) -> list[int]:
        """The listed designs that include a project."""
        return [design for design, own in enumerate(self.projects) if key in own]

    def alike(self, key: str) -> list[int]:
        """The listed designs that do this project in some form."""
        return [design for design in range(len(self.projects)) if self.does(design, key)]

    def design_name(self, design: int) -> str:
        """The planner's name for a numbered design, or the names of the projects."""
        if self.numbered is None:
            return self.work(design) if self.done(design) else ""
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
    doubts: Mapping[str, np.ndarray] = field(default_factory=dict)  # the same, where a promise overrules a size
    # What is possible and offered among the designs that are not listed, if there are any.
    possible_mixes: Mixes | None = None
    offered_mixes: Mixes | None = None
    stated: Floats | None = None  # [site, design] the part of the cost that the city's register states
    setup: Floats | float = 0.0  # [site] the part that is a contract's set-up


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
