"""UGS Planner's engine. The names below are its whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ugs_core.basics.errors import InputError, SolverError, Stopped
    from ugs_core.city.city import City
    from ugs_core.city.load import load_city
    from ugs_core.planning.pipeline import plan
    from ugs_core.planning.plans import Progress
    from ugs_core.planning.results.result import Result
    from ugs_core.present.exports.plan import export
    from ugs_core.present.report.files import write_report
    from ugs_core.questions.calibration.fit import calibrate
    from ugs_core.questions.flows import flows
    from ugs_core.questions.given import score
    from ugs_core.questions.other_plans import alternatives
    from ugs_core.questions.phasing import phase
    from ugs_core.questions.reaching import cost_of_standard, trade_off
    from ugs_core.questions.robust import robust_plan
    from ugs_core.questions.robustness import stress
    from ugs_core.questions.sweeps import sweep
    from ugs_core.questions.value import least_budget, value_of_money
    from ugs_core.questions.why import lock_costs, why
    from ugs_core.settings.scenario import Scenario

__all__ = [
    "City",
    "InputError",
    "Progress",
    "Result",
    "Scenario",
    "SolverError",
    "Stopped",
    "alternatives",
    "calibrate",
    "cost_of_standard",
    "export",
    "flows",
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
_HOMES = {
    "city.city": ["City"],
    "city.load": ["load_city"],
    "basics.errors": ["InputError", "SolverError", "Stopped"],
    "questions.flows": ["flows"],
    "questions.given": ["score"],
    "planning.results.result": ["Result"],
    "planning.plans": ["Progress"],
    "planning.pipeline": ["plan"],
    "questions.why": ["lock_costs", "why"],
    "questions.phasing": ["phase"],
    "questions.value": ["least_budget", "value_of_money"],
    "questions.calibration.fit": ["calibrate"],
    "questions.other_plans": ["alternatives"],
    "questions.robust": ["robust_plan"],
    "questions.reaching": ["cost_of_standard", "trade_off"],
    "questions.robustness": ["stress"],
    "questions.sweeps": ["sweep"],
    "present.report.files": ["write_report"],
    "present.exports.plan": ["export"],
    "settings.scenario": ["Scenario"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"ugs_core.{module}"), name)
    raise AttributeError(f"module 'ugs_core' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
