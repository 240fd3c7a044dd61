"""Where one more park would bring the most visits."""

import numpy as np

from ugs_core.basics.arrays import Floats, Ints, sum_by
from ugs_core.model.problem import welfare


class Opportunities:
    """Each entry is a spot in reach of a group of people, with the pull that a park there would have."""

    def __init__(self, xy: Floats, spot: Ints, row: Ints, pull: Floats, people: Floats, today: Floats) -> None:
        self.xy, self.spot, self.row, self.pull, self.people, self.today = xy, spot, row, pull, people, today

    def gains(self) -> Floats:
        """Expected new visitors, for each spot taken alone."""
        return sum_by(self.spot, self._gain(self.today, slice(None)), len(self.xy))

    def best(self, count: int, spacing: float) -> list[int]:
        """One spot at a time, each the best once the earlier ones are built, and none close to another."""
        order = np.argsort(self.spot, kind="stable")
        ends = np.searchsorted(self.spot[order], np.arange(len(self.xy) + 1))
        pull, hoped, chosen = self.today.copy(), self.gains(), list[int]()
        while len(chosen) < count and hoped.max(initial=0) > 0:
            # A gain only shrinks as parks are added, so only the leader needs recomputing.
            spot = int(hoped.argmax())
            entries = order[ends[spot] : ends[spot + 1]]
            hoped[spot] = self._gain(pull, entries).sum()
            if hoped[spot] >= hoped.max() > 0:
                chosen.append(spot)
                pull[self.row[entries]] += self.pull[entries]
                hoped[np.hypot(*(self.xy - self.xy[spot]).T) < max(spacing, 1e-6)] = 0
        return chosen

    def _gain(self, pull: Floats, entries: Ints | slice) -> Floats:
        row = self.row[entries]
        return self.people[row] * (welfare(pull[row] + self.pull[entries]) - welfare(pull[row]))
