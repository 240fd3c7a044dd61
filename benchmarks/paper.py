"""Repeat the paper's experiments on real Montreal and write docs/paper.md."""

from collections.abc import Iterable, Sequence

import pandas as pd

from benchmarks.common import ROOT, montreal
from ugs_core import Result, Scenario, plan, score
from ugs_core.model.scoring import borough_metrics, score_access
from ugs_core.planning.setup import Setup

PUBLISHED = pd.read_csv(ROOT / "data" / "paper" / "boroughs.csv", index_col="borough")
ROSEMONT = "Rosemont-La Petite-Patrie"


def table(header: str, rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {header} |", "|---" * (header.count("|") + 1) + "|"]
    return "\n".join(lines + [f"| {' | '.join(map(str, row))} |" for row in rows])


def alone(borough: str, budget: float | None = None, **settings: object) -> Result:
    stated = {borough: {"baseline": budget}} if budget else {}
    return plan(montreal(), Scenario(only_boroughs=[borough], allocations=["baseline"], boroughs=stated, **settings))


def levels() -> str:
    results = {level: alone(ROSEMONT, demand=level, clusters=200) for level in ("zones", "clusters", "points")}

    def scored(made: str, on: str) -> str:
        setup: Setup = results[on].setup
        people = setup.planned_on.people
        access = score_access(setup.planned_on, results[made].outcomes["baseline"].designs)
        return f"{borough_metrics(people, access, len(setup.scope.names))['share'][setup.scope.planned[0]]:.1%}"

    published = {"zones": "", "clusters": "83.4%, gap 2.4% after 1 h", "points": "gap 14.8% after 5 h"}
    names = list(results)
    rows = (
        [
            made,
            *(scored(made, on) if names.index(on) >= names.index(made) else "" for on in names),
            f"{result.boroughs['gap'][0]:.3%}",
            published[made],
        ]
        for made, result in results.items()
    )
    return table("Planned on | Scored on zones | On 200 clusters | On points | Our gap | Published", rows)


def allocation(name: str, ours: Result) -> str:
    rows, upkeep = [], ours.budgets.set_index("borough")["upkeep"]
    for row in ours.boroughs[ours.boroughs["allocation"] == name].itertuples():
        paper = PUBLISHED.loc[row.borough]
        budget = paper[f"{name}_budget_millions"] * 1e6
        alike = "below upkeep"
        if budget >= upkeep[row.borough]:
            coarse = alone(row.borough, budget, demand="clusters", clusters=int(paper["clusters"]))
            alike = f"{coarse.boroughs['objective'][0]:.1%}"
        rows.append(
            [
                row.borough,
                f"{budget / 1e6:.1f}",
                f"{row.budget / 1e6:.1f}",
                f"{paper[f'{name}_share_pct']:.1f}%",
                alike,
                f"{row.share:.1%}",
                f"{paper[f'{name}_l1']:,.0f}",
                f"{row.l1:.0f}",
                f"{paper[f'{name}_gap_pct']:.1f}%",
                f"{row.gap:.3%}",
            ]
        )
    return table(
        "Borough | Budget (M), paper | Ours | Share, paper | Ours, alike | Ours | L1, paper | Ours (m) | Gap, "
        "paper | Ours",
        rows,
    )


def no_choice() -> str:
    usual, rows = alone("Outremont", gap=0).sites["design"], []
    for scale in (0.7, 0.8, 0.9, 1.0, 1.1):
        result = alone("Outremont", no_choice_scale=scale, gap=0)
        row = result.boroughs.iloc[0]
        rows.append(
            [
                f"{scale:.0%}",
                f"{row['share_today']:.1%}",
                f"{row['share']:.1%}",
                (result.sites["design"] != usual).sum(),
            ]
        )
    return table("No-choice scale | Share today | Share planned | Sites that differ from the plan at 100%", rows)


def published_plans() -> str:
    plans, rows = pd.read_csv(ROOT / "data" / "paper" / "rosemont_plans.csv", index_col="site_id"), []
    for name in ("baseline", "fair"):
        theirs = score(montreal(), plans[f"{name}_design"].to_dict(), Scenario(only_boroughs=[ROSEMONT]))
        cost = theirs.boroughs["spent"][0]
        ours = alone(ROSEMONT, cost)
        shares = (f"{result.boroughs['share'][0]:.1%}" for result in (theirs, ours))
        rows.append([name, f"{cost / 1e6:.2f}", *shares, (theirs.sites["design"] != ours.sites["design"]).sum()])
    return table(
        "Published plan | Its cost (M) | Its share, on points | Our optimum for that money | Sites that differ, of 60",
        rows,
    )


def clusters(exact: Result) -> str:
    best, rows = exact.boroughs[exact.boroughs["allocation"] == "baseline"], []
    for count in (10, 25, 50, 100, 200, 400, 800):
        result = plan(montreal(), Scenario(demand="clusters", clusters=count, allocations=["baseline"]))
        city, worst = result.summary.iloc[0], (best["share"] - result.boroughs["share"]).max()
        rows.append(
            [
                count,
                f"{city['objective']:.1%}",
                f"{city['share']:.1%}",
                f"{100 * (exact.summary['share'][0] - city['share']):.2f}",
                f"{100 * worst:.2f}",
            ]
        )
    return table(
        "Clusters per borough | Share claimed | Share on points | Points lost, city | In the worst borough", rows
    )


def main() -> None:
    ours = plan(montreal())
    page = f"""# Beside the paper

`make paper` writes this page. It repeats the experiments of Leboeuf, Carvalho, Kestens and Thierry on Montreal's 2020
parks and 2016 census, with default settings. Nothing was tuned towards the published figures.

## Rosemont at the three demand levels

Each plan has the baseline budget and is scored at its own level and the finer ones.
Zones use flat distances to new sites.

{levels()}

## Baseline

"Ours, alike" uses the paper's budget and number of clusters and is scored on those clusters, as the paper's share is.
The other columns of ours use our own budgets and every demand point.

{allocation("baseline", ours)}

## Fair

{allocation("fair", ours)}

## Why the figures differ

- **Shares.** Ten boroughs have a published share of 93.8% or more together with an L1 above 100,000. The likely
  cause is that utilities were shifted to make them positive, which gives parks out of reach a pull. We shift
  attractiveness instead. The other boroughs are closer; what remains may come from the paper's own homes, clusters and
  candidate sites, which we do not have.
- **L1.** By the paper's formula it cannot exceed the 800 m reach, so the published values are on some other scale.
- **Budgets.** The published baselines do not all follow from the published populations. Fair budgets inherit that,
  and the four boroughs tied at ρ = 1.10 can be split in many equally good ways; we give them one multiple of their
  baselines.
- **Gaps.** The paper gave Gurobi an hour per borough on its MILP.

## Outremont and the appeal of staying home

We have no published figures for this experiment to set beside ours, apart from 84.3% at 100%.

{no_choice()}

## The published Rosemont plans

{published_plans()}

The published fair plan costs far less than its published budget of 33.3 M; we do not know why.

## What clustering loses

The whole city under baseline budgets, planned on clusters and scored on points.

{clusters(ours)}
"""
    (ROOT / "docs" / "paper.md").write_text(page, "utf-8")


if __name__ == "__main__":
    main()
