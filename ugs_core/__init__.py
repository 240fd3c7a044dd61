"""UGS Planner's engine. The names below are its whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ugs_core.checks.calibration import calibrate
    from ugs_core.checks.other_plans import alternatives, robust_plan
    from ugs_core.checks.samples import stress
    from ugs_core.checks.sweeps import sweep
    from ugs_core.city.city import City
    from ugs_core.city.load import load_city
    from ugs_core.errors import InputError, SolverError, Stopped
    from ugs_core.planning.given import score
    from ugs_core.planning.phasing import phase
    from ugs_core.planning.result import Result
    from ugs_core.planning.run import Progress, plan
    from ugs_core.planning.value import least_budget, value_of_money
    from ugs_core.planning.what_if import lock_costs, why
    from ugs_core.present.exports import export
    from ugs_core.present.report import write_report
    from ugs_core.scenario import Scenario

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
    "export",
    "least_budget",
    "load_city",
    "lock_costs",
    "phase",
    "plan",
    "robust_plan",
    "score",
    "stress",
    "sweep",
    "value_of_money",
    "why",
    "write_report",
]

# Loaded on first use, so that a solver process does not pay for GeoPandas.
_HOMES = {
    "city.city": ["City"],
    "city.load": ["load_city"],
    "errors": ["InputError", "SolverError", "Stopped"],
    "planning.given": ["score"],
    "planning.result": ["Result"],
    "planning.run": ["Progress", "plan"],
    "planning.what_if": ["lock_costs", "why"],
    "planning.phasing": ["phase"],
    "planning.value": ["least_budget", "value_of_money"],
    "checks.calibration": ["calibrate"],
    "checks.other_plans": ["alternatives", "robust_plan"],
    "checks.samples": ["stress"],
    "checks.sweeps": ["sweep"],
    "present.report": ["write_report"],
    "present.exports": ["export"],
    "scenario": ["Scenario"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"ugs_core.{module}"), name)
    raise AttributeError(f"module 'ugs_core' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
