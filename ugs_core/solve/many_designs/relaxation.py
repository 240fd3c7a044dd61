"""The continuous relaxation, and from it an upper bound on every solution that holds a given design.

Frank-Wolfe steps look for the best mix of designs. Each step makes a tangent plane, which lies above the objective as
that is concave in the pull. The prices of `duals.py` turn the plane into a bound on all solutions, and into a lower one
on those with a design that pays less than its site's best. Every step's bounds are valid, so the least are kept.

The plane is lifted as in `tangents.py`, but only for the opening of a new site. That needs no more than the least that
an open site pulls, which spares listing the designs pair by pair.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ugs_core.model.problem import Problem, welfare, welfare_bend, welfare_slope
from ugs_core.solve.duals import pricer
from ugs_core.solve.evaluation import channels_by_site
from ugs_core.solve.tangents import newton_step
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by
from ugs_core.utils.threads import blocks_of_rows

NEWTON_STEPS = 4
WORTH_LIFTING = 0.05  # of a row's pull and staying home together
SMALLEST_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Relaxed:
    point: Floats  # [site, design] the best mix found
    upper_bounds: Floats  # [site, design] the most that a solution with this design can be worth
    price: float  # of money
    # The step with the lowest bound: no solution is worth more than `constant` plus the `net` gains of its designs.
    constant: float
    net: Floats  # [site, design], allowed or not


class _Position(NamedTuple):
    """All that a plane needs to know of a mix of designs, or of the difference between two."""

    extra: Floats  # [row] the pull above the base
    opened: Floats  # [site] how far it is opened

    def towards(self, other: "_Position") -> "_Position":
        return _Position(other.extra - self.extra, other.opened - self.opened)

    def moved(self, direction: "_Position", step_size: float) -> "_Position":
        return _Position(self.extra + step_size * direction.extra, self.opened + step_size * direction.opened)


class _Plane(NamedTuple):
    constants: Floats  # [row]
    slopes: Floats  # [row]
    lift: Floats  # [site] by how much opening it gains less than the slopes say

    def rise(self, direction: _Position) -> float:
        return float(self.slopes @ direction.extra - self.lift @ direction.opened)


class Planes:
    """The lifted tangent planes of one problem."""

    def __init__(self, problem: Problem, allowed: Bools) -> None:
        self.problem = problem
        least = np.where(allowed[problem.site], problem.appeal, np.inf).min(axis=1)  # [channel]
        self.base = problem.base + problem.nearness @ least
        self._above_least = problem.appeal - least[:, None]
        self._by_site = channels_by_site(problem)
        self._transposed = problem.nearness.T

        can_stay_closed = sum_by(problem.site, least, len(allowed)) == 0
        self._opens = np.asarray((self._by_site @ problem.appeal > 0) & can_stay_closed[:, None])
        least_if_open = np.where((self._opens & allowed)[problem.site], problem.appeal, np.inf).min(axis=1)
        least_if_open[np.isinf(least_if_open)] = 0
        blocks = [self._worth_lifting(least_if_open, *block) for block in blocks_of_rows(problem.nearness.indptr)]
        self._row, self._utility, self._site = map(np.concatenate, zip(*blocks, strict=True))
        self._if_open = problem.weight[self._row] * welfare(self.base[self._row] + self._utility, problem.aversion)

    def _worth_lifting(self, least_if_open: Floats, rows: slice, entries: slice) -> tuple[Ints, Floats, Ints]:
        """Among some rows, where opening a site would pull much: the row, that pull, and the site."""
        near = self.problem.nearness
        channel = near.indices[entries]
        sizes = np.diff(near.indptr[rows.start : rows.stop + 1])
        utility = near.data[entries] * least_if_open.take(channel)
        large = np.flatnonzero(utility > np.repeat(WORTH_LIFTING * (1 + self.base[rows]), sizes))
        row = np.repeat(np.arange(rows.start, rows.stop), sizes)[large]
        return row, utility[large], self.problem.site[channel[large]]

    def position(self, point: Floats) -> _Position:
        appeal = np.einsum("cd,cd->c", self._above_least, point[self.problem.site])
        return _Position(self.problem.nearness @ appeal, (point * self._opens).sum(axis=1))

    def at(self, position: _Position) -> _Plane:
        problem = self.problem
        row = self._row
        level = self._best_level(np.maximum(position.extra, 0), position.opened)
        slopes = problem.weight * welfare_slope(self.base + level, problem.aversion)
        constants = problem.weight * welfare(self.base + level, problem.aversion) - slopes * level
        overstated = slopes[row] * self._utility - self._if_open + constants[row]
        lifts = overstated * (self._utility > level[row])
        return _Plane(constants, slopes, sum_by(self._site, lifts, len(position.opened)))

    def gains(self, plane: _Plane) -> Floats:
        """[site, design] the plane's coefficients."""
        by_channel = (self._transposed @ plane.slopes)[:, None] * self._above_least
        return np.asarray(self._by_site @ by_channel - plane.lift[:, None] * self._opens)

    def _best_level(self, extra: Floats, opened: Floats) -> Floats:
        """[row] the level at which the tangent is lowest. Any level is valid."""
        used = np.flatnonzero(opened[self._site] > 1e-9)
        if not len(used):
            return extra
        row = self._row[used]
        utility = self._utility[used]
        amount = opened[self._site[used]]
        level = extra
        for _ in range(NEWTON_STEPS):
            above = amount * (utility > level[row])
            pull_below = np.maximum(extra - sum_by(row, above * utility, len(extra)), 0)
            level = newton_step(level, pull_below, sum_by(row, above, len(extra)))
        return level


def relax(problem: Problem, allowed: Bools, point: Floats, steps: int) -> Relaxed:
    """Frank-Wolfe from `point`. If that breaks a constraint, the first step goes all the way."""
    price = pricer(problem.constraints, allowed)
    planes = Planes(problem, allowed)
    charge = np.zeros(allowed.shape) if problem.charge is None else problem.charge
    is_feasible = not problem.constraints.excess(np.tensordot(problem.constraints.usage, point, 2))
    position = planes.position(point)
    upper_bounds = np.full(allowed.shape, np.inf)
    money_price = 0.0
    lowest: tuple[float, float, Floats] = (np.inf, np.inf, np.zeros(0))
    for _ in range(steps):
        plane = planes.at(position)
        priced = price(planes.gains(plane) - charge)
        constant = float(plane.constants.sum())
        upper_bounds = np.minimum(upper_bounds, priced.upper_bounds(constant))
        money_price = priced.money_price
        bound = constant + priced.bound
        if bound < lowest[0]:
            lowest = (bound, constant + priced.constraints_worth, priced.net_of_any)

        direction = position.towards(planes.position(priced.point))
        saved = float((charge * (point - priced.point)).sum())
        step_size = line_search(planes, plane, position, direction, saved) if is_feasible else 1.0
        point = point + step_size * (priced.point - point)
        position = position.moved(direction, step_size)
        is_feasible = True
        if step_size < SMALLEST_STEP:
            break
    return Relaxed(point, upper_bounds, money_price, *lowest[1:])


def line_search(planes: Planes, plane: _Plane, start: _Position, direction: _Position, linear_rise: float) -> float:
    """How far along the direction the objective stops rising: by Newton, then by a secant if the plane is lifted."""
    rise = plane.rise(direction) + linear_rise
    bends = plane.slopes * welfare_bend(planes.base + start.extra, planes.problem.aversion)
    curvature = float(2 * bends @ direction.extra**2)
    step_size = float(np.clip(rise / max(curvature, 1e-300), 0, 1))
    if not step_size or not direction.opened.any():
        return step_size
    rise_there = planes.at(start.moved(direction, step_size)).rise(direction) + linear_rise
    by_secant = step_size * rise / max(rise - rise_there, 1e-300)
    return float(np.clip(by_secant, 0, min(4 * step_size, 1)))
