"""A capital programme, year by year."""

import pandas as pd

from ugs_core.basics.errors import listing
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import titles
from ugs_core.present.words import COUNT, MONEY, SHARE, counted
from ugs_core.questions.phasing import Programme


def city_years(programme: Programme) -> pd.DataFrame:
    years = programme.years.assign(visitors=lambda table: table["share"] * table["population"])
    totals = years.groupby("year")[["population", "visitors", "for_projects", "projects", "upkeep", "cost"]].sum()
    done = programme.projects["year"].value_counts().reindex(totals.index, fill_value=0)
    return totals.assign(share=totals["visitors"] / totals["population"], done=done).reset_index()


def year_table(programme: Programme) -> Table:
    table = city_years(programme)
    columns = [
        Column("Year", table["year"]),
        Column("Projects", table["done"], COUNT),
        Column("Money for them", table["for_projects"], MONEY),
        Column("Spent on them", table["projects"], MONEY),
        Column("Upkeep", table["upkeep"], MONEY),
        Column("Share", table["share"], SHARE),
    ]
    return Table(columns, programme.result.city.currency)


def projects_of_year(programme: Programme, year: int) -> Table:
    rows = programme.projects[programme.projects["year"].eq(year).fillna(False)].sort_values("cost", ascending=False)
    columns = [Column("Park", titles(rows)), Column("Work", rows["work"]), Column("Cost", rows["cost"], MONEY)]
    return Table(columns, programme.result.city.currency)


def left_out_sentences(programme: Programme) -> list[str]:
    currency, lines, carried = programme.result.city.currency, [], programme.result.scenario.carry_over
    money = programme.years.groupby("borough")["for_projects"].agg("sum" if carried else "max")
    for reason, rows in programme.projects[programme.projects["left_out"] != ""].groupby("left_out"):
        named = (
            titles(rows) + " in " + rows["borough"] + " (" + rows["cost"].map(lambda cost: MONEY(cost, currency)) + ")"
        )
        has = (f"{name} {MONEY(money[name], currency)}" for name in rows["borough"].unique())
        lines.append(
            f"{counted(len(rows), 'project')} left out, {reason}: {listing(named, 30)}. Each borough pays from its "
            f"own part of the money, {'in all' if carried else 'in its best year'}: {listing(has, 30)}. "
            + ("Raise a year's money." if carried else "Allow carry-over, or raise a year's money.")
        )
    return lines
