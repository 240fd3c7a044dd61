"""Maximum likelihood for the visit model, whose log-utility is linear in its parameters."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import xlogy

from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by

FAR_OUT = 12  # an estimate that runs this far is not held by the data


@dataclass(frozen=True, eq=False)
class Choices:
    """The sites in reach of each row of people. Outcomes are these entries, then staying home for each row."""

    row: Ints
    features: Floats  # [entry, parameter]
    offset: Floats  # [entry]
    rows: int

    def chances(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Each outcome's chance, and its derivative by each parameter."""
        pull = np.exp(np.minimum(self.features @ parameters + self.offset, 300))
        stay = 1 / (1 + sum_by(self.row, pull, self.rows))
        chance = pull * stay[self.row]
        mean = np.column_stack([sum_by(self.row, chance * feature, self.rows) for feature in self.features.T])
        slopes = np.concatenate([chance[:, None] * (self.features - mean[self.row]), -stay[:, None] * mean])
        return np.concatenate([chance, stay]), slopes


class Evidence(Protocol):
    """`counted` says which observations take part."""

    @property
    def size(self) -> int: ...

    def log_likelihood(self, parameters: Floats, counted: Bools) -> tuple[float, Floats]: ...

    def held_out(self, parameters: Floats, trained: Bools) -> float: ...

    def dispersion(self, parameters: Floats, fitted: int) -> float: ...


@dataclass(frozen=True, eq=False)
class Survey:
    """Each answer's chance is a mix of outcomes, since a home may be known only by its zone."""

    choices: Choices
    answered: csr_array  # [respondent, outcome]
    possible: csr_array | None  # the same, for a survey of visitors only: all that could have been answered

    @property
    def size(self) -> int:
        return int(self.answered.shape[0])

    def log_likelihood(self, parameters: Floats, counted: Bools) -> tuple[float, Floats]:
        chance, slopes = self.choices.chances(parameters)
        times, value, gradient = counted.astype(float), 0.0, np.zeros(len(parameters))
        for sign, mix in ((1, self.answered), (-1, self.possible)):
            if mix is not None:
                mixed = np.maximum(mix @ chance, 1e-300)
                value += sign * float(times @ np.log(mixed))
                gradient += sign * (times / mixed) @ (mix @ slopes)
        return value, gradient

    def held_out(self, parameters: Floats, trained: Bools) -> float:
        return self.log_likelihood(parameters, ~trained)[0]

    def dispersion(self, parameters: Floats, fitted: int) -> float:
        return 1.0


@dataclass(frozen=True, eq=False)
class Counts:
    """Poisson counts at some unknown rate per expected visitor, so the period counted does not matter."""

    choices: Choices
    visitors: csr_array  # [park, outcome] people
    observed: Floats

    @property
    def size(self) -> int:
        return len(self.observed)

    def expected(self, parameters: Floats, trained: Bools) -> Floats:
        visitors = np.maximum(self.visitors @ self.choices.chances(parameters)[0], 1e-300)
        return np.asarray(visitors * self.observed[trained].sum() / visitors[trained].sum())

    def log_likelihood(self, parameters: Floats, counted: Bools) -> tuple[float, Floats]:
        chance, slopes = self.choices.chances(parameters)
        visitors, observed = np.maximum(self.visitors @ chance, 1e-300)[counted], self.observed[counted]
        rate = observed.sum() / visitors.sum()
        return _against_perfect(observed, rate * visitors), (observed / visitors - rate) @ (self.visitors @ slopes)[
            counted
        ]

    def held_out(self, parameters: Floats, trained: Bools) -> float:
        return _against_perfect(self.observed[~trained], self.expected(parameters, trained)[~trained])

    def dispersion(self, parameters: Floats, fitted: int) -> float:
        """Real counts scatter more than Poisson's; intervals widen to match."""
        expected = np.maximum(self.expected(parameters, np.ones(self.size, bool)), 1e-9)
        spare = self.size - fitted - 1
        return max(float(((self.observed - expected) ** 2 / expected).sum()) / spare, 1) if spare > 0 else np.inf


def _against_perfect(observed: Floats, expected: Floats) -> float:
    return float((xlogy(observed, expected) - xlogy(observed, observed) + observed - expected).sum())


def maximise(evidence: Evidence, start: Floats, free: Bools, counted: Bools) -> Floats:
    """The likeliest parameters, those that are not free staying at `start`."""
    parameters, scale = start.copy(), max(abs(evidence.log_likelihood(start, counted)[0]), 1)

    def loss(values: Floats) -> tuple[float, Floats]:
        parameters[free] = values
        value, gradient = evidence.log_likelihood(parameters, counted)
        return -value / scale, -gradient[free] / scale

    if free.any():
        bounds = [(-FAR_OUT, FAR_OUT)] * int(free.sum())
        parameters[free] = minimize(
            loss, start[free], jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-13, "gtol": 1e-8}
        ).x
    return parameters


def covariance(evidence: Evidence, parameters: Floats, free: Bools) -> Floats:
    """From the likelihood's curvature; huge along any direction in which it is flat."""
    everything, step = np.ones(evidence.size, bool), 1e-4

    def gradient(shift: Floats) -> Floats:
        return evidence.log_likelihood(parameters + shift, everything)[1][free]

    curvature = np.array(
        [(gradient(-shift) - gradient(shift)) / (2 * step) for shift in step * np.eye(len(free))[free]]
    )
    strength, direction = np.linalg.eigh((curvature + curvature.T) / 2)
    spread = min(evidence.dispersion(parameters, int(free.sum())), 1e30)
    return np.asarray((direction / np.maximum(strength, 1e-9)) @ direction.T * spread)
