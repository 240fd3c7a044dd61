"""What it costs to reach a standard, and what it costs in visits."""

import threading
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import any_in_row
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import tr
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.planning.pipeline import plan, prepare
from ugs_core.planning.results.result import Result
from ugs_core.planning.standards import cover_of
from ugs_core.questions.given import scored
from ugs_core.solve.covering import cheapest_cover
from ugs_core.solve.running.workers import run_all

TRADE_OFF_STEPS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)


@dataclass(frozen=True, eq=False)
class Reaching:
    """If no money reaches the target, `cost` and `projects` are those of the most that any can do."""

    target: float
    reachable: bool
    cost: float
    gap: float  # how much cheaper it could be, as a fraction
    meets_standard: float
    meets_standard_at_most: float
    projects: pd.DataFrame
    left: pd.DataFrame  # by borough and zone, the people whom no project on offer can bring up to it
    result: Result


def cost_of_standard(result: Result, target: float = 0.95, *, stop: threading.Event | None = None) -> Reaching:
    """The cheapest projects that bring this share up to the standard, whatever the budgets and caps."""
    if not 0 <= target <= 1:
        raise InputError(
            tr("The target is {target:g}, but must be a share from 0 to 1. Write 0.95 for 95 %.", target=target)
        )
    setup = prepare(result.city, result.scenario.change(objective="standard"), to_solve=False)
    sites, cover, people = setup.offer.sites, cover_of(setup), setup.ground.people
    cover = replace(cover, weight=cover.weight * np.isin(people.home, setup.scope.planned))
    if not (everyone := cover.weight.sum()):
        raise InputError(
            tr("The standard concerns nobody in the boroughs being planned. Choose other boroughs or ages.")
        )
    allowed = np.where(
        setup.offer.in_scope[:, None], sites.allowed, np.arange(sites.cost.shape[1]) == sites.today[:, None]
    )
    at_most = cover.met_with(any_in_row(cover.gives & allowed[cover.site]))
    cost, most = (
        np.maximum(sites.cost - sites.cost_of(sites.today)[:, None], 0) * allowed,
        float(cover.weight @ at_most),
    )
    task = partial(cheapest_cover, cover, allowed, cost, min(target * everyone, most), setup.scenario.time_limit)
    [(_, (designs, least))] = run_all([task], 1, stop)
    reached = Result(setup, result.budgets, setup.notes, {"given": scored(setup, designs)})
    spent, projects = float(cost[np.arange(len(designs)), designs].sum()), reached.priorities.drop(columns="allocation")
    left = setup.city.demand[["borough", "zone"]].assign(people=cover.weight * ~at_most).query("people > 0")
    left = (
        left.groupby(["borough", "zone"], as_index=False)
        .sum()
        .sort_values("people", ascending=False, ignore_index=True)
    )
    gap, share = max(1 - least / spent, 0) if spent else 0.0, cover.value(designs) / everyone
    return Reaching(
        target, bool(most >= (target - 1e-9) * everyone), spent, gap, share, most / everyone, projects, left, reached
    )


def trade_off(
    result: Result, allocation: str | None = None, *, stop: threading.Event | None = None, report: OnProgress = silent
) -> pd.DataFrame:
    """A row of the summary for each `standard_money`, from none of the money to all of it."""
    scenario, rows = result.scenario.change(objective="standard", allocations=[result.name_of(allocation)]), []
    for number, part in enumerate(TRADE_OFF_STEPS):
        report(
            number / len(TRADE_OFF_STEPS),
            tr("Planning with {part:.0f} % of the money for the standard", part=part * 100),
        )
        rows.append(
            plan(result.city, scenario.change(standard_money=part), stop=stop).summary.assign(standard_money=part)
        )
    table = pd.concat(rows, ignore_index=True)
    return table[["standard_money", *table.columns[:-1]]]
