"""A capital programme, year by year."""

import math

import pandas as pd

from ugs_core.planning.years import calendar_year
from ugs_core.present.contracts import funded_words, timing_of_contracts
from ugs_core.present.tables.funds import paid_from_column
from ugs_core.present.tables.plan import on_sites, year_column
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView, titles
from ugs_core.present.words import COUNT, GAP, GAP_OF_GAIN, MONEY, SHARE
from ugs_core.questions.years.phasing import Programme
from ugs_core.utils.arrays import Ints
from ugs_core.utils.errors import listing
from ugs_core.utils.language import Phrase, counted, tr, translated

SHARES = ["share", "share_nothing_done", "meets_standard", "meets_standard_nothing_done"]
WHY_SOME_WAIT = Phrase(
    "Each borough times its projects for its own residents and from its own yearly money, so one of high rank may wait."
)


def city_years(programme: Programme) -> pd.DataFrame:
    amounts = ["population", "for_projects", "projects", "upkeep", "cost", "present_value"]
    amounts += ["held_back"] * ("held_back" in programme.years)
    totals = programme.years.groupby("year")[amounts].sum()
    done = (
        programme.projects.drop_duplicates("site_id") if programme.result.scenario.by_contract else programme.projects
    )
    totals["done"] = done["year"].value_counts().reindex(totals.index, fill_value=0)
    summaries = pd.concat(programme.after(year).summary for year in totals.index)
    totals[SHARES] = summaries[["share", "share_today", "meets_standard", "meets_standard_today"]].to_numpy()
    return totals.reset_index()


def year_table(programme: Programme) -> Table:
    table = city_years(programme)
    scenario = programme.result.scenario
    columns = [
        Column(tr("Year"), calendar_year(table["year"], scenario)),
        Column(tr("Contracts") if scenario.by_contract else tr("Projects"), table["done"], COUNT),
        Column(tr("Money for them"), table["for_projects"], MONEY),
        Column(tr("Spent on them"), table["projects"], MONEY),
        *([Column(tr("Held back"), table["held_back"], MONEY)] if "held_back" in table else []),
        Column(tr("Upkeep"), table["upkeep"], MONEY),
        *[Column(tr("Present value"), table["present_value"], MONEY)] * bool(scenario.discount_rate),
        *[Column(tr("Residents"), table["population"], COUNT)] * programme.result.setup.future.changes,
        Column(tr("Share"), table["share"], SHARE),
        *[Column(tr("With nothing done"), table["share_nothing_done"], SHARE)] * programme.result.setup.changes,
        *[Column(tr("Meet the standard"), table["meets_standard"], SHARE)] * (scenario.objective == "standard"),
    ]
    return Table(columns, programme.result.setup.currency)


def timing_sentence(programme: Programme) -> str:
    scenario = programme.result.scenario
    carried = tr("Money left in one year is carried to the next.") + " " if scenario.carry_over else ""
    if scenario.by_contract:
        return carried + timing_of_contracts(programme.result)
    proven = carried + tr(
        "The projects are chosen first and then put in order. No other order raises the objective, "
        "summed over the years, by more than {gap}.",
        gap=GAP(programme.gap),
    )
    if math.isnan(programme.joint_gap):
        return proven
    more = GAP_OF_GAIN(programme.joint_gap) if math.isfinite(programme.joint_gap) else tr("an unknown part")
    return tr(
        "{proven} Choosing projects and years together could add at most {gap} to the gain over all the years.",
        proven=proven,
        gap=more,
    )


def left_out_sentences(programme: Programme) -> list[str]:
    currency = programme.result.setup.currency
    lines = []
    carried = programme.result.scenario.carry_over
    money = programme.years.groupby("borough")["for_projects"].agg("sum" if carried else "max")
    for reason, rows in programme.projects[programme.projects["left_out"] != ""].groupby("left_out"):
        costs = (MONEY(cost, currency) for cost in rows["cost"])
        named = (
            tr("{title} in {borough} ({cost})", title=title, borough=borough, cost=cost)
            for title, borough, cost in zip(titles(rows), rows["borough"], costs, strict=True)
        )
        has = listing((f"{name} {MONEY(money[name], currency)}" for name in rows["borough"].unique()), 30)
        left_out = counted(
            len(rows),
            "{n} project left out, {reason}: {list}.",
            "{n} projects left out, {reason}: {list}.",
            reason=translated(reason),
            list=listing(named, 30),
        )
        if programme.result.scenario.by_contract:
            fix = tr("Raise a year's money, or parks_per_year.")
        elif carried:
            fix = tr(
                "Each borough pays from its own part of the money, in all: {amounts}. Raise a year's money.",
                amounts=has,
            )
        else:
            fix = tr(
                "Each borough pays from its own part of the money, in its best year: {amounts}. "
                "Allow carry-over, or raise "
                "a year's money.",
                amounts=has,
            )
        lines.append(f"{left_out} {fix}")
    return lines


def capital_table(
    view: PlanView, programme: Programme | None, year: int | None = None, most: int | None = None
) -> Table:
    """A numbered list: what, where, how much, which year, who gains. Costs are at the prices of their year.

    It is in the order of the years, unless it has only the `most` first by rank.
    """
    rows = view.projects[:most]
    if programme is not None:
        timed = programme.projects[["site_id", "project", "year", "cost"]]
        rows = rows.drop(columns="cost").merge(timed).sort_values(["rank"] if most else ["year", "rank"])
        rows = rows if year is None else rows[rows["year"].eq(year).fillna(False)]
    columns = [
        Column(tr("Rank"), rows["rank"], COUNT),
        Column(tr("Park"), rows["title"]),
        *[Column(tr("Borough"), rows["borough"])] * (year is None),
        Column(tr("Work"), rows["work"]),
        Column(tr("Cost"), rows["cost"], MONEY),
        *[Column(tr("People gained"), rows["gain"], COUNT)] * (year is None),
        *[Column(tr("Brought up to the standard"), rows["up_to_standard"], COUNT)] * (view.for_standard and not year),
    ]
    if programme is not None and year is None:
        years = calendar_year(rows["year"], view.result.scenario)
        columns.insert(4 if most else 0, Column(tr("Year"), years.astype("string").fillna("–")))
    return Table(columns, view.currency)


def contract_table(
    view: PlanView,
    funded: Ints | None = None,
    *,
    year: int | None = None,
    most: int | None = None,
    to_find: bool | None = None,
) -> Table:
    """One line for each park, in the order of the years, or of rank if it has only the `most` first.

    `funded` is by site, in how many plans under other guesses it has works. A `year` counts from 1. If
    `to_find` is given, the table has only the sites that are still to be found, or only the others.
    """
    rows = on_sites(view.projects, to_find)
    rows = rows[:most] if most else rows.sort_values(["year", "rank"])
    is_whole = year is None
    if not is_whole:
        rows = rows[rows["year"].eq(calendar_year(year, view.result.scenario)).fillna(False)]
    columns = [
        *year_column(view, rows) * is_whole,
        Column(tr("Rank"), rows["rank"], COUNT),
        Column(tr("Park"), rows["title"]),
        *[Column(tr("Borough"), rows["borough"])] * is_whole,
        Column(tr("Suggested works"), rows["work"]),
        Column(tr("Cost"), rows["cost"], MONEY),
        *paid_from_column(view, rows) * is_whole,
        *[Column(tr("People gained"), rows["gain"], view.people)] * is_whole,
        *[Column(tr("Brought up to the standard"), rows["up_to_standard"], COUNT)] * (view.for_standard and is_whole),
    ]
    if funded is not None:
        columns.append(Column(tr("Funded in"), pd.Series(map(funded_words, funded[rows["site"]]), dtype="str")))
    return Table(columns, view.currency)
