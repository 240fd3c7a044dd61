"""Who has access, group by group."""

import pandas as pd

from ugs_core.planning.results.result import Result
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, SHARE, SMALL_AREA
from ugs_core.settings.fields import AGE_NAMES
from ugs_core.utils.language import Phrase, tr, translated

GROUPINGS = {
    "priority": Phrase("Points of their homes"),
    "deprivation": Phrase("Fifth of deprivation"),
    "age": Phrase("Age group"),
    "borough": Phrase("Borough"),
}
ACCESS_MEASURES = {
    "share": (Phrase("Visit a park"), SHARE),
    "within_walk": (Phrase("Within a ten-minute walk"), SHARE),
    "meets_standard": (Phrase("Meet the standard"), SHARE),
    "m2_per_person": (Phrase("Park per person, in the borough"), SMALL_AREA),
    "m2_in_walk": (Phrase("Park per person, within the walk"), SMALL_AREA),
    "unserved": (Phrase("No park in reach"), COUNT),
    "visitors_per_park": (Phrase("Visitors per park"), COUNT),
    "visitors_per_ha": (Phrase("Visitors per hectare"), COUNT),
}


def groupings(result: Result) -> dict[str, str]:
    present = set(result.measures["by"])
    return {key: name for key, name in GROUPINGS.items() if key in present}


def group_rows(result: Result, allocation: str, *by: str) -> pd.DataFrame:
    table = result.measures
    rows = pd.concat(table[(table["allocation"] == allocation) & (table["by"] == each)] for each in by)
    ours = rows["group"].map(lambda group: str(AGE_NAMES.get(group) or translated(group)).capitalize())
    return rows.assign(group=rows["group"].where(rows["by"] == "borough", ours))


def measures_table(view: PlanView, by: str, measures: tuple[str, ...] = tuple(ACCESS_MEASURES)) -> Table:
    today, planned = (group_rows(view.result, allocation, by, "city") for allocation in ("today", view.allocation))
    columns = [Column(GROUPINGS[by], today["group"])]
    for name in measures:
        title, unit = ACCESS_MEASURES[name]
        columns += [Column(view.before, today[name], unit, title), Column(tr("Plan"), planned[name], unit, title)]
        if name == "m2_per_person":
            columns.append(
                Column(
                    tr("Of {m2_target:g} m² target", m2_target=view.result.scenario.m2_target),
                    planned["m2_of_target"],
                    SHARE,
                    title,
                )
            )
    return Table(columns, total=True)


def walk_and_reach(view: PlanView) -> str:
    """Why nearly everyone can be within the walk while many have no park in reach."""
    scenario = view.result.scenario
    [(_, city)] = group_rows(view.result, view.allocation, "city").iterrows()
    lines = [
        tr(
            "Two other measures count only distance. With the plan, {within_walk} of residents live within a "
            "ten-minute walk of a park: {short_walk:,.0f} m, whatever its borough.",
            within_walk=SHARE(city["within_walk"]),
            short_walk=scenario.short_walk,
        )
    ]
    rule = tr(
        "“No park in reach” counts {unserved} people by another rule, which is how far the plan assumes that they "
        "go: {reach_children:,.0f} m for children, and for others {reach:,.0f} m, or {reach_large:,.0f} m to a "
        "large park.",
        unserved=COUNT(city["unserved"]),
        reach_children=scenario.reach_children,
        reach=scenario.reach,
        reach_large=scenario.reach_large,
    )
    if scenario.reach_children == scenario.reach == scenario.reach_large:
        rule = tr(
            "“No park in reach” counts {unserved} people with none within {reach:,.0f} m, which is as far as the plan "
            "assumes that they go.",
            unserved=COUNT(city["unserved"]),
            reach=scenario.reach,
        )
    lines.append(rule)
    return " ".join(lines + [tr("It counts only parks in their own borough.")] * (not scenario.cross_borders))
