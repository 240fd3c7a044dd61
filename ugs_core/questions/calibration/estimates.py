"""Maximum-likelihood estimates of the parameters, and the test of which parameters the data can identify."""

from dataclasses import dataclass

import numpy as np

from ugs_core.model.likelihood import (
    AMENITIES,
    BETAS,
    LOG_SCALE,
    OFFSET,
    SCORE_POWER,
    Answers,
    Counts,
    Evidence,
    Unknowns,
    covariance,
    maximise,
)
from ugs_core.model.people import AGE_GROUPS
from ugs_core.questions.calibration.evidence import Matched
from ugs_core.settings.descriptions import describe
from ugs_core.utils.arrays import Floats
from ugs_core.utils.language import tr
from ugs_core.utils.progress import OnProgress

Z_95 = 1.959964
FAR_OUT = 12  # the data does not constrain an estimate that runs this far
OFFSET_UNIT = 100  # metres
CLEARLY_BETTER = 5  # in log-likelihood; by chance, once in 600 fits


@dataclass(frozen=True, eq=False)
class Estimate:
    unknowns: Unknowns
    steps: Floats
    likelihood: float


def offset_matters(evidence: Evidence, start: Floats) -> bool:
    """Return whether the distance offset is always fitted, as it is for flows or if the scenario has an offset.

    The paper's model has no offset.
    """
    return bool(start[OFFSET] > 1 or (isinstance(evidence, Answers) and evidence.are_flows))


def best_fit(versions: list[Matched], start: Floats, report: OnProgress) -> tuple[Matched, Estimate, Floats]:
    """Return the version of the observations whose choice sets fit best, with its estimate and covariance.

    A single β is fitted if the data cannot tell the three age groups apart.
    """
    apart = [version for version in versions if version.has_ages or isinstance(version.evidence, Counts)]
    if apart:
        matched, found = _likeliest([(version, _unknowns(version, start)) for version in apart])
        found, spread = _identified(matched.evidence, found, report)
        if matched.has_ages or found.unknowns.directions[:, BETAS].any(axis=0).all():
            return matched, found, spread
    level = np.concatenate([np.full(AGE_GROUPS, start[1]), start[AGE_GROUPS:]])
    starts = [start] if np.array_equal(level, start) else [level, start]  # all equal, or as far apart as they were
    matched, found = _likeliest(
        [(version, _unknowns(version, own, tied=True)) for version in versions for own in starts]
    )
    return matched, *_identified(matched.evidence, found, report)


def _unknowns(matched: Matched, start: Floats, *, tied: bool = False) -> Unknowns:
    directions = np.eye(len(start))
    bounds = np.column_stack([-FAR_OUT - start, FAR_OUT - start])
    directions[OFFSET] *= OFFSET_UNIT
    bounds[OFFSET] = (np.array(describe("distance_offset").range) - start[OFFSET]) / OFFSET_UNIT
    bounds[AMENITIES:, 0] = -start[AMENITIES:]
    directions[1, BETAS] = np.maximum(directions[1, BETAS], tied)
    kept = np.ones(len(start), bool)
    kept[[0, 2]] = not tied  # the β of children and seniors then move with that of adults
    kept[LOG_SCALE] = matched.sees_staying
    kept[SCORE_POWER] = matched.evidence.choices.log_score.any()
    return Unknowns(start, directions, bounds).only(kept)


def _likeliest(trials: list[tuple[Matched, Unknowns]]) -> tuple[Matched, Estimate]:
    fitted = [(matched, _estimate(matched.evidence, unknowns)) for matched, unknowns in trials]
    return max(fitted, key=lambda pair: pair[1].likelihood)


def _estimate(evidence: Evidence, unknowns: Unknowns) -> Estimate:
    """Return the maximum-likelihood estimate, with the offset only if `offset_matters` or it fits clearly better."""
    everything = np.ones(evidence.size, bool)
    steps = np.zeros(len(unknowns.directions))
    if offset_matters(evidence, unknowns.start):
        return Estimate(unknowns, *maximise(evidence, unknowns, steps, everything))
    others = unknowns.directions[:, OFFSET] == 0
    fewer = unknowns.only(others)
    plain = Estimate(fewer, *maximise(evidence, fewer, steps[others], everything))
    steps[others] = plain.steps
    whole = Estimate(unknowns, *maximise(evidence, unknowns, steps, everything))
    scatter = evidence.dispersion(unknowns.at(whole.steps), len(steps))
    return whole if whole.likelihood - plain.likelihood > CLEARLY_BETTER * scatter else plain


def _identified(evidence: Evidence, found: Estimate, report: OnProgress) -> tuple[Estimate, Floats]:
    """Return the estimate and its covariance, for only those parameters that the data can identify.

    While any confidence interval is too wide, the parameter with the widest is held at its starting value and the
    others are fitted again.
    """
    while len(found.steps):
        report(0.6 - 0.03 * min(len(found.steps), 10), tr("Finding the intervals"))
        unknowns = found.unknowns
        estimate = found.unknowns.at(found.steps)
        spread = covariance(evidence, unknowns, found.steps)
        own = unknowns.directions.argmax(axis=1)
        # An interval that reaches farther than this from its estimate says nothing of use.
        widest = np.select([own == LOG_SCALE, own == OFFSET], [np.log(5), max(estimate[OFFSET] / OFFSET_UNIT, 1)], 1)
        runs_off = (found.steps > unknowns.bounds[:, 1] - 1e-3) | (estimate[own] < 1e-3 - FAR_OUT)
        width = Z_95 * np.sqrt(np.diag(spread)) / widest + 1e9 * runs_off
        if width.max() <= 1:
            return found, spread
        kept = np.arange(len(width)) != width.argmax()
        fewer = unknowns.only(kept)
        found = Estimate(fewer, *maximise(evidence, fewer, np.zeros(kept.sum()), np.ones(evidence.size, bool)))
    return found, np.zeros((0, 0))
