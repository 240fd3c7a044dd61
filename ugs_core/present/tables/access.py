"""Who has access, group by group."""

import pandas as pd

from ugs_core.planning.results.result import Result
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import View
from ugs_core.present.words import COUNT, SHARE, SMALL_AREA

GROUPINGS = {"deprivation": "Fifth of deprivation", "age": "Age group", "borough": "Borough"}
ACCESS_MEASURES = {
    "share": ("Visit a park", SHARE),
    "within_walk": ("Within a ten-minute walk", SHARE),
    "meets_standard": ("Meet the standard", SHARE),
    "m2_per_person": ("Park per person, in the borough", SMALL_AREA),
    "m2_in_walk": ("Park per person, within the walk", SMALL_AREA),
    "unserved": ("No park in reach", COUNT),
    "visitors_per_park": ("Visitors per park", COUNT),
    "visitors_per_ha": ("Visitors per hectare", COUNT),
}


def groupings(result: Result) -> dict[str, str]:
    present = set(result.measures["by"])
    return {key: name for key, name in GROUPINGS.items() if key in present}


def group_rows(result: Result, allocation: str, *by: str) -> pd.DataFrame:
    table = result.measures
    rows = pd.concat(table[(table["allocation"] == allocation) & (table["by"] == each)] for each in by)
    return rows.assign(group=rows["group"].mask(rows["by"].isin(["age", "city"]), rows["group"].str.capitalize()))


def measures_table(view: View, by: str, measures: tuple[str, ...] = tuple(ACCESS_MEASURES)) -> Table:
    today, planned = (group_rows(view.result, allocation, by, "city") for allocation in ("today", view.allocation))
    columns = [Column(GROUPINGS[by], today["group"])]
    for name in measures:
        title, unit = ACCESS_MEASURES[name]
        columns += [Column("Today", today[name], unit, title), Column("Plan", planned[name], unit, title)]
        if name == "m2_per_person":
            columns.append(
                Column(f"Of {view.result.scenario.m2_target:g} m² target", planned["m2_of_target"], SHARE, title)
            )
    return Table(columns, total=True)


def walk_and_reach(view: View) -> str:
    """Why nearly everyone can be within the walk while many have no park in reach."""
    scenario, [(_, city)] = view.result.scenario, group_rows(view.result, view.allocation, "city").iterrows()
    lines = [
        f"Two other measures count only distance. With the plan, {SHARE(city['within_walk'])} of residents live within "
        f"a ten-minute walk of a park: {scenario.short_walk:,.0f} m, whatever its borough.",
        f"“No park in reach” counts {COUNT(city['unserved'])} people by another rule, which is how far the plan "
        f"assumes "
        f"that they go: {scenario.reach_children:,.0f} m for children, and for others {scenario.reach:,.0f} m, or "
        f"{scenario.reach_large:,.0f} m to a large park.",
    ]
    return " ".join(lines + ["It counts only parks in their own borough."] * (not scenario.cross_borders))
