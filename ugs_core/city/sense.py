"""The city as a whole, held against common sense."""

from collections.abc import Mapping
from typing import Any

from ugs_core.basics.errors import listing
from ugs_core.basics.findings import Findings
from ugs_core.basics.language import tr
from ugs_core.city.layers.areas import AREA_UNITS
from ugs_core.city.shapes import MUCH, in_parks

MOST_PER_KM2, LEAST_PER_KM2 = 80_000, 3
MOSTLY_PARK, FAR_LARGER = 0.75, 5


def judge(layers: Mapping[str, Any], notes: Mapping[str, Findings]) -> None:
    """`notes` are by layer."""
    boroughs, parks, demand = layers["boroughs"], layers["parks"], layers["demand"]
    ground, names = boroughs.area, boroughs["name"]
    green, people = (
        layer.groupby("home")[c].sum().reindex(names.index, fill_value=0)
        for layer, c in ((parks, "area_m2"), (demand, "people"))
    )
    check = tr("Check the unit of their areas, and that no park comes in several rows.")
    if green.sum() > ground.sum() or (green > FAR_LARGER * ground).any():
        worst = (green / ground).idxmax()
        sizes = tr(
            "{green:,.0f} ha, but {names} has only {ground:,.0f} ha",
            green=green[worst] / 10000.0,
            names=names[worst],
            ground=ground[worst] / 10000.0,
        )
        notes["parks"].add(
            "refused",
            tr("The parks of {names} add up to {sizes}. {check}", names=names[worst], sizes=sizes, check=check),
            *AREA_UNITS,
        )
    elif (over := green > MOSTLY_PARK * ground).any():
        sizes = listing(
            tr(
                "{names} ({green:,.0f} ha of {ground:,.0f})",
                names=names[b],
                green=green[b] / 10000.0,
                ground=ground[b] / 10000.0,
            )
            for b in names.index[over]
        )
        notes["parks"].add("doubt", tr("Parks fill or outgrow {sizes}. {check}", sizes=sizes, check=check))
    if (crowded := people / (ground / 1e6) > MOST_PER_KM2).any():
        density = (people / ground).max() * 1e6
        notes["demand"].add(
            "doubt",
            tr(
                "{named} would have up to {density:,.0f} people per km². Check for totals, or several years, among the "
                "rows.",
                named=listing(names[crowded]),
                density=density,
            ),
        )
    if (density := people.sum() / ground.sum() * 1e6) < LEAST_PER_KM2:
        notes["demand"].add(
            "doubt",
            tr(
                "The city has only {density:.1f} people per km². Check that the counts are not shares or thousands.",
                density=density,
            ),
        )
    if (empty := people < 0.5).any():
        notes["demand"].add(
            "doubt",
            tr(
                "Nobody lives in {named}. Check that the population covers the whole city.", named=listing(names[empty])
            ),
        )
    if (lodged := demand["people"][in_parks(demand, layers)].sum() / people.sum()) > MUCH:
        notes["demand"].add(
            "doubt",
            tr(
                "{lodged:.0%} of the people live inside parks or water. Check the homes' locations and the parks' "
                "outlines.",
                lodged=lodged,
            ),
        )
