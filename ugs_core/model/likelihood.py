"""Maximum likelihood for the visit model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import xlogy

from ugs_core.model.people import AGE_GROUPS
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by

# The places of the parameters. Those from AMENITIES on multiply the effect of one amenity each.
BETAS = slice(0, 3)
LOG_SCALE = 3
AREA_POWER = 4
SCORE_POWER = 5
OFFSET = 6
AMENITIES = 7


@dataclass(frozen=True, eq=False)
class Choices:
    """The sites that each row of people can choose. The options are these entries, then staying home for each row."""

    row: Ints  # [entry]
    site: Ints  # [entry]
    metres: Floats  # [entry]
    log_score: Floats  # [entry]
    rows: int
    log_size: Floats  # [site]
    plain: Floats  # [site, age] appeal at an area exponent of 0, with no amenity
    amenities: Floats  # [kind, site, age] what each adds at a factor of 1
    no_choice_distance: float

    @cached_property
    def _age(self) -> Ints:
        return self.row % AGE_GROUPS

    @cached_property
    def _channel(self) -> Ints:
        return self.site * AGE_GROUPS + self._age

    def chances(self, parameters: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        """Each option's chance, and a function that turns slopes by those into slopes by the parameters."""
        offset = parameters[OFFSET]
        beta = parameters[BETAS][self._age]
        nearness = np.log((offset + self.no_choice_distance) / (offset + self.metres))
        sized = self.plain * np.exp(parameters[AREA_POWER] * self.log_size)[:, None]
        appeal = np.maximum(sized + np.tensordot(parameters[AMENITIES:], self.amenities, 1), 1e-100)
        exponent = beta * nearness + parameters[SCORE_POWER] * self.log_score - parameters[LOG_SCALE]
        pull = np.exp(np.minimum(exponent, 200)) * appeal.ravel()[self._channel]
        stay = 1 / (1 + sum_by(self.row, pull, self.rows))
        chance = pull * stay[self.row]

        def chain_rule(slopes: Floats) -> Floats:
            weighted = slopes[: len(chance)] * chance
            mean = sum_by(self.row, weighted, self.rows) + slopes[len(chance) :] * stay
            by_log = weighted - chance * mean[self.row]
            by_appeal = sum_by(self._channel, by_log, appeal.size).reshape(appeal.shape) / appeal
            by_offset = (by_log * beta) @ (1 / (offset + self.no_choice_distance) - 1 / (offset + self.metres))
            others = [
                -by_log.sum(),
                (by_appeal * sized).sum(axis=1) @ self.log_size,
                by_log @ self.log_score,
                by_offset,
            ]
            by_beta = sum_by(self._age, by_log * nearness, AGE_GROUPS)
            return np.concatenate([by_beta, others, np.tensordot(self.amenities, by_appeal, 2)])

        return np.concatenate([chance, stay]), chain_rule

    def by_site(self, options: Floats) -> Floats:
        """A value for each option, added up by site."""
        return sum_by(self.site, options[: len(self.site)], len(self.plain))


@dataclass(frozen=True, eq=False)
class Answers:
    """Who went where, one by one or as flows. An origin may be a mix of homes and ages, so each chance is a mix."""

    choices: Choices
    answered: csr_array  # [answer, option]
    possible: csr_array  # [origin, option] all that the data could have recorded
    origin: Ints  # [answer]
    times: Floats  # [answer]
    are_flows: bool

    @property
    def size(self) -> int:
        return len(self.times)

    def log_likelihood(self, parameters: Floats, counted: Bools) -> tuple[float, Floats]:
        chance, chain_rule = self.choices.chances(parameters)
        times = self.times * counted
        asked = sum_by(self.origin, times, self.possible.shape[0])
        given = np.maximum(self.answered @ chance, 1e-300)
        anything = np.maximum(self.possible @ chance, 1e-300)
        slopes = self.answered.T @ (times / given) - self.possible.T @ (asked / anything)
        return float(times @ np.log(given) - asked @ np.log(anything)), chain_rule(slopes)

    def held_out(self, parameters: Floats, trained: Bools) -> float:
        return self.log_likelihood(parameters, ~trained)[0] / float(self.times.mean())

    def by_site(self, parameters: Floats) -> Floats:
        chance = self.choices.chances(parameters)[0]
        asked = sum_by(self.origin, self.times, self.possible.shape[0])
        recordable = np.maximum(self.possible @ chance, 1e-300)
        return self.choices.by_site(chance * (self.possible.T @ (asked / recordable)))

    def dispersion(self, parameters: Floats, fitted: int) -> float:
        """The visitors of one flow do not choose independently; intervals widen by how much more flows scatter."""
        if not self.are_flows:
            return 1.0
        asked = sum_by(self.origin, self.times, self.possible.shape[0])
        perfect = float(xlogy(self.times, self.times / asked[self.origin]).sum())
        deviance = 2 * (perfect - self.log_likelihood(parameters, np.ones(self.size, bool))[0])
        spare = self.size - np.count_nonzero(asked) - fitted
        return max(deviance / spare, 1) if spare > 0 else np.inf


@dataclass(frozen=True, eq=False)
class Counts:
    """Poisson counts at some unknown rate per expected visitor, so the period counted does not matter."""

    choices: Choices
    visitors: csr_array  # [park, option] people
    observed: Floats

    @property
    def size(self) -> int:
        return len(self.observed)

    def expected(self, parameters: Floats, trained: Bools) -> Floats:
        visitors = np.maximum(self.visitors @ self.choices.chances(parameters)[0], 1e-300)
        return np.asarray(visitors * self.observed[trained].sum() / visitors[trained].sum())

    def log_likelihood(self, parameters: Floats, counted: Bools) -> tuple[float, Floats]:
        chance, chain_rule = self.choices.chances(parameters)
        visitors = np.maximum(self.visitors @ chance, 1e-300)
        rate = self.observed[counted].sum() / visitors[counted].sum()
        slopes = self.visitors.T @ ((self.observed / visitors - rate) * counted)
        return _against_perfect(self.observed[counted], rate * visitors[counted]), chain_rule(slopes)

    def held_out(self, parameters: Floats, trained: Bools) -> float:
        return _against_perfect(self.observed[~trained], self.expected(parameters, trained)[~trained])

    def by_site(self, parameters: Floats) -> Floats:
        visitors = self.choices.by_site(self.choices.chances(parameters)[0] * self.visitors.sum(axis=0))
        return np.asarray(visitors * self.observed.sum() / visitors.sum())

    def dispersion(self, parameters: Floats, fitted: int) -> float:
        """Real counts scatter more than Poisson's; intervals widen to match."""
        expected = np.maximum(self.expected(parameters, np.ones(self.size, bool)), 1e-9)
        spare = self.size - fitted - 1
        return max(float(((self.observed - expected) ** 2 / expected).sum()) / spare, 1) if spare > 0 else np.inf


Evidence = Answers | Counts


def _against_perfect(observed: Floats, expected: Floats) -> float:
    """The Poisson log-likelihood, less that of a perfect fit."""
    return float((xlogy(observed, expected) - xlogy(observed, observed) + observed - expected).sum())


@dataclass(frozen=True, eq=False)
class Unknowns:
    """Parameters are `start` plus a step along each direction. Parameters that move together share one."""

    start: Floats
    directions: Floats  # [unknown, parameter]
    bounds: Floats  # [unknown, 2] of the steps

    def at(self, steps: Floats) -> Floats:
        return np.asarray(self.start + steps @ self.directions)

    def only(self, kept: Bools) -> "Unknowns":
        return Unknowns(self.start, self.directions[kept], self.bounds[kept])


def maximise(evidence: Evidence, unknowns: Unknowns, steps: Floats, counted: Bools) -> tuple[Floats, float]:
    """The likeliest steps, searched from those given, and the log-likelihood there."""
    first = evidence.log_likelihood(unknowns.at(steps), counted)[0]
    if not len(steps):
        return steps, first
    scale = max(abs(first), 1)

    def loss(values: Floats) -> tuple[float, Floats]:
        value, gradient = evidence.log_likelihood(unknowns.at(values), counted)
        return -value / scale, -unknowns.directions @ gradient / scale

    options = {"ftol": 1e-13, "gtol": 1e-8, "maxcor": 30}
    found = minimize(loss, steps, jac=True, method="L-BFGS-B", bounds=unknowns.bounds, options=options)
    return found.x, -found.fun * scale


def covariance(evidence: Evidence, unknowns: Unknowns, steps: Floats) -> Floats:
    """The covariance of the steps, from the likelihood's curvature; huge along any direction in which it is flat."""
    everything = np.ones(evidence.size, bool)
    nudge = 1e-4

    def gradient(shift: Floats) -> Floats:
        return np.asarray(unknowns.directions @ evidence.log_likelihood(unknowns.at(steps + shift), everything)[1])

    curvature = np.array([(gradient(-shift) - gradient(shift)) / (2 * nudge) for shift in nudge * np.eye(len(steps))])
    strength, direction = np.linalg.eigh((curvature + curvature.T) / 2)
    spread = min(evidence.dispersion(unknowns.at(steps), len(steps)), 1e30)
    return np.asarray((direction / np.maximum(strength, 1e-9)) @ direction.T * spread)
