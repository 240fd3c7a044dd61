"""Finding the best-value works that one site could add to a plan."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ugs_core.model.mixes import Mixes, design_number, holding, values_of
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.problem import welfare
from ugs_core.planning.setup import Setup
from ugs_core.utils.arrays import Bools, Floats, Ints

LEAST_COST = 1e-9
NOBODY = 1e-9  # people


class Works(NamedTuple):
    """A design for a site, with the cost and the gain that it adds to the site's current design."""

    design: int
    cost: float
    gain: float  # people

    @property
    def rate(self) -> float:
        return self.gain / max(self.cost, LEAST_COST)


class Choices(NamedTuple):
    """The designs and the mixes of projects that one site may take."""

    allowed: Bools  # [design]
    mixes: Mixes | None  # of that site alone


class GrowingPlan:
    """The city's designs, to which works are added one site at a time. Gains are counted in unweighted people."""

    def __init__(self, setup: Setup, designs: Ints) -> None:
        self.designs = designs.copy()
        self._setup = setup
        self._by_channel = setup.visits.nearness.tocsc()
        self._people = setup.scope.residents.ravel()
        self._pull = setup.visits.nearness @ setup.sites.appeal_of(designs).ravel()

    def add(self, site: int, design: int) -> None:
        rows, added = self._added_pull(site, np.array([design]))
        self._pull[rows] += added[:, 0]
        self.designs[site] = design

    def best_value(self, site: int, choices: Choices, fits: Callable[[Ints], Bools] | None = None) -> Works | None:
        """Return the works with the most gain per unit of money at a site, or None if no works gain anybody.

        Only designs that keep what the site already has, and that `fits` accepts, are considered. In a catalogue too
        large to list, kinds of project are added one by one for as long as that raises the gain per unit of money.
        """
        best: Works | None = None
        designs = self._listed(site, choices)
        grown = int(self.designs[site])
        while True:
            designs = np.array([*designs, *_with_one_more_kind(grown, choices.mixes)], int)
            designs = designs if fits is None else designs[fits(designs)]
            gaining = [works for works in self.appraised(site, designs) if works.gain > NOBODY]
            leader = max(gaining, key=lambda works: works.rate, default=None)
            if leader is None or (best is not None and leader.rate <= best.rate):
                return best
            best = leader
            grown = leader.design
            designs = designs[:0]

    def appraised(self, site: int, designs: Ints) -> list[Works]:
        if not len(designs):
            return []
        rows, added = self._added_pull(site, designs)
        pull = self._pull[rows, None]
        gains = self._people[rows] @ (welfare(pull + added) - welfare(pull))
        costs = self.change_in(self._setup.sites.cost[site], site, designs)
        return list(map(Works, designs.tolist(), costs.tolist(), gains.tolist()))

    def change_in(self, table: Floats, site: int, designs: Ints) -> Floats:
        """Return how much each of `designs` would add to the site's current value in its [..., design] table."""
        both = np.append(designs, self.designs[site])
        repeated = np.broadcast_to(table[..., None, :], (*table.shape[:-1], len(both), table.shape[-1]))
        values = values_of(repeated, both)
        return np.asarray(values[..., :-1] - values[..., -1:])

    def _listed(self, site: int, choices: Choices) -> Ints:
        now = int(self.designs[site])
        keeping = self._setup.design_space.site_options[site].keeping(now, len(choices.allowed))
        listed = np.flatnonzero(choices.allowed & keeping)
        return np.asarray(listed[listed != now])

    def _added_pull(self, site: int, designs: Ints) -> tuple[Ints, Floats]:
        """Return the rows within reach of a site, and a [row, design] table of what each design adds to their pull."""
        ends = self._by_channel.indptr[site * AGE_GROUPS : (site + 1) * AGE_GROUPS + 1]
        entries = slice(ends[0], ends[-1])
        appeal = np.repeat(self.change_in(self._setup.sites.appeal[site], site, designs), np.diff(ends), axis=0)
        return self._by_channel.indices[entries], self._by_channel.data[entries, None] * appeal


def _with_one_more_kind(design: int, mixes: Mixes | None) -> Iterator[int]:
    if mixes is None or not mixes.usable.any():
        return
    [has] = holding(np.array([design]), mixes.count)
    for kind in np.flatnonzero(mixes.usable[0] & ~has):
        mix = has | (np.arange(mixes.count) == kind)
        if mix.sum() > 1 and mixes.permit(mix[None])[0]:
            yield design_number(np.flatnonzero(mix).tolist(), mixes.count)


def choices_at(site: int, allowed: Bools, mixes: Mixes | None) -> Choices:
    """Return one site's choices, taken from the [site, design] table and the mixes of several sites."""
    return Choices(allowed[site], None if mixes is None else mixes.at(np.array([site])))
