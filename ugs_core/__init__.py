"""UGS Planner's engine. The names below are its whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ugs_core.api.calibration import calibrate
    from ugs_core.api.checks import alternatives, robust_plan, stress, sweep
    from ugs_core.api.cities import load_city
    from ugs_core.api.exports import export
    from ugs_core.api.plans import flows, plan, score
    from ugs_core.api.questions import (
        cost_of_standard,
        follow_ranking,
        fund_worth,
        least_budget,
        lock_costs,
        phase,
        trade_off,
        value_of_money,
        why,
    )
    from ugs_core.api.reports import write_report
    from ugs_core.city.city import City
    from ugs_core.planning.allocations import Progress
    from ugs_core.planning.results.result import Result
    from ugs_core.questions.calibration.fit import Fit
    from ugs_core.questions.money.fund_worth import FundWorth
    from ugs_core.questions.money.min_cost_cover import StandardCost
    from ugs_core.questions.money.value import ValueOfMoney
    from ugs_core.questions.reasons.why import Counterfactual
    from ugs_core.questions.uncertainty.stress import Robustness
    from ugs_core.questions.years.phasing import Programme
    from ugs_core.settings.scenario import Scenario
    from ugs_core.utils.errors import InputError, SolverError, Stopped
    from ugs_core.utils.findings import Finding

__version__ = "1.0.0"
__all__ = [
    "City",
    "Counterfactual",
    "Finding",
    "Fit",
    "FundWorth",
    "InputError",
    "Programme",
    "Progress",
    "Result",
    "Robustness",
    "Scenario",
    "SolverError",
    "StandardCost",
    "Stopped",
    "ValueOfMoney",
    "alternatives",
    "calibrate",
    "cost_of_standard",
    "export",
    "flows",
    "follow_ranking",
    "fund_worth",
    "least_budget",
    "load_city",
    "lock_costs",
    "phase",
    "plan",
    "robust_plan",
    "score",
    "stress",
    "sweep",
    "trade_off",
    "value_of_money",
    "why",
    "write_report",
]

# Loaded on first use, so that a solver process does not pay for GeoPandas.
_NAMES_BY_MODULE = {
    "api.calibration": ["calibrate"],
    "api.checks": ["alternatives", "robust_plan", "stress", "sweep"],
    "api.cities": ["load_city"],
    "api.exports": ["export"],
    "api.plans": ["flows", "plan", "score"],
    "api.questions": [
        "cost_of_standard",
        "follow_ranking",
        "fund_worth",
        "least_budget",
        "lock_costs",
        "phase",
        "trade_off",
        "value_of_money",
        "why",
    ],
    "api.reports": ["write_report"],
    "city.city": ["City"],
    "planning.allocations": ["Progress"],
    "planning.results.result": ["Result"],
    "questions.calibration.fit": ["Fit"],
    "questions.money.fund_worth": ["FundWorth"],
    "questions.money.min_cost_cover": ["StandardCost"],
    "questions.years.phasing": ["Programme"],
    "questions.uncertainty.stress": ["Robustness"],
    "questions.money.value": ["ValueOfMoney"],
    "questions.reasons.why": ["Counterfactual"],
    "settings.scenario": ["Scenario"],
    "utils.errors": ["InputError", "SolverError", "Stopped"],
    "utils.findings": ["Finding"],
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"ugs_core.{module}"), name)
    raise AttributeError(f"module 'ugs_core' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
