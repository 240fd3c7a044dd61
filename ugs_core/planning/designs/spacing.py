"""The space between new parks, as a rule on the sites."""

from dataclasses import replace

import numpy as np

from ugs_core.model.sites import Sites
from ugs_core.model.spacing import Spacing


def spaced_apart(sites: Sites, metres: float) -> Sites:
    """The sites with their spacing. A park that is required rules its neighbours out, unless they are required too."""
    if not metres:
        return sites
    is_optional = sites.new & sites.allowed[:, 0]
    spacing = Spacing(np.where(is_optional[:, None], sites.xy, np.nan), metres)
    ruled_out = spacing.near(sites.xy[sites.new & ~is_optional])
    allowed = sites.allowed & ~(ruled_out[:, None] & sites.has_works)
    mixes = None if sites.mixes is None else replace(sites.mixes, usable=sites.mixes.usable & ~ruled_out[:, None])
    return replace(sites, allowed=allowed, mixes=mixes, spacing=spacing)
