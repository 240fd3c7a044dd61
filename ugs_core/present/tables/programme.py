"""A capital programme, year by year."""

import math

import pandas as pd

from ugs_core.basics.errors import listing
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import View, titles
from ugs_core.present.words import COUNT, GAP, MONEY, SHARE, counted
from ugs_core.questions.phasing import Programme

SHARES = ["share", "share_nothing_done", "meets_standard", "meets_standard_nothing_done"]


def city_years(programme: Programme) -> pd.DataFrame:
    amounts = ["population", "for_projects", "projects", "upkeep", "cost", "present_value"]
    totals = programme.years.groupby("year")[amounts].sum()
    totals["done"] = programme.projects["year"].value_counts().reindex(totals.index, fill_value=0)
    summaries = pd.concat(programme.after(year).summary for year in totals.index)
    totals[SHARES] = summaries[["share", "share_today", "meets_standard", "meets_standard_today"]].to_numpy()
    return totals.reset_index()


def year_table(programme: Programme) -> Table:
    table, scenario = city_years(programme), programme.result.scenario
    columns = [
        Column("Year", table["year"] + (scenario.first_year or 1) - 1),
        Column("Projects", table["done"], COUNT),
        Column("Money for them", table["for_projects"], MONEY),
        Column("Spent on them", table["projects"], MONEY),
        Column("Upkeep", table["upkeep"], MONEY),
        *[Column("Present value", table["present_value"], MONEY)] * bool(scenario.discount_rate),
        *[Column("Residents", table["population"], COUNT)] * programme.result.setup.future.changes,
        Column("Share", table["share"], SHARE),
        *[Column("With nothing done", table["share_nothing_done"], SHARE)] * programme.result.setup.changes,
        *[Column("Meet the standard", table["meets_standard"], SHARE)] * (scenario.objective == "standard"),
    ]
    return Table(columns, programme.result.city.currency)


def timing_sentence(programme: Programme) -> str:
    proven = (
        f"The projects are chosen first and then put in order. No order is better by more than {GAP(programme.gap)}."
    )
    if math.isnan(programme.joint_gap):
        return proven
    more = SHARE(programme.joint_gap) if math.isfinite(programme.joint_gap) else "an unknown part"
    return f"{proven} Choosing projects and years together could add at most {more} to the gain over all the years."


def left_out_sentences(programme: Programme) -> list[str]:
    currency, lines, carried = programme.result.city.currency, [], programme.result.scenario.carry_over
    money = programme.years.groupby("borough")["for_projects"].agg("sum" if carried else "max")
    for reason, rows in programme.projects[programme.projects["left_out"] != ""].groupby("left_out"):
        named = (
            titles(rows) + " in " + rows["borough"] + " (" + rows["cost"].map(lambda cost: MONEY(cost, currency)) + ")"
        )
        has = (f"{name} {MONEY(money[name], currency)}" for name in rows["borough"].unique())
        lines.append(
            f"{counted(len(rows), '{n} project', '{n} projects')} left out, {reason}: {listing(named, 30)}. Each "
            f"borough pays from its "
            f"own part of the money, {'in all' if carried else 'in its best year'}: {listing(has, 30)}. "
            + ("Raise a year's money." if carried else "Allow carry-over, or raise a year's money.")
        )
    return lines


def capital_table(view: View, programme: Programme | None, year: int | None = None) -> Table:
    """A numbered list: what, where, how much, which year, who gains. Costs are at the prices of their year."""
    rows, first = view.projects, view.result.scenario.first_year or 1
    if programme is not None:
        timed = programme.projects[["site_id", "project", "year", "cost"]]
        rows = rows.drop(columns="cost").merge(timed).sort_values(["year", "rank"])
        rows = rows if year is None else rows[rows["year"].eq(year).fillna(False)]
    columns = [
        Column("Rank", rows["rank"], COUNT),
        Column("Park", rows["title"]),
        *[Column("Borough", rows["borough"])] * (year is None),
        Column("Work", rows["work"]),
        Column("Cost", rows["cost"], MONEY),
        *[Column("People gained", rows["gain"], COUNT)] * (year is None),
    ]
    if programme is not None and year is None:
        columns.insert(0, Column("Year", (rows["year"] + first - 1).astype("string").fillna("–")))
    return Table(columns, view.city.currency)
