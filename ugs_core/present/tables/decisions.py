"""The planner's own decisions, and the answers to "why this, why not?", in words."""

from typing import Any

import pandas as pd

from ugs_core.planning.designs.decisions import lock_name
from ugs_core.planning.designs.locks import locks
from ugs_core.planning.designs.obstacles import NEVER_POSSIBLE
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView, site_name, works
from ugs_core.present.words import AREA, COUNT, DECISION_WORDS, FINE_SHARE, MONEY
from ugs_core.questions.reasons.why import Counterfactual, cap_in_words
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.errors import listing
from ugs_core.utils.language import counted, tr, translated


def decisions(scenario: Scenario) -> dict[str, str]:
    """What the planner has said about each site or project, by its id."""
    said: dict[str, list[str]] = {
        site.id: [tr("Added, {area_m2}", area_m2=AREA(site.area_m2))] for site in scenario.added_sites
    }
    costs = {name: tr("Costs {cost}", cost=COUNT(cost)) for name, cost in scenario.project_costs.items()}
    for source in (locks(scenario), dict.fromkeys(scenario.site_designs, tr("Own designs")), costs):
        for name, text in source.items():
            said.setdefault(name, []).append(translated(text))
    return {name: ". ".join(texts) for name, texts in said.items()}


def site_sentence(view: PlanView, site: Any) -> str:
    """`site` is a row of the view's sites."""
    currency = view.currency
    design_space = view.result.setup.design_space
    if site.design:
        return tr("{work}, with {visitors} expected visitors.", work=site.work, visitors=COUNT(site.visitors))
    return tr(
        "Not built. The plainest park would cost {cost}.", cost=MONEY(design_space.sites.cost[site.name, 1], currency)
    )


def decision_lines(view: PlanView) -> list[str]:
    """All that the planner has said, a line for each site, project or row of the table."""
    scenario = view.result.scenario
    lines = list(decisions(scenario).items())
    for row in view.result.setup.design_space.decided.decisions:
        year = tr("year {year}", year=str(row.year)) if row.year and row.decision == "require" else ""
        cost = MONEY(row.cost, view.currency) if row.cost is not None and row.decision == "require" else ""
        said = ", ".join(filter(None, [str(DECISION_WORDS[row.decision]), year, cost, row.note]))
        lines.append((lock_name(row), said))
    return [decision_line(view, name, said) for name, said in lines]


def decision_line(view: PlanView, name: str, said: str) -> str:
    """Return what was decided of a site or a `SITE:KIND`, marked if this plan does not cover that site."""
    design_space = view.result.setup.design_space
    site, _ = _site_and_project(name, design_space.ids)
    line = tr("{title}: {text}", title=site_called(view, name), text=said)
    is_outside = site in design_space.ids and not design_space.in_scope[design_space.ids.get_loc(site)]
    return f"{line} ({tr('outside this plan')})" if is_outside else line


def project_options(view: PlanView, site: int) -> dict[str, str]:
    """By key, each kind of project that can be done at this site, with where it stands."""
    design_space = view.result.setup.design_space
    options = {}
    design_options = design_space.site_options[site]
    ours = view.single_works[view.single_works["site"] == site].set_index("project")
    for key, name in design_options.names.items():
        obstacle = design_space.obstacles[key][site]
        before, after = design_options.steps[key]
        price = MONEY(design_space.sites.cost[site, after] - design_space.sites.cost[site, before], view.currency)
        if key not in ours.index:
            standing = translated(obstacle) or tr("not chosen, {price}", price=price)
        elif view.by_contract:
            standing = tr("in the plan, {price}", price=MONEY(ours["cost"][key], view.currency))
        else:
            standing = tr("rank {rank}, {price}", rank=ours["rank"][key], price=price)
        if obstacle not in NEVER_POSSIBLE:
            options[key] = tr("{title}: {text}", title=translated(name), text=standing)
    return options


def impossible_sentence(view: PlanView, site: int) -> str:
    """The kinds of project that cannot be done at this site, by their reason; "" if there is none."""
    design_space = view.result.setup.design_space
    by_reason: dict[str, list[str]] = {}
    for key, name in design_space.site_options[site].names.items():
        obstacle = design_space.obstacles[key][site]
        if obstacle in NEVER_POSSIBLE:
            by_reason.setdefault(obstacle, []).append(translated(name))
    return " ".join(
        tr("{name}: {reason}.", name=listing(names), reason=translated(reason)) for reason, names in by_reason.items()
    )


def answer_sentence(answer: Counterfactual, view: PlanView) -> str:
    whole_site = answer.site_id in view.result.setup.design_space.ids
    built = tr("With a project here") if whole_site else tr("With this project")
    other = tr("Without this project") if answer.chosen else built
    if answer.obstacle:
        return tr("No plan can decide otherwise. {obstacle}", obstacle=answer.obstacle)
    differs = counted(len(answer.changes), "It differs at {n} site.", "It differs at {n} sites.")
    if abs(answer.meets_standard_otherwise - answer.meets_standard) > 1e-9:
        new = FINE_SHARE(answer.meets_standard_otherwise)
        old = FINE_SHARE(answer.meets_standard)
        return tr(
            "{other}, the best plan for {borough} brings {new} up to the standard in place of {old}. {differs}",
            other=other,
            borough=answer.borough,
            new=new,
            old=old,
            differs=differs,
        )
    change = answer.share_otherwise - answer.share
    new = FINE_SHARE(answer.share_otherwise)
    old = FINE_SHARE(answer.share)
    people = view.people(abs(change) * view.boroughs.set_index("borough")["population"][answer.borough])
    if abs(change) <= answer.tolerance:
        return tr(
            "A toss-up. {other}, the best plan for {borough} does as well, within the proof's tolerance.",
            other=other,
            borough=answer.borough,
        )
    effect = (
        tr("{people} more residents visit a park", people=people)
        if change > 0
        else tr("{people} fewer residents visit a park", people=people)
    )
    if change > 0 and answer.chosen and view.outcome.setup.urgency is not None:
        differs += " " + tr("This plan makes replacements first, even where other works would gain more.")
    elif change > 0 and view.outcome.setup.weights is not None:
        differs += " " + tr("This plan counts residents who have points more, so it need not gain the most in all.")
    return tr(
        "{other}, the best plan for {borough} reaches {new} in place of {old}: {effect}. {differs}",
        other=other,
        borough=answer.borough,
        new=new,
        old=old,
        effect=effect,
        differs=differs,
    )


def answer_table(answer: Counterfactual, view: PlanView) -> Table:
    rows = answer.changes.sort_values("cost_change", key=abs, ascending=False)
    sites = view.sites.loc[rows.index]
    otherwise = pd.Series(view.result.setup.design_space.work(rows.index, rows["design_otherwise"]))
    columns = [
        Column(tr("Park"), sites["title"]),
        Column(tr("Now"), sites["work"]),
        Column(tr("Otherwise"), works(otherwise, view.result)),
        Column(tr("Cost"), rows["cost_change"], MONEY.change),
    ]
    return Table(columns, view.currency)


def _site_and_project(name: str, ids: pd.Index) -> tuple[str, str]:
    """Return the id and the project's key in `SITE` or `SITE:KIND`. An id may itself hold a colon."""
    site, _, key = name.rpartition(":")
    return (name, "") if name in ids or site not in ids else (site, key)


def site_called(view: PlanView, name: str) -> str:
    """The site's name with its id, which settings go by. `name` may be `SITE:KIND`."""
    design_space = view.result.setup.design_space
    site, key = _site_and_project(name, design_space.ids)
    if site not in design_space.ids:
        return name
    number = design_space.ids.get_loc(site)
    title = design_space.table["name"].iloc[number]
    called = f"{site_name(title)} ({site})" if title else site
    return f"{called}, {translated(design_space.site_options[number].names.get(key, key))}" if key else called


def lock_table(costs: pd.DataFrame, view: PlanView) -> Table:
    caps = map(cap_in_words, view.boroughs["new_parks"])
    locked = locks(view.result.setup.design_space.decided)
    messages = {lock: lock for lock in (*locked.values(), *caps)}  # the table has only their text
    return Table(
        [
            Column(tr("Site"), costs["site_id"].map(lambda site: site_called(view, site))),
            Column(tr("Lock"), costs["lock"].map(lambda lock: translated(messages[lock]))),
            Column(tr("Borough"), costs["borough"]),
            Column(tr("Share with the lock"), costs["share"], FINE_SHARE),
            Column(tr("With the lock lifted"), costs["share_without"], FINE_SHARE),
            Column(tr("Visitors it costs"), costs["cost_in_visitors"], view.people),
        ]
    )
