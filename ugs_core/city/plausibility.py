"""The city as a whole, held against common sense."""

from collections.abc import Mapping
from typing import Any

from ugs_core.city.layers.areas import AREA_UNITS
from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.city.shapes import MUCH, in_parks
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import tr

MOST_PER_KM2 = 80_000
LEAST_PER_KM2 = 3
MOSTLY_PARK = 0.75
FAR_LARGER = 5


def check_plausibility(layers: Mapping[str, Any], notes: Mapping[str, Findings]) -> None:
    """`notes` are by layer."""
    boroughs = layers["boroughs"]
    parks = layers["parks"]
    demand = layers["demand"]
    land_m2 = boroughs.area
    names = boroughs["name"]
    green, people = (
        layer.groupby(BOROUGH_INDEX)[c].sum().reindex(names.index, fill_value=0)
        for layer, c in ((parks, "area_m2"), (demand, "people"))
    )
    check = tr("Check the unit of their areas, and that no park comes in several rows.")
    if green.sum() > land_m2.sum() or (green > FAR_LARGER * land_m2).any():
        worst = (green / land_m2).idxmax()
        sizes = tr(
            "{green:,.0f} ha, but {names} has only {land:,.0f} ha",
            green=green[worst] / 10000.0,
            names=names[worst],
            land=land_m2[worst] / 10000.0,
        )
        notes["parks"].add(
            FindingKind.REFUSED,
            tr("The parks of {names} add up to {sizes}. {check}", names=names[worst], sizes=sizes, check=check),
            *AREA_UNITS,
        )
    elif (over := green > MOSTLY_PARK * land_m2).any():
        sizes = listing(
            tr(
                "{names} ({green:,.0f} ha of {land:,.0f})",
                names=names[b],
                green=green[b] / 10000.0,
                land=land_m2[b] / 10000.0,
            )
            for b in names.index[over]
        )
        notes["parks"].add(FindingKind.DOUBT, tr("Parks fill or outgrow {sizes}. {check}", sizes=sizes, check=check))
    if (crowded := people / (land_m2 / 1e6) > MOST_PER_KM2).any():
        density = (people / land_m2).max() * 1e6
        notes["demand"].add(
            FindingKind.DOUBT,
            tr(
                "{list} would have up to {density:,.0f} people per km². Check for totals, or several years, among the "
                "rows.",
                list=listing(names[crowded]),
                density=density,
            ),
        )
    if (density := people.sum() / land_m2.sum() * 1e6) < LEAST_PER_KM2:
        notes["demand"].add(
            FindingKind.DOUBT,
            tr(
                "The city has only {density:.1f} people per km². Check that the counts are not shares or thousands.",
                density=density,
            ),
        )
    if (empty := people < 0.5).any():
        notes["demand"].add(
            FindingKind.DOUBT,
            tr("Nobody lives in {list}. Check that the population covers the whole city.", list=listing(names[empty])),
        )
    if (lodged := demand["people"][in_parks(demand, layers)].sum() / people.sum()) > MUCH:
        notes["demand"].add(
            FindingKind.DOUBT,
            tr(
                "{lodged:.0%} of the people live inside parks or water. Check the homes' locations and the parks' "
                "outlines.",
                lodged=lodged,
            ),
        )
