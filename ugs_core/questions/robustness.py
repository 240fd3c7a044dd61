"""Which projects hold up when the guesses about people are wrong."""

import threading
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ugs_core.basics import limits
from ugs_core.basics.arrays import Ints
from ugs_core.basics.errors import InputError
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.model.scoring import score_access
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.result import Outcome, Result, has_project
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.questions.calibration.fit import within_range
from ugs_core.questions.cases import run_cases
from ugs_core.settings.descriptions import describe
from ugs_core.settings.scenario import Scenario

NO_REGRET = 0.95
# A plan must stay affordable in every sample, so nothing that moves money is drawn.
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


def draw(scenario: Scenario, count: int, *, from_fit: bool) -> list[dict[str, float]]:
    """Each sample has its own seed, so asking for more keeps those already drawn."""
    ranges = {key: span for key, span in scenario.ranges.items() if describe(key).section in UNCERTAIN_SECTIONS}
    if from_fit and scenario.fit is None:
        raise InputError("The scenario holds no fit to draw from. Calibrate and apply the fit first.")
    if not ranges and not from_fit:
        raise InputError("The scenario has no ranges to draw from. Give one, such as ranges.beta_adults=0.5,2.")
    samples = []
    for number in range(count):
        random = np.random.default_rng([scenario.seed, number])
        values = {key: random.uniform(*span) for key, span in sorted(ranges.items())}
        if from_fit and scenario.fit is not None:
            drawn = random.multivariate_normal(scenario.fit.estimates, scenario.fit.covariance)
            fitted = zip(scenario.fit.parameters, drawn, strict=True)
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
        f"{describe(key).title} from {low:g} to {high:g}"
        for key, (low, high) in scenario.ranges.items()
        if key in keys and key not in fitted
    ]
    parts = {
        "Drawn from the fit": [describe(key).title for key in fitted],
        "Drawn from ranges that are themselves guesses": guessed,
        "Ranges left out, as the plan must stay affordable": sorted(set(scenario.ranges) - set(keys)),
    }
    return [f"{lead}: {'; '.join(settings)}." for lead, settings in parts.items() if settings]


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
        raise InputError(f"samples is {samples}, but must be 1 or more.")
    limits.refuse_above(samples, limits.SCENARIOS, "scenarios", "Take fewer samples.")
    setup, outcome, name = result.setup, result.outcome(allocation), result.name_of(allocation)
    drawn = draw(result.scenario, samples, from_fit=from_fit)
    common = result.scenario.change(allocations=[name], **_same_money(outcome))
    scenarios = [common.change(**values) for values in drawn]
    solver = Solver(result.scenario, None, stop, scheduler)
    cases = run_cases(result.city, scenarios, solver, folder, lambda part, doing: report(0.9 * part, doing), setup)
    if problems := [case.problem for case in cases if case.problem]:
        raise InputError(problems[0])

    ours: list[float] = []
    for scenario in scenarios:
        report(0.9 + 0.1 * len(ours) / samples, "Scoring the plan in each scenario")
        ours.append(city_share(prepare_again(setup, scenario), outcome.designs))
    table = pd.DataFrame(drawn).assign(share_best=[case.summary[0]["share"] for case in cases], share=ours)
    table = table.assign(
        regret=(table["share_best"] - table["share"]).clip(lower=0), gap=[case.summary[0]["gap"] for case in cases]
    )

    sites = result.sites_of(name).reset_index(drop=True)
    designs = pd.DataFrame([case.projects[name] for case in cases], columns=sites["site_id"], dtype=float)
    planned = has_project(sites)
    same = (designs == sites["design"].to_numpy()) | (designs.isna() & ~planned.to_numpy())
    projects = sites[["borough", "site_id", "name", "kind", "design", "lon", "lat"]].assign(
        cost=sites["cost"] - sites["cost_today"],
        in_plan=planned,
        chosen=designs.notna().mean().to_numpy(),
        same_design=same.mean().to_numpy(),
    )
    projects = projects.assign(no_regret=projects["chosen"] >= NO_REGRET)[planned | (projects["chosen"] > 0)]
    notes = _how_drawn(result.scenario, list(drawn[0]), from_fit)
    return Robustness(
        result,
        name,
        table,
        projects.sort_values(["chosen", "cost"], ascending=False, ignore_index=True),
        tuple(scenarios),
        from_fit,
        tuple(notes),
    )
