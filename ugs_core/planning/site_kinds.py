"""The values of a site's `kind` and `source`."""

from enum import StrEnum


class SiteKind(StrEnum):
    EXISTING = "existing"
    NEW = "new"
    CONTEXT = "context"  # a large park, shore or path that no borough pays for


class SiteSource(StrEnum):
    CITY = "city"
    ADDED = "added"  # by the planner
    PROPOSED = "proposed"  # by the site finder
    LOT = "lot"
    ZONE = "zone"  # an area to search
