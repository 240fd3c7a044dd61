"""Who meets the standard, and what reaching it costs."""

import pandas as pd

from ugs_core.planning.site_kinds import SiteSource
from ugs_core.present.tables.access import GROUPINGS, group_rows
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, FINE_SHARE, GAP, MONEY, SHARE, percent
from ugs_core.questions.money.min_cost_cover import StandardCost
from ugs_core.utils.errors import listing
from ugs_core.utils.language import counted, tr, translated


def standard_table(view: PlanView, by: str) -> Table:
    today, planned = (group_rows(view.result, allocation, by, "city") for allocation in ("today", view.allocation))
    concerns = today["meets_standard"].notna().to_numpy()
    columns = [
        Column(GROUPINGS[by], today["group"][concerns]),
        Column(view.before, today["meets_standard"][concerns], SHARE, tr("Meet the standard")),
        Column(tr("With the plan"), planned["meets_standard"][concerns], SHARE, tr("Meet the standard")),
    ]
    return Table(columns, total=True)


def standard_sentence(view: PlanView) -> str:
    before, after = map(SHARE, view.summary[["meets_standard_today", "meets_standard"]])
    rule = view.result.scenario.chosen_standard
    if before == after:
        return tr(
            "{rule} The share of people who meet it is {after}, with or without the plan.", rule=rule, after=after
        )
    return tr(
        "{rule} The plan takes the share of people who meet it from {before} to {after}.",
        rule=rule,
        before=before,
        after=after,
    )


def standard_cost_sentences(found: StandardCost) -> list[str]:
    currency = found.result.setup.currency
    wanted = percent(found.target, 0 if round(found.target, 2) == found.target else 1)
    price = tr(
        "{cost} for {projects}",
        cost=MONEY(found.cost, currency),
        projects=counted(len(found.projects), "{n} project", "{n} projects"),
    )
    if not found.reachable:
        most = SHARE(found.meets_standard_at_most)
        limit = (
            tr("The most is {most}, at {price}.", most=most, price=price)
            if len(found.projects)
            else tr("The most is {most}, which is met already.", most=most)
        )
        lines = [tr("No money reaches {wanted} with the sites on offer. {limit}", wanted=wanted, limit=limit)]
    elif found.cost:
        lines = [
            tr(
                "Reaching {wanted} costs {price}, whatever the boroughs' budgets. No list is cheaper by over {gap}.",
                wanted=wanted,
                price=price,
                gap=GAP(found.gap),
            )
        ]
    else:
        lines = [
            tr(
                "{wanted} is met already: {meets_standard} meet the standard.",
                wanted=wanted,
                meets_standard=SHARE(found.meets_standard),
            )
        ]
    if (
        found.result.setup.design_space.table.set_index("id")["source"][found.projects["site_id"]] == SiteSource.ZONE
    ).any():
        lines.append(
            tr("Areas to search are placed and sized for the standard here, so they may differ from the plan's.")
        )
    if len(found.left):
        left = found.left.groupby("borough")["people"].sum().sort_values(ascending=False)
        lines.append(
            tr(
                "No project on offer can bring {count} people up to it. The largest numbers are in {list}. The site "
                "finder, under New sites on the Plan page, can propose more places for a park.",
                count=COUNT(left.sum()),
                list=listing((f"{name} ({COUNT(people)})" for name, people in left[:3].items())),
            )
        )
    return lines


def left_table(found: StandardCost, most: int | None = None) -> Table:
    left = found.left[:most]
    zone = translated(found.result.city.zone_name)
    people = Column(tr("People out of reach of any project"), left["people"], COUNT)
    return Table([Column(tr("Borough"), left["borough"]), Column(zone[:1].upper() + zone[1:], left["zone"]), people])


def trade_off_table(points: pd.DataFrame) -> Table:
    columns = [
        Column(tr("Money for the standard"), points["standard_money"], SHARE),
        Column(tr("Meet the standard"), points["meets_standard"], SHARE),
        Column(tr("Visit a park"), points["share"], FINE_SHARE),
        Column(tr("New parks"), points["new_parks"], COUNT),
    ]
    return Table(columns)
