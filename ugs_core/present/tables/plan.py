"""A plan's boroughs, projects and budgets."""

import pandas as pd

from ugs_core.planning.results.result import Result
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.present.contracts import funded_words, year_words
from ugs_core.present.summary import final_budgets, is_any_pooled
from ugs_core.present.tables.held_back import HELD_BACK
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import (
    COUNT,
    FACTOR,
    GROWTH,
    METRES,
    MONEY,
    ROUGH_MONEY,
    SHARE,
    WHOLE_SHARE,
    allocation_name,
)
from ugs_core.utils.arrays import Ints
from ugs_core.utils.language import Phrase, counted, tr, translated

SITES_TO_FIND = Phrase("Sites still to be found")


def with_total(view: PlanView) -> pd.DataFrame:
    """The boroughs, then one row for them all."""
    total = {**view.summary, "borough": tr("Together") if view.part_planned else tr("Whole city")}
    return pd.concat([view.boroughs, pd.DataFrame([total])], ignore_index=True)


def beside_the_budget(table: pd.DataFrame, group: str = "") -> list[Column]:
    """For boroughs `with_total`, what pooling added to each budget, what is held back and what funds pay, if any."""
    columns = []
    if "moved" in table and table["moved"].any():
        by_borough = table["moved"].where(table.index < len(table) - 1, 0)  # it adds up to nothing
        columns.append(Column(tr("Moved"), by_borough, ROUGH_MONEY.change, group))
    headings = {"held_back": tr("Held back"), "from_funds": tr("From funds")}
    return columns + [Column(heading, table[name], MONEY, group) for name, heading in headings.items() if name in table]


def borough_table(view: PlanView) -> Table:
    """The first allocation beside the one on view, or beside the second."""
    result = view.result
    names = list(view.result.outcomes)
    shown = names[:2] if view.allocation == names[0] else [names[0], view.allocation]
    tables = {name: with_total(PlanView(result, name)) for name in shown}
    first = next(iter(tables.values()))
    columns = [Column(tr("Borough"), first["borough"]), Column(view.share_before, first["share_today"], SHARE)]
    for name, table in tables.items():
        group = allocation_name(name)
        columns += [
            Column(tr("Budget"), table["budget"], MONEY, group),
            *beside_the_budget(table, group),
            Column(tr("Share"), table["share"], SHARE, group),
            *[Column(tr("Meet the standard"), table["meets_standard"], SHARE, group)] * view.for_standard,
            Column(tr("Objective"), table["objective"], SHARE, group),
            Column(tr("Uneven walks (L1)"), table["l1"], METRES, group),
            Column(tr("No park in reach"), table["unserved"], COUNT, group),
        ]
    return Table(columns, result.setup.currency, total=True)


def on_sites(projects: pd.DataFrame, to_find: bool | None) -> pd.DataFrame:
    """Return the projects whose sites are still to be found, or those on real sites, or with None all of them."""
    return projects if to_find is None else projects[projects["site_to_find"] == to_find]


def search_sentence(view: PlanView) -> str:
    """Say how much goes to sites that are still to be found, or return "" if nothing does."""
    projects = on_sites(view.projects, True)
    if projects.empty:
        return ""
    return counted(
        projects["site"].nunique(),
        "{money}, or {part} of what is spent, is for {n} new park on land that the city has yet to secure.",
        "{money}, or {part} of what is spent, is for {n} new parks on land that the city has yet to secure.",
        money=MONEY(projects["cost"].sum(), view.currency),
        part=WHOLE_SHARE(projects["cost"].sum() / (view.projects["cost"].sum() or 1)),
    )


def project_table(
    view: PlanView, borough: str | None = None, most: int | None = None, *, to_find: bool | None = None
) -> Table:
    """The ranked list, of one borough or of them all. `to_find` is as for `on_sites`."""
    projects = on_sites(view.projects_in(borough), to_find)[:most]
    columns = [
        Column(tr("Park"), projects["title"]),
        *[Column(tr("Borough"), projects["borough"])] * (borough is None),
        Column(tr("Work"), projects["listed_work"]),
        *year_column(view, projects),
        Column(tr("Added cost"), projects["cost"], MONEY),
        Column(tr("People gained"), projects["gain"], view.people),
        *[Column(tr("Brought up to the standard"), projects["up_to_standard"], COUNT)] * view.for_standard,
    ]
    return Table([Column(tr("Rank"), projects["rank"], COUNT), *columns], view.currency)


def year_column(view: PlanView, projects: pd.DataFrame) -> list[Column]:
    """Nothing unless the rows are contracts."""
    return [Column(tr("Year"), projects["year"].astype("string").fillna("–"))] if view.by_contract else []


def kind_table(view: PlanView) -> Table:
    """What the money buys, kind by kind."""
    table = view.single_works.assign(count=1).groupby("work")[["count", "capital", "upkeep", "gain"]].sum()
    table = table.sort_values("capital", ascending=False)
    if held := view.assets.held_back:
        table.loc[str(HELD_BACK), "capital"] = held
    table.loc[tr("All")] = table.sum()
    columns = [
        Column(tr("Work"), table.index.to_series()),
        Column(tr("Projects"), table["count"], COUNT),
        Column(tr("Capital"), table["capital"], MONEY),
        Column(tr("Added upkeep"), table["upkeep"], MONEY),
        Column(tr("People gained"), table["gain"], view.people),
    ]
    return Table(columns, view.currency, total=True)


def stage_one_table(result: Result) -> Table:
    table = result.budgets[result.setup.has_money].sort_values("rho", ascending=False, kind="stable")
    final = final_budgets(result).loc[table.index]
    as_split = tr("Budget before pooling") if is_any_pooled(result) else tr("Budget")
    factors = {
        "density": tr("Density"),
        "social": tr("Social"),
        "material": tr("Material"),
        "pollution": tr("Pollution"),
    }
    columns = [
        Column(tr("Borough"), table["borough"]),
        *(Column(name, table[f"rho_{key}"], FACTOR, tr("Priority")) for key, name in factors.items()),
        Column("ρ", table["rho"], FACTOR, tr("Priority")),
        Column(tr("Minimum"), table["min_budget"], MONEY, as_split),
        Column(tr("Baseline"), table["baseline"], MONEY, as_split),
        Column(tr("Fair"), table["fair"], MONEY, as_split),
        Column(tr("Change"), table["fair"] / table["baseline"] - 1, GROWTH, as_split),
        Column(tr("Held by"), table["limit"].map(translated).str.capitalize(), None, as_split),
    ]
    if is_any_pooled(result):
        columns += [Column(allocation_name(name), final[name], MONEY, tr("After pooling")) for name in final]
    for name in (name for name in result.outcomes if name not in ("baseline", "fair")):
        columns.append(
            Column(
                allocation_name(name), pd.Series(result.outcomes[name].budgets[table.index]), MONEY, tr("Other splits")
            )
        )
    return Table(columns, result.setup.currency)


def objective_table(view: PlanView) -> Table:
    """Narrow enough to stand beside the map."""
    table = with_total(view)
    columns = [
        Column(tr("Borough"), table["borough"]),
        Column(tr("Budget"), table["budget"], MONEY),
        Column(tr("Objective"), table["objective"], SHARE),
        Column(tr("Uneven walks (L1)"), table["l1"], METRES),
    ]
    return Table(columns, view.currency, total=True)


def ranked_rows(view: PlanView, borough: str | None, new_only: bool, funded: Ints | None = None) -> list[list[str]]:
    """For the list beside the map: the site as the map names it, the project's key, the heading
    of its group, and then what is shown.

    Sites that are still to be found come last. `funded` is by site, in how many plans under other guesses it has works.
    """
    projects = view.projects_in(borough).sort_values("site_to_find", kind="stable")
    rows = []
    for row in (projects[projects["kind"] == SiteKind.NEW] if new_only else projects).itertuples():
        about = [row.listed_work]
        if len(view.boroughs) > 1:
            about.append(row.borough if borough is None else tr("rank {rank:,} overall", rank=row.overall_rank))
        if funded is not None:
            about.insert(0, tr("funded in {times}", times=funded_words(funded[row.site])))
        if view.by_contract:
            about.insert(0, year_words(row.year, view))
        people = COUNT.change(row.up_to_standard) if view.for_standard else view.people.change(row.gain)
        cells = [COUNT(row.rank), row.title, " · ".join(about), MONEY(row.cost, view.currency), people]
        rows.append([row.site_id.encode().hex(), row.project, str(SITES_TO_FIND) * row.site_to_find, *cells])
    return rows
