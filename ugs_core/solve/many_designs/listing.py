"""A problem with some of its mixes listed, which any method can then solve."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ugs_core.model.cover import Cover
from ugs_core.model.mixes import SINGLES, Mixes, added_by_kind, are_allowed, design_number, holding, kinds_of, paid_once
from ugs_core.model.problem import Problem
from ugs_core.utils.arrays import Bools, Floats, Ints

Designs = Sequence[Sequence[int]]  # by site


@dataclass(frozen=True, eq=False)
class Listing:
    """Columns for a [site, design] table: those that it has, and then further mixes."""

    mixes: Mixes | None  # None if the tables list every design
    allowed: Bools  # [site, column]
    designs: Ints  # [site, column] the design that each stands for
    width: int  # of the tables that it widens

    @classmethod
    def of(cls, allowed: Bools, mixes: Mixes | None) -> "Listing":
        """With the designs that the planner requires, and no other mix."""
        width = allowed.shape[1]
        bare = cls(mixes, allowed, np.tile(np.arange(width), (len(allowed), 1)), width)
        return bare if mixes is None else bare.with_solutions([mixes.required_designs()])

    def with_solutions(self, solutions: Iterable[Ints]) -> "Listing":
        """With the designs of these solutions, where they are allowed."""
        listed = self.allowed[:, : self.width]
        usable = [designs * are_allowed(designs, listed, self.mixes) for designs in solutions]
        return self.plus(np.transpose(usable).tolist()) if usable else self

    def plus(self, more: Designs) -> "Listing":
        """With these mixes too. Every design that it had keeps its column."""
        rows = []
        for had, wanted in zip(self.designs[:, self.width :].tolist(), more, strict=True):
            rows.append([design for design in dict.fromkeys([*had, *wanted]) if design >= self.width])
        further = np.zeros((len(rows), max(map(len, rows), default=0)), int)
        for row, designs in zip(further, rows, strict=True):
            row[: len(designs)] = designs
        allowed = np.hstack([self.allowed[:, : self.width], further > 0])
        return replace(self, allowed=allowed, designs=np.hstack([self.designs[:, : self.width], further]))

    def for_a_standard(self, cover: Cover) -> "Listing":
        """With every mix of the kinds that bear on a standard, alone and on top of each site's mixes so far."""
        if self.mixes is None:
            return self
        count = self.mixes.count
        gives_more = cover.gives[:, SINGLES] & ~cover.gives[:, [1]]
        bearing = np.flatnonzero(gives_more.any(axis=0)).tolist()
        extras = [set(own) for size in range(len(bearing) + 1) for own in itertools.combinations(bearing, size)]
        singles = list(range(self.width))[SINGLES]
        starts = np.column_stack(
            [self.mixes.required_designs(), self.designs[:, singles], self.designs[:, self.width :]]
        )
        solutions = []
        for column, extra in itertools.product(starts.T.tolist(), extras):
            numbers = {design: design_number(extra | set(kinds_of(design, count)), count) for design in set(column)}
            solutions.append(np.array([numbers[design] for design in column], int))
        return self.with_solutions(solutions)

    def widened(self, table: np.ndarray, sites: Ints | slice = slice(None)) -> np.ndarray:
        """A [..., row, design] table with a value for every column. `sites` gives each row's."""
        if self.mixes is None:
            return table
        holds = holding(self.designs[:, self.width :], self.mixes.count)[sites]  # [row, column, kind]
        if table.dtype == bool:
            further = (holds & table[..., None, SINGLES]).any(axis=-1)
        else:
            further = paid_once(table)[..., None] + np.einsum("...rk,rck->...rc", added_by_kind(table), holds)
        return np.concatenate([table, further], axis=-1)

    def listed(self, problem: Problem) -> Problem:
        """The problem with these columns as its designs, and no others."""
        return replace(
            problem,
            appeal=self.widened(problem.appeal, problem.site),
            allowed=self.allowed,
            constraints=replace(problem.constraints, usage=self.widened(problem.constraints.usage)),
            cover=None if problem.cover is None else self.cover(problem.cover),
            today=None if problem.today is None else self.columns_of(problem.today),
            mixes=None,
        )

    def cover(self, cover: Cover) -> Cover:
        return replace(cover, gives=self.widened(cover.gives, cover.site))

    def columns_of(self, designs: Ints) -> Ints:
        """A design that is not listed becomes its site's first allowed one."""
        matches = self.designs == designs[:, None]
        return np.asarray(np.where(matches.any(axis=1), matches.argmax(axis=1), self.allowed.argmax(axis=1)))

    def designs_of(self, columns: Ints) -> Ints:
        return self.designs[np.arange(len(columns)), columns]

    def padded(self, point: Floats) -> Floats:
        """A [site, column] mix from before some columns were added."""
        return np.pad(point, ((0, 0), (0, self.allowed.shape[1] - point.shape[1])))
