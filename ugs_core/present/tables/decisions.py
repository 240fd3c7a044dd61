"""The planner's own decisions, and the answers to "why this, why not?", in words."""

from typing import Any

import pandas as pd

from ugs_core.planning.offering.locks import locks
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import View
from ugs_core.present.words import AREA, COUNT, FINE_SHARE, MONEY, counted
from ugs_core.questions.why import Answer
from ugs_core.settings.scenario import Scenario


def decisions(scenario: Scenario) -> dict[str, str]:
    """What the planner has said about each site or project, by its id."""
    said: dict[str, list[str]] = {site.id: [f"Added, {AREA(site.area_m2)}"] for site in scenario.added_sites}
    costs = {name: f"Costs {COUNT(cost)}" for name, cost in scenario.project_costs.items()}
    for source in (locks(scenario), dict.fromkeys(scenario.site_designs, "Own designs"), costs):
        for name, text in source.items():
            said.setdefault(name, []).append(text)
    return {name: ". ".join(texts) for name, texts in said.items()}


def site_sentence(view: View, site: Any) -> str:
    """`site` is a row of the view's sites."""
    currency, offer = view.city.currency, view.result.setup.offer
    price = f"{MONEY(site.cost, currency)}, " * bool(site.cost) + f"{COUNT(site.visitors)} visitors"
    if not site.design:
        plainest = "design 1" if offer.menus[site.name].numbered else "a park"
        price = f"{plainest} would cost {MONEY(offer.sites.cost[site.name, 1], currency)}"
    return f"{site.work}: {price}. {AREA(site.area_m2)}, {site.borough}."


def project_options(view: View, site: int) -> dict[str, str]:
    """By key, each kind of project with where it stands at this site."""
    offer, options = view.result.setup.offer, {}
    menu, ours = offer.menus[site], view.projects[view.projects["site"] == site].set_index("project")
    for key, name in menu.names.items():
        before, after = menu.steps[key]
        price = MONEY(offer.sites.cost[site, after] - offer.sites.cost[site, before], view.city.currency)
        standing = f"rank {ours['rank'][key]}, {price}" if key in ours.index else f"not chosen, {price}"
        options[key] = f"{name}: {offer.obstacles[key][site] or standing}"
    return options


def answer_sentence(answer: Answer, view: View) -> str:
    other = "Without this project" if answer.chosen else "With a project here"
    if answer.obstacle:
        return f"No plan can decide otherwise. {answer.obstacle}"
    if abs(answer.meets_standard_otherwise - answer.meets_standard) > 1e-9:
        return (
            f"{other}, the best plan for {answer.borough} brings {FINE_SHARE(answer.meets_standard_otherwise)} up "
            "to the "
            f"standard in place of {FINE_SHARE(answer.meets_standard)}. It differs at "
            f"{counted(len(answer.changes), '{n} site', '{n} sites')}."
        )
    change = answer.share_otherwise - answer.share
    people = abs(change) * view.boroughs.set_index("borough")["population"][answer.borough]
    if abs(change) <= answer.tolerance:
        return f"A toss-up. {other}, the best plan for {answer.borough} does as well, within the proof's tolerance."
    return (
        f"{other}, the best plan for {answer.borough} reaches {FINE_SHARE(answer.share_otherwise)} in place of "
        f"{FINE_SHARE(answer.share)}: {COUNT(people)} {'more' if change > 0 else 'fewer'} residents visit a park. "
        f"It differs at {counted(len(answer.changes), '{n} site', '{n} sites')}."
    )


def answer_table(answer: Answer, view: View) -> Table:
    rows = answer.changes.sort_values("cost_change", key=abs, ascending=False)
    sites = view.sites.loc[rows.index]
    otherwise = pd.Series(view.result.setup.offer.work(rows.index, rows["design_otherwise"]))
    columns = [
        Column("Park", sites["title"]),
        Column("Now", sites["work"]),
        Column("Otherwise", otherwise),
        Column("Cost", rows["cost_change"], MONEY.change),
    ]
    return Table(columns, view.city.currency)


def site_called(view: View, name: str) -> str:
    """The id, which settings go by, after the site's name if it has one. It may be `SITE:KIND`."""
    names = view.result.setup.offer.table.set_index("id")["name"]
    title = names.get(name, names.get(name.rpartition(":")[0]))
    return f"{title} ({name})" if title else name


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
