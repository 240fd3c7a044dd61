"""Points by the city's criteria, on arrays."""

import numpy as np

from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.visits import Visits
from ugs_core.settings.topics.criteria import Criterion
from ugs_core.utils.arrays import Floats, sum_by

USUAL_PRIORITY = 0.2  # of the residents
POINT_DIGITS = 9  # sums such as 0.1 + 0.2 must meet a threshold of 0.3, and no more


def threshold(criterion: Criterion, rows: Floats) -> float:
    """The quantile of a column's own rows at which its worst part starts."""
    part = 1 - criterion.worst_part if criterion.worse == "high" else criterion.worst_part
    return float(np.nanquantile(rows, part))


def points_for(criterion: Criterion, values: Floats, limit: float) -> Floats:
    """NaN where a value is. `limit` is the `threshold`, which bands do not use."""
    is_high = criterion.worse == "high"
    points = np.zeros(len(values))
    if not criterion.bands:
        points[values > limit if is_high else values <= limit] = criterion.points
    for band in criterion.bands_from_mildest:
        points[values >= band.at if is_high else values <= band.at] = band.points
    return np.where(np.isnan(values), np.nan, points)


def usual_priority(points: Floats, people: Floats) -> float:
    """The points, above none, from which the residents come nearest to a fifth; infinite if nobody has any."""
    levels, level = np.unique(points, return_inverse=True)
    at_each = sum_by(level, people, len(levels))
    from_there_up = np.cumsum(at_each[::-1])[::-1] / (people.sum() or 1)
    possible = (levels > 0) & (at_each > 0)
    if not possible.any():
        return np.inf
    return float(levels[possible][np.abs(from_there_up[possible] - USUAL_PRIORITY).argmin()])


def among_visitors(visits: Visits, values: Floats) -> Floats:
    """[site, column] the sums of [home, column] values over a site's visitors, with nothing done.

    A site that is not built takes those whom its plainest park would draw first.
    """
    sites = visits.sites
    pull = visits.nearness @ sites.appeal_of(sites.today).ravel()
    staying = visits.people.count.ravel() / (1 + pull)
    by_channel = visits.nearness.T @ (staying[:, None] * np.repeat(values, AGE_GROUPS, axis=0))
    by_age = by_channel.reshape(-1, AGE_GROUPS, values.shape[1])
    return np.asarray(np.einsum("sa,sac->sc", sites.appeal[:, :, 1], by_age))
