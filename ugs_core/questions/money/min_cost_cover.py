"""The cost of reaching a standard of access, both in money and in visits given up."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ugs_core.model.cover import Cover
from ugs_core.planning.coverage import cover_of
from ugs_core.planning.pipeline import plan, prepare
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.questions.given.scoring import scored
from ugs_core.runtime.runtime import Runtime
from ugs_core.solve.covering import cheapest_cover
from ugs_core.solve.many_designs.listing import Listing
from ugs_core.utils.arrays import Floats
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

TRADE_OFF_STEPS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)


@dataclass(frozen=True, eq=False)
class StandardCost:
    """The cheapest way to a target share. If no money reaches it, this is the way to the most that any can do.

    Attributes:
        target: The share that was asked for.
        reachable: Whether the projects on offer can reach it.
        cost: What the projects cost.
        gap: How much cheaper it could be, as a fraction.
        meets_standard: The share that meets the standard with these projects.
        meets_standard_at_most: The share that would meet it with every project on offer.
        projects: The projects, with the columns of `Result.priorities`.
        left: By borough and zone, the people whom no project on offer can bring up to the standard.
        result: The city with these projects, as the allocation `given`.
    """

    target: float
    reachable: bool
    cost: float
    gap: float
    meets_standard: float
    meets_standard_at_most: float
    projects: pd.DataFrame
    left: pd.DataFrame
    result: Result


def cost_of_standard(result: Result, target: float, runtime: Runtime) -> StandardCost:
    """Find the cheapest projects that bring the `target` share up to the standard, ignoring budgets and caps."""
    if not 0 <= target <= 1:
        raise InputError(
            tr("The target is {target:g}, but must be a share from 0 to 1. Write 0.95 for 95 %.", target=target)
        )
    setup = prepare(result.city, result.scenario.change(objective="standard"), runtime, to_solve=False)
    cover = _of_planned_boroughs(setup)
    everyone = cover.weight.sum()
    listing = _designs_in_scope(setup, cover)
    allowed = listing.allowed
    cost = np.maximum(listing.widened(setup.sites.added_cost), 0) * allowed
    cover = listing.cover(cover)
    can_meet = cover.met_with(cover.possible_assets(allowed))
    most = float(cover.weight @ can_meet)

    task = partial(cheapest_cover, cover, allowed, cost, min(target * everyone, most), setup.scenario.time_limit)
    [(_, (designs, least_cost))] = runtime.run_all([task])
    reached = Result(setup, result.budgets, setup.notes, {"given": scored(setup, listing.designs_of(designs))})
    spent = float(cost[np.arange(len(designs)), designs].sum())
    return StandardCost(
        target=target,
        reachable=bool(most >= (target - 1e-9) * everyone),
        cost=spent,
        gap=max(1 - least_cost / spent, 0) if spent else 0.0,
        meets_standard=cover.value(designs) / everyone,
        meets_standard_at_most=most / everyone,
        projects=reached.priorities.drop(columns="allocation"),
        left=_by_zone(setup, cover.weight * ~can_meet),
        result=reached,
    )


def _of_planned_boroughs(setup: Setup) -> Cover:
    cover = cover_of(setup)
    weight = cover.weight * np.isin(setup.static.people.borough, setup.scope.planned)
    if not weight.sum():
        raise InputError(
            tr("The standard concerns nobody in the boroughs being planned. Choose other boroughs or ages.")
        )
    return replace(cover, weight=weight)


def _designs_in_scope(setup: Setup, cover: Cover) -> Listing:
    """List the designs allowed while unplanned boroughs stay as they are, with every mix that affects the standard."""
    sites = setup.sites
    in_scope = setup.design_space.in_scope[:, None]
    allowed = np.where(in_scope, sites.allowed, np.arange(sites.cost.shape[1]) == sites.today[:, None])
    if sites.mixes is None:
        return Listing.of(allowed, None)
    return Listing.of(allowed, replace(sites.mixes, usable=sites.mixes.usable & in_scope)).for_a_standard(cover)


def _by_zone(setup: Setup, people: Floats) -> pd.DataFrame:
    """Add up a number of people per home by borough and zone, and return the totals, largest first."""
    homes = setup.city.demand[["borough", "zone"]].assign(people=people)[people > 0]
    totals = homes.groupby(["borough", "zone"], as_index=False).sum()
    return totals.sort_values("people", ascending=False, ignore_index=True)


def trade_off(result: Result, allocation: str | None, runtime: Runtime) -> pd.DataFrame:
    """Return a row of the plan's summary for each step of `standard_money`, from none of the money to all of it."""
    scenario = result.scenario.change(objective="standard", allocations=[result.name_of(allocation)])
    rows = []
    for number, part in enumerate(TRADE_OFF_STEPS):
        doing = tr("Planning with {part:.0f} % of the money for the standard", part=part * 100)
        runtime.report(number / len(TRADE_OFF_STEPS), doing)
        row = plan(result.city, scenario.change(standard_money=part), runtime).summary
        row.insert(0, "standard_money", part)
        rows.append(row)
    return pd.concat(rows, ignore_index=True)
