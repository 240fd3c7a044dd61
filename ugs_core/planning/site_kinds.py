"""The values of a site's `kind` and `source`."""

from enum import StrEnum

LEAD = r"lot-[wr]\d+"  # the id of a car park or brownfield from OpenStreetMap, whose owner nobody knows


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
