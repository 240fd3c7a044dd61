"""A capital programme: its timeline, its map in each year, and its files."""

import pandas as pd
import plotly.graph_objects as go

from ugs_core.disk import zip_bytes
from ugs_core.errors import listing
from ugs_core.planning.phasing import Programme
from ugs_core.present.charts import styled
from ugs_core.present.colours import BUILT, IMPROVED, INK
from ugs_core.present.gis import with_notice
from ugs_core.present.picture import Picture
from ugs_core.present.plan_map import plan_picture
from ugs_core.present.spreadsheets import csv_bytes, workbook_bytes
from ugs_core.present.tables import Column, Table
from ugs_core.present.view import View, describe_design, titles
from ugs_core.present.words import COUNT, MONEY, SHARE, counted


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
    work = pd.Series(map(describe_design, rows["kind"], rows["design"]))
    columns = [Column("Park", titles(rows)), Column("Work", work), Column("Cost", rows["cost"], MONEY)]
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


def timeline_chart(programme: Programme) -> go.Figure:
    years, projects, figure = city_years(programme), programme.projects, go.Figure()
    for kind, name, colour in (("existing", "Improvements", IMPROVED[0]), ("new", "New parks", BUILT[1])):
        spent = projects[projects["kind"] == kind].groupby("year")["cost"].sum().reindex(years["year"], fill_value=0)
        figure.add_bar(x=years["year"], y=spent.to_numpy(), name=name, marker_color=colour)
    figure.add_scatter(x=years["year"], y=years["share"], name="Share visiting a park", yaxis="y2", line={"color": INK})
    share = {
        "overlaying": "y",
        "side": "right",
        "tickformat": ".1%",
        "showgrid": False,
        "automargin": True,
        "tickmode": "auto",
        "range": [max(years["share"].min() - 0.005, 0), min(years["share"].max() + 0.005, 1)],
    }
    return styled(
        figure,
        280,
        barmode="stack",
        xaxis={"title": "Year", "dtick": 1},
        yaxis={"title": "Spent", "tickformat": "~s"},
        yaxis2=share,
    )


def year_picture(programme: Programme, year: int) -> Picture:
    return plan_picture(View(programme.after(year), "given"), "access", projects_only=True)


def programme_files(programme: Programme) -> dict[str, bytes]:
    tables = {
        name: with_notice(table, programme.result.city)
        for name, table in (("programme", programme.projects), ("years", programme.years))
    }
    return {"programme.xlsx": workbook_bytes(tables)} | {
        f"{name}.csv": csv_bytes(table) for name, table in tables.items()
    }


def programme_archive(programme: Programme) -> bytes:
    return zip_bytes(programme_files(programme))
