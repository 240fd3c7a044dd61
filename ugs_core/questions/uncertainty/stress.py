"""The stress test, which finds the projects that hold up when the assumptions about people are wrong."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from statistics import mode
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.constraints import ROUNDING
from ugs_core.model.scoring import score_access
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.pipeline import prepare
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.projects import designs_with, packages, projects_of
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.questions.uncertainty.cases import CaseInputs, run_cases
from ugs_core.questions.uncertainty.samples import draw, how_drawn
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.assignments import assign
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.projects import replacement_key
from ugs_core.utils import limits
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

NO_REGRET = 0.95


@dataclass(frozen=True, eq=False)
class Robustness:
    """How a plan holds up under other guesses.

    Attributes:
        result: The `Result` that was tested.
        allocation: Its allocation that was tested.
        samples: One row for each sample, with the settings drawn, the best share, this plan's share and its regret.
        projects: One row for each project or contract, with the part of the samples in which it is `chosen`.
            Its `price` is what it would cost, and its `cost` what this plan spends on it.
        notes: Sentences on how the samples were drawn.
    """

    result: Result
    allocation: str
    samples: pd.DataFrame
    projects: pd.DataFrame
    scenarios: tuple[Scenario, ...]
    from_fit: bool
    notes: tuple[str, ...]


def city_share(setup: Setup, designs: Ints) -> float:
    """Return the share of the planned boroughs' residents who are expected to visit a park."""
    people = setup.scope.residents
    return float((people * score_access(setup.visits, designs).share).sum() / (people.sum() or np.nan))


def stress(
    result: Result,
    allocation: str | None,
    samples: int,
    runtime: Runtime,
    *,
    from_fit: bool = False,
    folder: str | Path | None = None,
) -> Robustness:
    """Plan again under settings drawn from the scenario's `ranges`, and compare each sample's plan with this one.

    With `from_fit`, the settings that the scenario's fit covers are drawn from the fit instead.
    """
    if samples < 1:
        raise InputError(tr("samples is {samples}, but must be 1 or more.", samples=samples))
    limits.refuse_above(samples, limits.SCENARIOS, tr("scenarios"), tr("Take fewer samples."))
    allocation = result.name_of(allocation)
    outcome = result.outcome(allocation)
    drawn = draw(result.scenario, samples, from_fit=from_fit)
    common = _on_the_same_money(outcome, result.scenario.change(allocations=[allocation]))
    scenarios = [assign(common, values) for values in drawn]

    inputs = CaseInputs(result.city, result.setup.design_space.table)
    cases = run_cases(inputs, scenarios, runtime.during(0, 0.9), folder)
    without_a_plan = [case.problem for case in cases if case.problem]
    if len(without_a_plan) == len(cases):
        raise InputError(without_a_plan[0])
    has_a_plan = [not case.problem for case in cases]
    drawn = list(compress(drawn, has_a_plan))
    scenarios = list(compress(scenarios, has_a_plan))
    cases = list(compress(cases, has_a_plan))
    carried_out = _in_each_sample(inputs, outcome, scenarios, runtime.during(0.9, 1))

    table = pd.DataFrame(drawn)
    table["share_best"] = [case.summary[0]["share"] for case in cases]
    table["share"] = carried_out["share"]
    table["regret"] = (table["share_best"] - table["share"]).clip(lower=0)
    table["gap"] = [case.summary[0]["gap"] for case in cases]
    table[["cost", "dropped"]] = carried_out[["cost", "dropped"]]
    projects = _how_often(result, allocation, [case.projects[allocation] for case in cases])
    notes = [*how_drawn(result.scenario, list(drawn[0]), from_fit=from_fit), *_about_dropped(table["dropped"])]
    if without_a_plan:
        note = tr(
            "In {count} of {samples} scenarios what you require costs more than there is, so they are left out. The "
            "rest lean towards low prices.",
            count=len(without_a_plan),
            samples=samples,
        )
        notes.append(note)
    return Robustness(result, allocation, table, projects, tuple(scenarios), from_fit, tuple(notes))


def _on_the_same_money(outcome: AllocationOutcome, scenario: Scenario) -> Scenario:
    """Return the scenario with the budgets fixed, if they were chosen citywide and only some boroughs are planned.

    Choosing the split again would move money into or out of the planned boroughs, which would be mistaken for regret.
    """
    scope = outcome.setup.scope
    if outcome.city_solution is None or outcome.setup.is_whole_city:
        return scenario
    boroughs = {
        name: stated.model_dump() | {"baseline": budget, "min_budget": None}
        for name, stated, budget in zip(scope.names, scope.stated, outcome.budgets, strict=True)
    }
    return scenario.change(delta=0, boroughs=boroughs, total_budget=None, planned_budget=None)


def _about_dropped(dropped: pd.Series) -> list[str]:
    if not dropped.any():
        return []
    note = tr(
        "In {count} of {samples} scenarios some borough cannot pay for its whole plan, and drops its "
        "lowest-ranked projects: {dropped:,.0f} on average in all.",
        count=np.count_nonzero(dropped),
        samples=len(dropped),
        dropped=dropped.mean(),
    )
    return [note]


class _PlanToTest(NamedTuple):
    """The data that a worker process needs to carry out a plan in one sample."""

    inputs: CaseInputs
    designs: Ints
    budgets: Floats  # with what the funds pay, and without what is held back
    ranked: pd.DataFrame  # each project's `site` and `project`, best value first
    is_pooled: bool
    prices: Floats  # [site] in the year of its contract, over the level at which costs stand


class _CarriedOut(NamedTuple):
    share: float
    cost: float  # of the whole plan
    dropped: int  # projects that could not be paid for


def _in_each_sample(
    inputs: CaseInputs, outcome: AllocationOutcome, scenarios: list[Scenario], runtime: Runtime
) -> pd.DataFrame:
    ranked = outcome.ranked[["site", "project"]]
    if outcome.setup.urgency is not None:  # urgent replacements are the last to be dropped
        replaces = ranked["project"].isin(map(replacement_key, outcome.setup.design_space.assets.replacements))
        ranked = ranked.iloc[np.argsort(~replaces.groupby(ranked["site"]).transform("any").to_numpy(), kind="stable")]
    money = outcome.budgets + outcome.from_funds - outcome.held_back
    tested = _PlanToTest(inputs, outcome.designs, money, ranked, outcome.is_pooled, outcome.prices)
    rows = {}
    for number, row in runtime.run_whole(_carry_out, tested, scenarios):
        rows[number] = row
        runtime.report(len(rows) / len(scenarios), tr("Scoring the plan in each scenario"))
    return pd.DataFrame([rows[number] for number in range(len(scenarios))])


def _carry_out(plan: _PlanToTest, scenario: Scenario, runtime: Runtime) -> _CarriedOut:
    """Score the plan in one sample. A borough that cannot pay for its whole plan drops its lowest-ranked projects."""
    sample = prepare(plan.inputs.city, scenario, runtime, plan.inputs.sites, to_solve=False)
    planned = sample.scope.planned
    spent = sample.sites.by_borough(_cost(plan, sample, plan.designs))
    cost = float(spent[planned].sum())
    shortfall = spent - plan.budgets * (1 + ROUNDING)
    if not (shortfall[planned] > 0).any():
        return _CarriedOut(city_share(sample, plan.designs), cost, dropped=0)

    ranked = plan.ranked.merge(projects_of(sample.design_space, plan.designs))
    ranked["cost"] *= plan.prices[ranked["site"]]
    borough = sample.sites.borough[ranked["site"]]
    cost_from_here_down = ranked["cost"][::-1].groupby(borough[::-1]).cumsum()[::-1]
    saved_below = cost_from_here_down - ranked["cost"]
    must_go = saved_below < shortfall[borough]
    dropped = must_go.groupby(packages(sample.design_space, ranked)).transform("any")
    designs = designs_with(sample.design_space, ranked[~dropped])
    if plan.is_pooled:
        restored = _paid_by_the_pool(plan, sample, designs)
        designs[restored] = plan.designs[restored]
        dropped &= ~ranked["site"].isin(restored)
    return _CarriedOut(city_share(sample, designs), cost, int(dropped.sum()))


def _cost(plan: _PlanToTest, sample: Setup, designs: Ints) -> Floats:
    """Return what these designs cost at each site in a sample, in the plan's years."""
    return np.asarray(sample.sites.cost_of(designs) + sample.sites.added_cost_of(designs) * (plan.prices - 1))


def _paid_by_the_pool(plan: _PlanToTest, sample: Setup, designs: Ints) -> list[int]:
    """Return the sites whose dropped projects the boroughs' pooled leftover money pays for, best value first."""
    sites = sample.sites
    spent = sites.by_borough(_cost(plan, sample, designs))
    left = (plan.budgets * (1 + ROUNDING) - spent)[sample.scope.planned].sum()
    missing = _cost(plan, sample, plan.designs) - _cost(plan, sample, designs)
    restored = []
    for site in plan.ranked["site"].unique().tolist():
        if 0 < missing[site] <= left:
            restored.append(site)
            left -= missing[site]
    return restored


def _how_often(result: Result, allocation: str, plans: list[dict[str, int]]) -> pd.DataFrame:
    """Return how often the samples choose each project or contract that this plan or any sample has, a row each."""
    design_space = result.setup.design_space
    today = design_space.sites.today
    ours = result.outcome(allocation).designs
    listed = pd.DataFrame(plans, columns=design_space.ids, dtype=float).to_numpy()
    theirs = np.where(np.isnan(listed), today, listed).astype(int)  # [sample, site]
    has_a_project = (ours != today) | (theirs != today).any(axis=0)
    shown = ours.copy()  # where this plan has no works, those that the samples have most often
    for site in np.flatnonzero(has_a_project & (ours == today)).tolist():
        shown[site] = mode(design for design in theirs[:, site].tolist() if design != today[site])
    price = design_space.sites.added_cost_of(shown)
    rows: list[dict[str, object]] = []
    for site in np.flatnonzero(has_a_project & design_space.in_scope).tolist():
        if result.scenario.by_contract:
            row = _contract_row(design_space, site, ours[site], theirs[:, site], shown[site])
            rows.append(row | {"price": price[site]})
        else:
            rows += _project_rows(design_space, site, ours[site], theirs[:, site])

    types = {"site": int, "in_plan": bool, "chosen": float, "same_design": float, "no_regret": bool}
    table = pd.DataFrame(rows, columns=[*types, "project", "work", "price"]).astype(types | {"price": float})
    table.insert(1, "cost", table["price"].where(table["in_plan"], 0.0))
    sites = result.sites_of(allocation).loc[table.pop("site")].reset_index(drop=True)
    table = pd.concat([sites[["borough", "site_id", "name", "kind", "design", "lon", "lat"]], table], axis=1)
    return table.sort_values(["chosen", "cost"], ascending=False, ignore_index=True)


def _contract_row(design_space: DesignSpace, site: int, ours: int, theirs: Ints, shown: int) -> dict[str, object]:
    """Return one site's row, which names the works of the design that is `shown`."""
    options = design_space.site_options[site]
    funded = [design for design in theirs.tolist() if options.done(design)]
    return {
        "site": site,
        "in_plan": bool(options.done(ours)),
        "chosen": len(funded) / len(theirs),
        "same_design": (theirs == ours).mean(),
        "no_regret": len(funded) / len(theirs) >= NO_REGRET,
        "project": "+".join(options.done(shown)),
        "work": options.work(shown),
    }


def _project_rows(design_space: DesignSpace, site: int, ours: int, theirs: Ints) -> Iterator[dict[str, object]]:
    """Yield a row for each project that this plan or a sample's has at one site. Numbered designs share one row."""
    options = design_space.site_options[site]
    cost = design_space.sites.cost[site]
    keys = list(dict.fromkeys(key for design in (ours, *theirs) for key in options.done(design)))
    for key in keys[:1] if options.numbered else keys:
        in_plan = key in options.done(ours)
        before, after = options.steps[key]
        done = np.array([options.does(design, key) for design in theirs])
        same = theirs == ours if options.numbered else done == in_plan
        yield {
            "site": site,
            "price": cost[after] - cost[before],
            "in_plan": in_plan,
            "chosen": done.mean(),
            "same_design": same.mean(),
            "no_regret": done.mean() >= NO_REGRET,
            "project": key,
            "work": options.names[key],
        }
