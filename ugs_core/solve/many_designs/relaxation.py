"""The best mix of designs, and from it a ceiling on every plan that holds a given design.

A plane above the objective, with a price on each limit, gives the ceilings. It is lifted as in `tangents.py`, but only
for the opening of a new site, which spares listing the designs pair by pair.
"""

from dataclasses import dataclass

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by
from ugs_core.basics.threads import blocks_of_rows
from ugs_core.model.problem import Problem, welfare, welfare_bend, welfare_slope
from ugs_core.solve.appraisal import channels_by_site
from ugs_core.solve.prices import pricer

NEWTON_STEPS = 4
WORTH_LIFTING = 0.05  # of a row's pull and staying home together


@dataclass(frozen=True, eq=False)
class Relaxed:
    point: Floats  # [site, design]
    ceiling: Floats  # [site, design]
    price: float  # of money


@dataclass(frozen=True, eq=False)
class _Plane:
    constant: float
    slopes: Floats  # [row]
    lift: Floats  # [site] by how much opening it gains less than the slopes say


class _Planes:
    def __init__(self, problem: Problem, allowed: Bools) -> None:
        self.problem, usable = problem, allowed[problem.site]
        self.least = np.where(usable, problem.appeal, np.inf).min(axis=1)
        self.base = problem.base + problem.nearness @ self.least
        dark = sum_by(problem.site, self.least, len(allowed)) == 0
        self.opens = np.asarray((channels_by_site(problem) @ problem.appeal > 0) & dark[:, None] & allowed)
        opening = np.where(self.opens[problem.site], problem.appeal, np.inf).min(axis=1)
        opening[np.isinf(opening)] = 0
        found = [self._large(opening, *block) for block in blocks_of_rows(problem.nearness.indptr)]
        self.row, self.utility, self.site = map(np.concatenate, zip(*found, strict=True))
        self.alone = problem.weight[self.row] * welfare(self.base[self.row] + self.utility, problem.aversion)

    def _large(self, opening: Floats, rows: slice, entries: slice) -> tuple[Ints, Floats, Ints]:
        """Of some rows: where opening a site would pull enough to be worth lifting, how much, and which site."""
        near = self.problem.nearness
        channel, sizes = near.indices[entries], np.diff(near.indptr[rows.start : rows.stop + 1])
        utility = near.data[entries] * opening.take(channel)
        large = np.flatnonzero(utility > np.repeat(WORTH_LIFTING * (1 + self.base[rows]), sizes))
        row = np.repeat(np.arange(rows.start, rows.stop), sizes)[large]
        return row, utility[large], self.problem.site[channel[large]]

    def opened(self, point: Floats) -> Floats:
        return np.asarray((point * self.opens).sum(axis=1))

    def at(self, extra: Floats, opened: Floats) -> _Plane:
        """`extra` is each row's pull above the base."""
        problem, level = self.problem, self._level(np.maximum(extra, 0), opened)
        slopes = problem.weight * welfare_slope(self.base + level, problem.aversion)
        constants = problem.weight * welfare(self.base + level, problem.aversion) - slopes * level
        lifts = (slopes[self.row] * self.utility - self.alone + constants[self.row]) * (self.utility > level[self.row])
        return _Plane(float(constants.sum()), slopes, sum_by(self.site, lifts, len(opened)))

    def _level(self, extra: Floats, opened: Floats) -> Floats:
        used = np.flatnonzero(opened[self.site] > 1e-9)
        row, utility, amount, level = self.row[used], self.utility[used], opened[self.site[used]], extra
        for _ in range(NEWTON_STEPS if len(used) else 0):
            above = amount * (utility > level[row])
            room = 1 - sum_by(row, above, len(extra))
            lower = np.maximum(extra - sum_by(row, above * utility, len(extra)), 0) / np.maximum(room, 1e-9)
            level = np.where(room > 1e-9, np.minimum(level, lower), level)
        return level


def relax(problem: Problem, allowed: Bools, point: Floats, steps: int) -> Relaxed:
    """Frank-Wolfe from `point`. Its first step goes all the way, so the point need not be within the limits."""
    price, by_site, planes = pricer(problem.limits, allowed), channels_by_site(problem), _Planes(problem, allowed)
    across, rise = problem.nearness.T, problem.appeal - planes.least[:, None]

    def extra_of(mix: Floats) -> Floats:
        return np.asarray(problem.nearness @ np.einsum("cd,cd->c", rise, mix[problem.site]))

    ceiling, extra, opened, money = np.full(allowed.shape, np.inf), extra_of(point), planes.opened(point), 0.0
    charge = np.zeros(allowed.shape) if problem.charge is None else problem.charge
    within = not problem.limits.excess(np.tensordot(problem.limits.usage, point, 2))
    for step in range(steps):
        plane = planes.at(extra, opened)
        priced = price(
            by_site @ ((across @ plane.slopes)[:, None] * rise) - plane.lift[:, None] * planes.opens - charge
        )
        ceiling = np.minimum(ceiling, priced.ceilings(plane.constant))
        money = priced.money
        towards, opening = extra_of(priced.point) - extra, planes.opened(priced.point) - opened
        paid = float((charge * (priced.point - point)).sum())
        pace = _pace(planes, plane, (extra, opened), (towards, opening), paid) if step or within else 1.0
        point, extra, opened = point + pace * (priced.point - point), extra + pace * towards, opened + pace * opening
        if pace < 1e-6:
            break
    return Relaxed(point, ceiling, money)


def _pace(
    planes: _Planes, plane: _Plane, start: tuple[Floats, Floats], way: tuple[Floats, Floats], paid: float
) -> float:
    """How far along the way the objective stops rising: by Newton, and then by a secant if the plane is lifted."""
    (extra, opened), (towards, opening) = start, way
    rising = plane.slopes @ towards - plane.lift @ opening - paid
    bend = 2 * (plane.slopes * welfare_bend(planes.base + extra, planes.problem.aversion)) @ towards**2
    pace = float(np.clip(rising / max(float(bend), 1e-300), 0, 1))
    if not (pace and opening.any()):
        return pace
    there = planes.at(extra + pace * towards, opened + pace * opening)
    fall = rising - (there.slopes @ towards - there.lift @ opening - paid)
    return float(np.clip(pace * rising / max(float(fall), 1e-300), 0, min(4 * pace, 1)))
