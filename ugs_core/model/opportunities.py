"""Where one more park would bring the most visits."""

from dataclasses import dataclass

import numpy as np

from ugs_core.model.problem import welfare
from ugs_core.utils.arrays import Floats, Ints, sum_by


@dataclass(frozen=True, eq=False)
class Opportunities:
    """Each entry is a spot in reach of a group of people, with the pull that a park there would have."""

    xy: Floats  # [spot, 2]
    spot: Ints  # [entry]
    row: Ints  # [entry]
    pull: Floats  # [entry]
    people: Floats  # [row]
    today: Floats  # [row] the pull of today's parks

    def gains(self) -> Floats:
        """Expected new visitors, for each spot taken alone."""
        return sum_by(self.spot, self._gain(self.today, slice(None)), len(self.xy))

    def best(self, count: int, spacing: float) -> list[int]:
        """One spot at a time, each the best once the earlier ones are built, and none close to another."""
        order = np.argsort(self.spot, kind="stable")
        ends = np.searchsorted(self.spot[order], np.arange(len(self.xy) + 1))
        pull = self.today.copy()
        gain_at_most = self.gains()
        chosen = list[int]()
        while len(chosen) < count and gain_at_most.max(initial=0) > 0:
            # A gain only shrinks as parks are added, so only the leader needs recomputing.
            spot = int(gain_at_most.argmax())
            entries = order[ends[spot] : ends[spot + 1]]
            gain_at_most[spot] = self._gain(pull, entries).sum()
            if gain_at_most[spot] >= gain_at_most.max() > 0:
                chosen.append(spot)
                pull[self.row[entries]] += self.pull[entries]
                gain_at_most[np.hypot(*(self.xy - self.xy[spot]).T) < max(spacing, 1e-6)] = 0
        return chosen

    def _gain(self, pull: Floats, entries: Ints | slice) -> Floats:
        row = self.row[entries]
        return self.people[row] * (welfare(pull[row] + self.pull[entries]) - welfare(pull[row]))
