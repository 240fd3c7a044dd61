"""What the samples say about a plan's projects, and the other plans beside it."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ugs_core.checks.samples import NO_REGRET, Robustness
from ugs_core.planning.result import Result
from ugs_core.present.charts import styled
from ugs_core.present.colours import ACCENT
from ugs_core.present.exports import csv_files
from ugs_core.present.picture import Key, Legend, Marks, Picture
from ugs_core.present.summary import Figure
from ugs_core.present.tables import Column, Table
from ugs_core.present.view import View, describe_design, titles
from ugs_core.present.webmap import html_map
from ugs_core.present.words import COUNT, FINE_SHARE, MONEY, SHARE, counted, percent

CLASSES = (("Under half", "#d55e00"), ("Half or more", "#f0c23b"), (f"{percent(NO_REGRET, 0)} or more", "#005a45"))


def robustness_figures(robustness: Robustness) -> list[Figure]:
    ours, currency, regret = (
        robustness.projects[robustness.projects["in_plan"]],
        robustness.result.city.currency,
        robustness.samples["regret"],
    )
    sure, shaky, samples = ours[ours["no_regret"]], ours[ours["chosen"] < 0.5], counted(len(regret), "scenario")
    return [
        Figure(
            "No-regret projects",
            f"{len(sure):,} of {len(ours):,}",
            f"{MONEY(sure['cost'].sum(), currency)} of {MONEY(ours['cost'].sum(), currency)}",
            f"The plan's sites that also get a project in {percent(NO_REGRET, 0)} or more of the scenarios.",
        ),
        Figure(
            "Doubtful projects",
            COUNT(len(shaky)),
            f"{MONEY(shaky['cost'].sum(), currency)}, chosen under half the time",
            "The plan's projects that most scenarios do without.",
        ),
        Figure(
            "Regret of this plan",
            FINE_SHARE.change(regret.mean()).lstrip("+"),
            f"on average; {FINE_SHARE.change(regret.max()).lstrip('+')} at worst",
            "The share lost against the best plan for a scenario.",
        ),
        Figure(
            f"Its share in {samples}",
            SHARE(robustness.samples["share"].median()),
            f"from {SHARE(robustness.samples['share'].min())} to {SHARE(robustness.samples['share'].max())}",
            "The median and the range.",
        ),
    ]


def robustness_picture(robustness: Robustness) -> Picture:
    table = robustness.projects[robustness.projects["in_plan"] | (robustness.projects["chosen"] >= 0.5)]
    keys = [
        Key(f"{kind}: {name[0].lower()}{name[1:]}", colour, symbol, size)
        for kind, symbol, size in (("Improved", "circle", 3.3), ("New", "diamond", 7))
        for name, colour in CLASSES
    ]
    marks = table[["site_id", "lon", "lat"]].assign(
        title=titles(table),
        key=np.digitize(table["chosen"], [0.5, NO_REGRET]) + len(CLASSES) * (table["kind"] == "new"),
        lines=[
            [
                f"In this plan: {describe_design(row.kind, row.design)}",
                f"A project in {percent(row.chosen, 0)} of the scenarios",
            ]
            for row in table.itertuples()
        ],
    )
    return Picture(
        robustness.result.city,
        "How often each project is chosen",
        None,
        Marks(marks, Legend(f"How often it is chosen; no regret from {percent(NO_REGRET, 0)}", keys)),
    )


def project_table(robustness: Robustness, most: int | None = None) -> Table:
    """Dearest first: those are the ones a council asks about."""
    table = robustness.projects.sort_values(["cost", "chosen"], ascending=False)[:most]
    columns = [
        Column("Park", titles(table)),
        Column("Borough", table["borough"]),
        Column("In this plan", pd.Series(map(describe_design, table["kind"], table["design"]))),
        Column("Added cost", table["cost"], MONEY),
        Column("Gets a project", table["chosen"], SHARE, "Part of the scenarios"),
        Column("Same design", table["same_design"], SHARE, "Part of the scenarios"),
    ]
    return Table(columns, robustness.result.city.currency)


def regret_chart(robustness: Robustness) -> go.Figure:
    bars = go.Histogram(x=robustness.samples["regret"] * 100, marker_color=ACCENT, nbinsx=20)
    return styled(
        go.Figure(bars),
        260,
        xaxis={"title": "Points of share lost by keeping this plan", "rangemode": "tozero"},
        yaxis={"title": "Scenarios"},
        bargap=0.05,
    )


def other_plans_table(result: Result, robustness: Robustness | None = None) -> Table:
    """The first allocation is the plan; the others are set against it."""
    views = [View(result, name) for name in result.outcomes]
    table, first = pd.DataFrame([view.summary for view in views]), views[0]
    elsewhere = [view.projects["extra_cost"][~view.projects.index.isin(first.projects.index)].sum() for view in views]
    columns = [
        Column("Plan", pd.Series([view.name for view in views])),
        Column("Share", table["share"], FINE_SHARE),
        Column("No park in reach", table["unserved"], COUNT),
        Column(
            "Sites that differ",
            pd.Series([(view.sites["design"] != first.sites["design"]).sum() for view in views]),
            COUNT,
        ),
        Column("Money on other sites", pd.Series(elsewhere), MONEY),
    ]
    if (
        robustness is not None
        and not first.outcome.aversion
        and result.scenario.demand == "points"
        and not result.scenario.cross_borders
    ):
        mean = [robustness.samples["share"].mean(), table["objective"].iloc[-1]]
        columns.insert(2, Column("Mean share over the scenarios", pd.Series(mean), FINE_SHARE))
    return Table(columns, result.city.currency)


def robustness_files(robustness: Robustness) -> dict[str, bytes]:
    tables = csv_files({"samples": robustness.samples, "projects": robustness.projects}, robustness.result.city)
    return tables | {"no_regret.html": html_map(robustness_picture(robustness)).encode()}
