"""Which projects hold up when the guesses about people are wrong."""

import threading
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ugs_core.basics import limits
from ugs_core.basics.arrays import Ints
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import tr
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.model.problem import ROUNDING
from ugs_core.model.scoring import score_access
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.results.projects import designs_with, packages, projects_of
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.questions.calibration.fit import within_range
from ugs_core.questions.cases import run_cases
from ugs_core.settings.assignments import assign
from ugs_core.settings.descriptions import describe, setting_called
from ugs_core.settings.scenario import KIND_FACTOR, Scenario

NO_REGRET = 0.95
# Budgets stay as they are in every sample; of costs, only those of the catalogue's kinds are drawn.
UNCERTAIN_SECTIONS = ("People", "Walking", "Designs")


@dataclass(frozen=True, eq=False)
class Robustness:
    result: Result
    allocation: str
    samples: pd.DataFrame
    projects: pd.DataFrame
    scenarios: tuple[Scenario, ...]
    from_fit: bool
    notes: tuple[str, ...]


def city_share(setup: Setup, designs: Ints) -> float:
    people = setup.scope.residents
    return float((people * score_access(setup.visits, designs).share).sum() / (people.sum() or np.nan))


def is_drawn(key: str) -> bool:
    return describe(key).section in UNCERTAIN_SECTIONS or bool(KIND_FACTOR.fullmatch(key))


def draw(scenario: Scenario, count: int, *, from_fit: bool) -> list[dict[str, float]]:
    """Each sample has its own seed, so asking for more keeps those already drawn."""
    ranges = {key: span for key, span in scenario.ranges_in_use.items() if is_drawn(key)}
    if from_fit and scenario.fit is None:
        raise InputError(tr("The scenario holds no fit to draw from. Calibrate and apply the fit first."))
    if not ranges and not from_fit:
        raise InputError(tr("The scenario has no ranges to draw from. Give one, such as ranges.beta_adults=0.5,2."))
    samples = []
    for number in range(count):
        random = np.random.default_rng([scenario.seed, number])
        values = {key: random.uniform(*span) for key, span in sorted(ranges.items())}
        if from_fit and scenario.fit is not None:
            drawn = random.multivariate_normal(scenario.fit.estimates, scenario.fit.covariance)
            fitted = [
                pair
                for pair in zip(scenario.fit.parameters, drawn, strict=True)
                if scenario.value_of(pair[0]) is not None
            ]
            values |= {
                key: within_range(key, np.exp(value) if key == "no_choice_scale" else value) for key, value in fitted
            }
        samples.append({key: round(float(value), 6) for key, value in values.items()})
    return samples


def _same_money(outcome: Outcome) -> dict[str, object]:
    """A split that is chosen anew would move money in or out of the boroughs on view, and pass for regret."""
    setup = outcome.setup
    if outcome.city_plan is None or len(setup.scope.planned) == len(setup.scope.names):
        return {}
    held = zip(setup.scope.names, setup.scope.stated, outcome.budgets, strict=True)
    return {
        "delta": 0,
        "boroughs": {name: own.model_dump() | {"baseline": budget, "min_budget": None} for name, own, budget in held},
    }


def _how_drawn(scenario: Scenario, keys: list[str], from_fit: bool) -> list[str]:
    fitted = scenario.fit.parameters if from_fit and scenario.fit else ()
    guessed = [
        tr("{title} from {low:g} to {high:g}", title=describe(key).title, low=low, high=high)
        for key, (low, high) in scenario.ranges.items()
        if key in keys and key not in fitted
    ]
    parts = {
        tr("Drawn from the fit"): [describe(key).title for key in fitted],
        tr("Drawn from ranges that are themselves guesses"): guessed,
        tr("Ranges left out, as the plan must stay affordable"): [
            setting_called(key) for key in sorted(set(scenario.ranges_in_use) - set(keys))
        ],
    }
    return [
        tr("{name}: {reason}.", name=lead, reason="; ".join(map(str, settings)))
        for lead, settings in parts.items()
        if settings
    ]


def stress(
    result: Result,
    allocation: str | None = None,
    samples: int = 30,
    *,
    from_fit: bool = False,
    folder: str | Path | None = None,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> Robustness:
    """Plan again under settings drawn from the scenario's `ranges`, or from its fit where that has them."""
    if samples < 1:
        raise InputError(tr("samples is {samples}, but must be 1 or more.", samples=samples))
    limits.refuse_above(samples, limits.SCENARIOS, tr("scenarios"), tr("Take fewer samples."))
    setup, outcome, name = result.setup, result.outcome(allocation), result.name_of(allocation)
    drawn = draw(result.scenario, samples, from_fit=from_fit)
    common = result.scenario.change(allocations=[name], **_same_money(outcome))
    scenarios = [assign(common, values) for values in drawn]
    solver = Solver(result.scenario, None, stop, scheduler)
    cases = run_cases(result.city, scenarios, solver, folder, lambda part, doing: report(0.9 * part, doing), setup)
    if problems := [case.problem for case in cases if case.problem]:
        raise InputError(problems[0])

    ours: list[tuple[float, float, int]] = []
    for scenario in scenarios:
        report(0.9 + 0.1 * len(ours) / samples, tr("Scoring the plan in each scenario"))
        ours.append(_carried_out(outcome, prepare_again(setup, scenario)))
    share, cost, dropped = zip(*ours, strict=True)
    table = pd.DataFrame(drawn).assign(share_best=[case.summary[0]["share"] for case in cases], share=share)
    table = table.assign(
        regret=(table["share_best"] - table["share"]).clip(lower=0),
        gap=[case.summary[0]["gap"] for case in cases],
        cost=cost,
        dropped=dropped,
    )
    projects = _how_often(result, name, [case.projects[name] for case in cases])
    notes = _how_drawn(result.scenario, list(drawn[0]), from_fit)
    if any(dropped):
        notes.append(
            tr(
                "In {some} of {samples} scenarios some borough cannot pay for its whole plan, and drops its "
                "lowest-ranked projects: {dropped:,.0f} on average in all.",
                some=np.count_nonzero(dropped),
                samples=samples,
                dropped=np.mean(dropped),
            )
        )
    return Robustness(result, name, table, projects, tuple(scenarios), from_fit, tuple(notes))


def _carried_out(outcome: Outcome, sample: Setup) -> tuple[float, float, int]:
    """The plan's share in a sample, what all of it would cost there, and how many projects are then left out."""
    sites, planned = sample.offer.sites, sample.scope.planned
    spent = sites.by_borough(sites.cost_of(outcome.designs))
    short, designs, dropped = spent - outcome.budgets * (1 + ROUNDING), outcome.designs, 0
    if (short[planned] > 0).any():
        ranked = outcome.ranked[["site", "project"]].merge(projects_of(sample.offer, outcome.designs))
        package, home = packages(sample.offer, ranked), sites.home[ranked["site"]]
        from_the_end = ranked["cost"][::-1].groupby(home[::-1]).cumsum()[::-1]
        left_out = (from_the_end - ranked["cost"] < short[home]).groupby(package).transform("any")
        designs, dropped = designs_with(sample.offer, ranked[~left_out]), int(left_out.sum())
    return city_share(sample, designs), float(spent[planned].sum()), dropped


def _how_often(result: Result, allocation: str, plans: list[dict[str, int]]) -> pd.DataFrame:
    """A row for each project that some plan has. A site's numbered designs share one row."""
    offer, ours, sites = result.setup.offer, result.outcome(allocation).designs, result.sites_of(allocation)
    theirs = pd.DataFrame(plans, columns=offer.ids, dtype=float).to_numpy()
    theirs, rows = np.where(np.isnan(theirs), offer.sites.today, theirs).astype(int), []
    for site in np.flatnonzero((np.vstack([theirs, ours]) != offer.sites.today).any(axis=0) & offer.in_scope).tolist():
        menu = offer.menus[site]
        keys = list(dict.fromkeys(key for design in (ours[site], *theirs[:, site]) for key in menu.projects[design]))
        for key in keys[:1] if menu.numbered else keys:
            in_plan, (before, after) = key in menu.projects[ours[site]], menu.steps[key]
            done = np.isin(theirs[:, site], menu.alike(key))
            same = theirs[:, site] == ours[site] if menu.numbered else done == in_plan
            cost = in_plan * (offer.sites.cost[site, after] - offer.sites.cost[site, before])
            rows.append((site, cost, in_plan, done.mean(), same.mean(), done.mean() >= NO_REGRET, key, menu.names[key]))
    columns = {"site": int, "cost": float, "in_plan": bool, "chosen": float, "same_design": float, "no_regret": bool}
    table = pd.DataFrame(rows, columns=[*columns, "project", "work"]).astype(columns)
    about = sites[["borough", "site_id", "name", "kind", "design", "lon", "lat"]].loc[table.pop("site")]
    table = pd.concat([about.reset_index(drop=True), table], axis=1)
    return table.sort_values(["chosen", "cost"], ascending=False, ignore_index=True)
