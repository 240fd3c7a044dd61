"""Looking for good designs that can be paid for. It proves nothing.

Each step takes what every design would add, all other sites being as they are, as if those gains added up.
"""

from collections.abc import Sequence

import numpy as np

from ugs_core.model.payers import Calendar, Payers
from ugs_core.model.problem import Problem
from ugs_core.model.spacing import built_among
from ugs_core.solve.evaluation import EstimatingEvaluator, Trial
from ugs_core.solve.funded.payments import exhausted_sources
from ugs_core.solve.funded.programme import PaidProgramme, Prices
from ugs_core.utils.arrays import Bools, Floats, Ints

PRICING_ROUNDS = 8  # in which designs that pay are taken in
DAMPING = (1.5, 2, 2.5, 3)  # by which each new estimate of the gains counts for less
MOST_CANDIDATES = 450  # designs beside one of each site, in one step
NODES_FOR_YEARS = 1000


class PaidSearch:
    """For a problem that lists all its designs. The first of the `starts` must be a solution, its years apart.

    With a `calendar`, a solution must also fit in the years.
    """

    def __init__(self, problem: Problem, payers: Payers, calendar: Calendar | None, starts: Sequence[Ints]) -> None:
        self.problem = problem
        self.payers = payers
        self._calendar = calendar
        self.constraints = problem.constraints  # and then one for each crowd of new parks that is met
        self.prices = Prices(np.zeros(len(payers.amount)), np.zeros(0))
        self._evaluator = EstimatingEvaluator(problem)
        self._sites = np.arange(len(problem.allowed))
        self._taken = np.zeros(problem.allowed.shape, bool)
        self._steps: set[tuple[bytes, int, float]] = set()
        self.best = self._evaluator.trial(starts[0])
        for designs in starts[1:]:
            self.consider(designs)

    def trial(self, designs: Ints) -> Trial:
        return self._evaluator.trial(designs)

    def consider(self, designs: Ints) -> None:
        """Keep these designs if they are the best solution so far."""
        spacing = self.problem.spacing
        for crowd in () if spacing is None else spacing.crowds(designs):
            self.constraints = self.constraints.plus(built_among(crowd, self.problem.allowed.shape[1]), 1)
        is_better = self.problem.permits(designs) and self.problem.value(designs) > self.best.value
        if is_better and not exhausted_sources(self.payers, designs) and self.has_years(designs):
            self.best = self._evaluator.trial(designs)

    def has_years(self, designs: Ints) -> bool:
        if self._calendar is None:
            return True
        chosen = designs[:, None] == np.arange(self.problem.allowed.shape[1])
        return bool(self.programme(np.zeros(chosen.shape), chosen).solved(1, NODES_FOR_YEARS).solutions)

    def settle_prices(self) -> Trial:
        """Find prices at which about all the money is wanted. Returns designs that would be chosen at them."""
        trial = self.best
        gains = trial.gains
        for damping in DAMPING:
            trial = self._evaluator.trial(self._relaxed(gains).argmax(axis=1))
            estimate = trial.worth - trial.worth[self._sites, self.best.designs][:, None]
            gains = gains + (estimate - gains) / damping
        self._relaxed(gains)
        return trial

    def improve(self, around: Trial, enough: float, nodes: int, reluctance: float = 0.0) -> None:
        """One step from any designs. A change must gain this part more than it seems to, as gains overlap."""
        step = (around.designs.tobytes(), nodes, reluctance)
        if step in self._steps:
            return
        self._steps.add(step)
        gains = around.gains - reluctance * np.abs(around.gains)
        loss = self._loss(gains)
        last = min(len(loss) + MOST_CANDIDATES, loss.size - 1)
        candidates = self.problem.allowed & (loss <= np.partition(loss.ravel(), last)[last])
        candidates[self._sites, self.best.designs] = True
        candidates[self._sites, around.designs] = True
        known = 0
        while known < len(self.constraints.upper):
            known = len(self.constraints.upper)
            programme = self.programme(gains, candidates)
            for values in programme.solved(enough * programme.scale, nodes).solutions:
                self.consider(programme.designs(values))

    def programme(self, gains: Floats, candidates: Bools) -> PaidProgramme:
        programme = PaidProgramme(gains, candidates, self.constraints, self.payers)
        if self._calendar is not None:
            programme.keep_to(self._calendar, self.payers)
        return programme

    def _loss(self, gains: Floats) -> Floats:
        """[site, design] by how much each falls short of its site's best, at the prices."""
        net = np.where(self.problem.allowed, gains - self.prices.charge(self.payers, self.constraints), -np.inf)
        return np.asarray(net.max(axis=1, keepdims=True) - net)

    def _relaxed(self, gains: Floats) -> Floats:
        """[site, design] the best mix of designs, whose prices it keeps."""
        self._taken[self._sites, self.best.designs] = True
        if not self.prices.sources.any():
            rate = gains / np.maximum(self.payers.cost.sum(axis=0), 1e-9)
            self._taken[self._sites, np.where(self.problem.allowed, rate, -np.inf).argmax(axis=1)] = True
        point: Floats = np.eye(gains.shape[1])[self.best.designs]
        for _ in range(PRICING_ROUNDS):
            programme = PaidProgramme(gains, self._taken.copy(), self.constraints, self.payers)
            found = programme.relaxed()
            if found is None:  # rounding: the best designs are among those taken
                break
            point = programme.point(found.values)
            self.prices = programme.prices(found)
            wanted = self._loss(gains).argmin(axis=1)
            if self._taken[self._sites, wanted].all():
                break
            self._taken[self._sites, wanted] = True
        return point
