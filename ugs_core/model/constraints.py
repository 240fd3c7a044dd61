"""Linear constraints on the choice of designs."""

from dataclasses import dataclass, replace

import numpy as np

from ugs_core.model.mixes import values_of
from ugs_core.utils.arrays import Bools, Floats, Ints

ROUNDING = 1e-11  # sums of money differ in their last digits with the order of addition


@dataclass(frozen=True, eq=False)
class Constraints:
    """For each constraint, the `usage` of the chosen designs adds up to no more than `upper`.

    The rows of a model take this form where they bear on one borough's works alone. The first is its budget.
    """

    usage: Floats  # [constraint, site, design]
    upper: Floats  # [constraint]

    @classmethod
    def none(cls, shape: tuple[int, ...]) -> "Constraints":
        """Return constraints that any designs keep, for [site, design] tables of this shape."""
        return cls(np.zeros((1, *shape)), np.zeros(1))

    @property
    def scale(self) -> Floats:
        """[constraint] the size against which an excess is measured."""
        return np.asarray(np.maximum(np.abs(self.upper), 1))

    def used(self, designs: Ints) -> Floats:
        return np.asarray(values_of(self.usage, designs).sum(axis=1))

    def least_usage(self, allowed: Bools) -> Floats:
        """[constraint, site, 1] of any allowed design."""
        return np.asarray(np.where(allowed, self.usage, np.inf).min(axis=2, keepdims=True))

    def excess(self, used: Floats) -> Floats:
        """How far past the constraints each usage is, in fractions of their `scale`; 0 if within."""
        return np.asarray(np.maximum((used - self.upper) / self.scale - ROUNDING, 0).sum(axis=-1))

    def hold(self, designs: Ints) -> bool:
        return not self.excess(self.used(designs))

    def plus(self, usage: Floats, upper: float) -> "Constraints":
        """These and one more. `usage` is [site, design]."""
        return replace(self, usage=np.concatenate([self.usage, usage[None]]), upper=np.append(self.upper, upper))
