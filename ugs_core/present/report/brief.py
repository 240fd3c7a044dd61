"""A borough's part of a plan, on one page for its councillor."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from ugs_core.model.solution import Status
from ugs_core.planning.money import at_borrowed_prices
from ugs_core.planning.problems import boroughs_interact
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.planning.years import calendar_year
from ugs_core.present.contracts import range_words, year_words
from ugs_core.present.left_out import why_left_out
from ugs_core.present.maps.plan import NUMBERED_IN_PRINT, borough_picture
from ugs_core.present.priority import has_priority, people_gained, priority_gained
from ugs_core.present.proof import proof
from ugs_core.present.report.atlas import Atlas
from ugs_core.present.report.parts import Document, Part, beside, card, document_on, facts, section, tabled, text
from ugs_core.present.summary import works_phrase
from ugs_core.present.tables.funds import paid_from_column
from ugs_core.present.tables.held_back import inspection_sentence
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, HECTARES, MONEY, ROUGH_MONEY, SHARE, printable
from ugs_core.present.worth import near_sentence, visit_cost_sentence, works_sentence
from ugs_core.questions.rankings.left_out import Appraiser
from ugs_core.questions.years.schedule import schedule
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import counted, tr

MOST_ROWS = NUMBERED_IN_PRINT  # so that each row can be found on the map
LARGEST_UNFUNDED = 3
MAP_INCHES = 2.7
ROOMY_MAP_INCHES = 3.6  # where the list is short
FEW_ROWS = 10


def briefs_on(view: PlanView, boroughs: Sequence[int], runtime: Runtime) -> Document:
    """A page for each of these boroughs."""
    runtime.report(0, tr("Putting the projects in order"))
    years = _years(view, runtime.quietly())
    appraiser = Appraiser(view.outcome)
    pages = []
    with Atlas(runtime) as atlas:
        for number, borough in enumerate(boroughs):
            runtime.report(0.6 * number / len(boroughs), view.boroughs["borough"][borough])
            pages.append(_page(view, borough, years, appraiser, atlas))
        images = atlas.images(0.6)
    title = pages[0]["title"] if len(pages) == 1 else tr("{name}: park plan", name=view.place)
    return replace(document_on(view, title, pages, images), is_brief=True)


def each_page(briefs: Document) -> list[Document]:
    return [replace(briefs, title=page["title"], sections=[page]) for page in briefs.sections]


def _years(view: PlanView, runtime: Runtime) -> pd.Series:
    """The year of each of the view's projects, as it is shown; blank where it has none."""
    if view.by_contract:
        return view.projects["year"]
    years = pd.Series(pd.NA, view.projects.index, "Int64")
    if view.summary["status"] != Status.SCORED:
        with suppress(InputError):  # such as yearly amounts that do not fit the years
            timed = runtime.cache.get(schedule, view.outcome, runtime).projects
            keys = ["site", "project"]
            found = view.projects[keys].join(timed.set_index(keys)["year"], keys)["year"]
            years = calendar_year(found.where(found > 0).astype("Int64"), view.result.scenario)
    return years


def _page(view: PlanView, borough: int, years: pd.Series, appraiser: Appraiser, atlas: Atlas) -> Part:
    name = view.boroughs["borough"][borough]
    projects = view.projects_in(name)
    projects = projects.assign(year=years[projects.index])
    height = ROOMY_MAP_INCHES if len(projects) <= FEW_ROWS else MAP_INCHES
    return section(
        printable(tr("{name}: park plan", name=name)),
        text(_lead(view, borough, projects), "lead"),
        text(" ".join(filter(None, _its_money(view, borough)))),
        atlas.add(borough_picture(view, borough), tr("Map of {name}", name=name), height, borough),
        *_by_year(view, projects),
        beside(
            card(tr("Who gains"), *map(text, _who_gains(view, borough))),
            card(tr("What it is worth"), *map(text, _worth(view, borough, projects))),
        ),
        *_unfunded(view, borough, appraiser),
        text(" ".join(_cautions(view)), "muted"),
    )


def _lead(view: PlanView, borough: int, projects: pd.DataFrame) -> str:
    if projects.empty:
        return tr("This plan has no project here.")
    return counted(
        view.result.scenario.years,
        "The plan spends {cost} on works here in {n} year: {works}.",
        "The plan spends {cost} on works here over {n} years: {works}.",
        cost=MONEY(projects["cost"].sum(), view.currency),
        works=works_phrase(view.boroughs.loc[borough]),
    )


def _its_money(view: PlanView, borough: int) -> Iterator[str]:
    row = view.boroughs.loc[borough]
    moved = row.get("moved", 0)
    given = MONEY(row["budget"] - moved, view.currency)
    pooled = ROUGH_MONEY(abs(moved), view.currency)
    if moved >= 1:
        yield tr("Its budget is {money}, plus {more} that other boroughs left over.", money=given, more=pooled)
    elif moved <= -1:
        yield tr("Its budget is {money}, of which {left} was left over and went elsewhere.", money=given, left=pooled)
    else:
        yield tr("Its budget is {money}.", money=given)
    if view.result.scenario.upkeep_in_budget:
        yield tr("It also pays to keep every park as it is.")
    if row.get("held_back"):
        held = MONEY(row["held_back"], view.currency)
        yield tr("Of that, {money} is held back to replace amenities of unknown age.", money=held)
        yield inspection_sentence(view, row["borough"])
    if row.get("from_funds"):
        yield tr("Funds pay {money} more.", money=MONEY(row["from_funds"], view.currency))


def _by_year(view: PlanView, projects: pd.DataFrame) -> list[Part | None]:
    if projects.empty:
        return []
    rows = projects[:MOST_ROWS].sort_values(["site_to_find", "year", "rank"])
    columns = [
        Column(tr("Year"), rows["year"].astype("string").fillna("–")),
        Column(tr("Rank"), rows["rank"], COUNT),
        Column(tr("Park"), rows["title"]),
        Column(tr("Suggested works"), rows["listed_work"]),
        Column(tr("Cost"), rows["cost"], MONEY),
        *(paid_from_column(view, rows) if view.by_contract else ()),
    ]
    totals = [
        tr("{title}: {text}", title=year_words(year, view), text=MONEY(cost, view.currency))
        for year, cost in projects.groupby("year", dropna=False)["cost"].sum().items()
    ]
    lines = [" · ".join(totals) + "."]
    rest = projects[MOST_ROWS:]
    if len(rest):
        lines.append(
            counted(
                len(rest),
                "That includes {n} of lower rank, for {cost}, which the workbook lists.",
                "That includes {n} of lower rank, for {cost}, which the workbook lists.",
                cost=MONEY(rest["cost"].sum(), view.currency),
            )
        )
    if projects["upkeep"].any():
        lines.append(tr("Costs include the upkeep that the works add during the plan."))
    heading = tr("Contracts by year") if view.by_contract else tr("Projects by year")
    return [text(heading, "heading"), tabled(Table(columns, view.currency)), text(" ".join(lines), "muted")]


def _who_gains(view: PlanView, borough: int) -> Iterator[str]:
    row = view.boroughs.loc[borough]
    if not row["population"]:
        yield tr("Nobody lives here.")
        return
    yield near_sentence(view, borough)
    gained = people_gained(view, borough)
    sentences = [
        tr(
            "By our model, {share} of its residents are expected to visit a park ({before}: {share_before}). People "
            "gained: about {gained} (children {children}, seniors {seniors}).",
            share=SHARE(row["share"]),
            before=view.before.lower(),
            share_before=SHARE(row["share_today"]),
            gained=view.people(gained.sum()),
            children=view.people(gained[:, 0].sum()),
            seniors=view.people(gained[:, 2].sum()),
        )
    ]
    if has_priority(view.result):
        sentences.append(tr("Priority residents among them: {n}.", n=view.people(priority_gained(view, borough))))
    if span := range_words(view, borough):
        sentences.append(tr("With smaller or larger effects than we assume, it is {range}.", range=span))
    if boroughs_interact(view.result.scenario) and len(view.boroughs) > 1:
        sentences.append(tr("Works in the boroughs next door count too."))
    yield " ".join(sentences)


def _worth(view: PlanView, borough: int, projects: pd.DataFrame) -> Iterator[str]:
    if projects.empty:
        yield tr("This plan has no project here.")
        return
    if view.result.scenario.catalogue:
        yield works_sentence(view, borough)
    if by_visit := visit_cost_sentence(view, borough):
        yield by_visit
    elif projects["gain"].sum() > 0:
        each = ROUGH_MONEY(projects["cost"].sum() / projects["gain"].sum(), view.currency)
        yield tr("By our model, its works cost about {cost} for each resident gained.", cost=each)


def _unfunded(view: PlanView, borough: int, appraiser: Appraiser) -> list[Part | None]:
    sites = view.sites[view.sites["borough"] == view.boroughs["borough"][borough]]
    parks = sites[(sites["kind"] == SiteKind.EXISTING) & ~sites.index.isin(view.changed_sites.index)]
    reasons = {}
    for number, park in enumerate(parks.nlargest(LARGEST_UNFUNDED, "area_m2").itertuples(), 1):
        title = printable(f"{park.title} ({HECTARES(park.area_m2 / 1e4)})")
        title = f"{title} [{park.site_id}]" if title in reasons else title
        reasons[title] = why_left_out(view, appraiser.appraised(park.Index, number))
    outside = _outside_the_plan(view, borough)
    if not reasons and not outside:
        return []
    heading = text(tr("Its largest parks with no works"), "heading")
    return [heading, facts(reasons) if reasons else None, text(outside, "muted")]


def _outside_the_plan(view: PlanView, borough: int) -> str:
    """The large parks that no borough pays for, which a councillor would miss first."""
    context = view.city.layer("context")
    if context is None:
        return ""
    inside = context[context.representative_point().within(view.city.boroughs.geometry[borough])]
    names = inside[inside["name"] != ""].sort_values("area_m2", ascending=False)["name"].unique()
    if not len(names):
        return ""
    return tr(
        "Large parks, shores and paths are in no borough's budget, and are not planned here: {list}.",
        list=listing(names, LARGEST_UNFUNDED),
    )


def _cautions(view: PlanView) -> Iterator[str]:
    if len(view.boroughs) > 1:
        yield tr("This is one part of the plan for {place}.", place=view.place)
    elif len(view.city.boroughs) > 1:
        yield tr("This borough was planned by itself, with no works elsewhere.")
    yield tr("What each project adds to a park is assumed, and costs are estimates. Have both checked on site.")
    if at_borrowed_prices(view.city, view.result.scenario):
        yield tr("Amounts are at Montreal's prices, in Canadian dollars.")
    if view.summary["status"] != Status.OPTIMAL:
        yield proof(view)
    if view.warnings:
        yield counted(
            len(view.warnings),
            "The full report has {n} caution about this plan.",
            "The full report has {n} cautions about this plan.",
        )
