"""Linear constraints on the choice of designs."""

from dataclasses import dataclass, replace

import numpy as np

from ugs_core.model.mixes import values_of
from ugs_core.utils.arrays import Bools, Floats, Ints

ROUNDING = 1e-11  # sums of money differ in their last digits with the order of addition


@dataclass(frozen=True, eq=False)
class Constraints:
    """For each constraint, the `usage` of the chosen designs adds up to no more than `upper`.

    Budgets, a cap on new parks and a distance from other plans all take this form. Where boroughs share a budget,
    `total`, each draws on it for the largest use of its budget constraints, and for at least its `floor`.
    """

    usage: Floats  # [constraint, site, design]
    upper: Floats  # [constraint]
    floor: Floats | None = None  # [borough]
    total: float = np.inf
    budgets: int = 1  # each borough's number of budget constraints; these come first

    @property
    def shared_rows(self) -> int:
        """How many constraints draw on the shared budget."""
        return 0 if self.floor is None else self.budgets * len(self.floor)

    @property
    def scale(self) -> Floats:
        """[constraint] the size against which an excess is measured."""
        return np.asarray(np.maximum(np.abs(self.upper), 1))

    def used(self, designs: Ints) -> Floats:
        return np.asarray(values_of(self.usage, designs).sum(axis=1))

    def least_usage(self, allowed: Bools) -> Floats:
        """[constraint, site, 1] of any allowed design."""
        return np.asarray(np.where(allowed, self.usage, np.inf).min(axis=2, keepdims=True))

    def drawn(self, used: Floats) -> Floats:
        """[..., borough] what each takes from the shared budget."""
        assert self.floor is not None
        by_budget = used[..., : self.shared_rows].reshape(*used.shape[:-1], self.budgets, len(self.floor))
        return np.asarray(np.maximum(by_budget.max(axis=-2), self.floor))

    def excess(self, used: Floats) -> Floats:
        """How far past the constraints each usage is, in fractions of their `scale`; 0 if within."""
        over = np.maximum((used - self.upper) / self.scale - ROUNDING, 0).sum(axis=-1)
        if self.floor is not None:
            overdrawn = self.drawn(used).sum(axis=-1) - self.total
            over = over + np.maximum(overdrawn / max(self.total, 1) - ROUNDING, 0)
        return np.asarray(over)

    def hold(self, designs: Ints) -> bool:
        return not self.excess(self.used(designs))

    def capped(self, money: float) -> "Constraints":
        """One borough's constraints, with a budget of at most this much."""
        upper = self.upper.copy()
        upper[: self.budgets] = np.minimum(upper[: self.budgets], money)
        return replace(self, upper=upper)

    def with_budgets(self, count: int) -> "Constraints":
        """One borough's constraints, with its first repeated until so many are budget constraints."""
        rows = np.append(np.zeros(count - self.budgets, int), np.arange(len(self.upper)))
        return replace(self, usage=self.usage[rows], upper=self.upper[rows], budgets=count)

    def affordable_for(self, borough: int, designs: Ints) -> float:
        """What a borough draws from the shared budget under these designs, plus all that is left in it."""
        drawn = self.drawn(self.used(designs))
        return float(drawn[borough] + max(self.total - drawn.sum(), 0))

    def plus(self, usage: Floats, upper: float) -> "Constraints":
        """These and one more. `usage` is [site, design]."""
        return replace(self, usage=np.concatenate([self.usage, usage[None]]), upper=np.append(self.upper, upper))
