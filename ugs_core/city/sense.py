"""The city as a whole, held against common sense."""

from collections.abc import Mapping
from typing import Any

from ugs_core.basics.errors import listing
from ugs_core.basics.findings import Findings
from ugs_core.city.areas import AREA_UNITS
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
    check = "Check the unit of their areas, and that no park comes in several rows."
    if green.sum() > ground.sum() or (green > FAR_LARGER * ground).any():
        worst = (green / ground).idxmax()
        sizes = f"{green[worst] / 1e4:,.0f} ha, but {names[worst]} has only {ground[worst] / 1e4:,.0f} ha"
        notes["parks"].add("refused", f"The parks of {names[worst]} add up to {sizes}. {check}", *AREA_UNITS)
    elif (over := green > MOSTLY_PARK * ground).any():
        sizes = listing(f"{names[b]} ({green[b] / 1e4:,.0f} ha of {ground[b] / 1e4:,.0f})" for b in names.index[over])
        notes["parks"].add("doubt", f"Parks fill or outgrow {sizes}. {check}")
    if (crowded := people / (ground / 1e6) > MOST_PER_KM2).any():
        density = (people / ground).max() * 1e6
        notes["demand"].add(
            "doubt",
            f"{listing(names[crowded])} would have up to {density:,.0f} people per km². Check for totals, or "
            "several years, among the rows.",
        )
    if (density := people.sum() / ground.sum() * 1e6) < LEAST_PER_KM2:
        notes["demand"].add(
            "doubt",
            f"The city has only {density:.1f} people per km². Check that the counts are not shares or thousands.",
        )
    if (empty := people < 0.5).any():
        notes["demand"].add(
            "doubt", f"Nobody lives in {listing(names[empty])}. Check that the population covers the whole city."
        )
    if (lodged := demand["people"][in_parks(demand, layers)].sum() / people.sum()) > MUCH:
        notes["demand"].add(
            "doubt",
            f"{lodged:.0%} of the people live inside parks or water. Check the homes' locations and the parks' "
            "outlines.",
        )
