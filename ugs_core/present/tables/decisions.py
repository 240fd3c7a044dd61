"""The planner's own decisions, and the answers to "why this, why not?", in words."""

from typing import Any

import pandas as pd

from ugs_core.planning.offering.locks import locks
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import View, describe_design
from ugs_core.present.words import AREA, COUNT, FINE_SHARE, MONEY, counted
from ugs_core.questions.why import Answer
from ugs_core.settings.scenario import Scenario


def decisions(scenario: Scenario) -> dict[str, str]:
    """What the planner has said about each site, by id."""
    said: dict[str, list[str]] = {site.id: [f"Added, {AREA(site.area_m2)}"] for site in scenario.added_sites}
    for site, text in (*locks(scenario).items(), *dict.fromkeys(scenario.site_designs, "Own designs").items()):
        said.setdefault(site, []).append(text)
    return {site: ". ".join(texts) for site, texts in said.items()}


def site_sentence(view: View, site: Any) -> str:
    """`site` is a row of the view's sites."""
    currency, first = view.city.currency, view.result.setup.offer.sites.cost[site.name, 1]
    built = f"{MONEY(site.cost, currency)}, {COUNT(site.visitors)} visitors"
    price = built if site.design else f"design 1 would cost {MONEY(first, currency)}"
    return f"{site.work}: {price}. {AREA(site.area_m2)}, {site.borough}."


def answer_sentence(answer: Answer, view: View) -> str:
    other = "Without this project" if answer.chosen else "With a project here"
    if answer.obstacle:
        return f"No plan can decide otherwise. {answer.obstacle}"
    change = answer.share_otherwise - answer.share
    people = abs(change) * view.boroughs.set_index("borough")["population"][answer.borough]
    if abs(change) <= view.result.scenario.gap * answer.share:
        return f"A toss-up. {other}, the best plan for {answer.borough} does as well, within the proof's tolerance."
    return (
        f"{other}, the best plan for {answer.borough} reaches {FINE_SHARE(answer.share_otherwise)} in place of "
        f"{FINE_SHARE(answer.share)}: {COUNT(people)} {'more' if change > 0 else 'fewer'} residents visit a park. "
        f"It differs at {counted(len(answer.changes), 'site')}."
    )


def answer_table(answer: Answer, view: View) -> Table:
    rows = answer.changes.sort_values("cost_change", key=abs, ascending=False)
    sites = view.sites.loc[rows.index]
    otherwise = pd.Series(map(describe_design, sites["kind"], rows["design_otherwise"]))
    columns = [
        Column("Park", sites["title"]),
        Column("Now", sites["work"]),
        Column("Otherwise", otherwise),
        Column("Cost", rows["cost_change"], MONEY.change),
    ]
    return Table(columns, view.city.currency)


def site_called(view: View, site_id: str) -> str:
    """The id, which settings go by, after the name if there is one."""
    name = view.result.setup.offer.table.set_index("id")["name"].get(site_id)
    return f"{name} ({site_id})" if name else site_id


def lock_table(costs: pd.DataFrame, view: View) -> Table:
    return Table(
        [
            Column("Site", costs["site_id"].map(lambda site: site_called(view, site))),
            Column("Lock", costs["lock"]),
            Column("Borough", costs["borough"]),
            Column("Share with the lock", costs["share"], FINE_SHARE),
            Column("With the lock lifted", costs["share_without"], FINE_SHARE),
            Column("Visitors it costs", costs["cost_in_visitors"], COUNT),
        ]
    )
