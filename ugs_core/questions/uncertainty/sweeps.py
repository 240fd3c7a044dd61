"""Sweeps, which show how a plan's figures change with one or two settings."""

import itertools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ugs_core.city.city import City
from ugs_core.questions.uncertainty.cases import CaseInputs, run_cases
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.assignments import assign, parse_assignments
from ugs_core.settings.scenario import Scenario
from ugs_core.utils import limits
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr


def steps(key: str, low: float, high: float, count: int) -> list[float]:
    """Return evenly spaced values for a setting, rounded to whole numbers if the setting takes only integers."""
    limits.refuse_above(count, limits.SCENARIOS, tr("scenarios"), tr("Take fewer steps."))
    is_whole = key in Scenario.model_fields and Scenario.model_fields[key].annotation in (int, int | None)
    values = [round(value) if is_whole else round(value, 10) for value in np.linspace(low, high, count).tolist()]
    return list(dict.fromkeys(values))


def parse_values(text: str) -> tuple[str, list[Any]]:
    """Parse KEY=LOW:HIGH:COUNT or KEY=A,B,C into a setting's key and its values."""
    key, _, values = (part.strip() for part in text.partition("="))
    if ":" not in values:
        return key, [parse_assignments([f"{key}={value}" if values else text])[key] for value in values.split(",")]
    try:
        low, high, count = values.split(":")
        return key, steps(key, float(low), float(high), int(count))
    except InputError:
        raise
    except ValueError:
        raise InputError(tr("'{text}' is not KEY=LOW:HIGH:COUNT. Write it like delta=0:0.5:6.", text=text)) from None


class _Variation(NamedTuple):
    settings: dict[str, Any]
    label: dict[str, Any]  # its columns in the table


def sweep(
    city: City,
    scenario: Scenario,
    vary: Mapping[str, Sequence[Any]] | None,
    runtime: Runtime,
    folder: str | Path | None = None,
) -> pd.DataFrame:
    """Return the plan's summary at every combination of the values in `vary`.

    Without `vary`, return it for the scenario as it is and at each end of each of the scenario's ranges.
    """
    variations = _grid(vary) if vary else _tornado(scenario)
    scenarios = [assign(scenario, variation.settings) for variation in variations]
    cases = run_cases(CaseInputs(city.as_loaded, sites=None), scenarios, runtime, folder)
    if all(case.problem for case in cases):
        raise InputError(cases[0].problem)
    rows = []
    for (_, label), case in zip(variations, cases, strict=True):
        for figures in case.summary or [{}]:
            # A setting wins where a figure shares its name, as gap does.
            others = {name: value for name, value in figures.items() if name not in label}
            rows.append({**label, **others, "problem": case.problem})
    return pd.DataFrame(rows)


def _grid(vary: Mapping[str, Sequence[Any]]) -> list[_Variation]:
    for key, values in vary.items():
        if np.isscalar(values):
            raise InputError(
                tr(
                    "{setting} has a single value to vary over. Give a list, such as [{value!r}].",
                    setting=key,
                    value=values,
                )
            )
    count = math.prod(len(values) for values in vary.values())
    limits.refuse_above(count, limits.SCENARIOS, tr("scenarios"), tr("Take fewer steps."))
    if not count:
        raise InputError(tr("A setting to vary has no values. Give it at least one."))
    combinations = [dict(zip(vary, values, strict=True)) for values in itertools.product(*vary.values())]
    return [_Variation(settings, label=settings) for settings in combinations]


def _tornado(scenario: Scenario) -> list[_Variation]:
    variations = [_Variation({}, label={"setting": "", "value": np.nan})]
    for key, (low, high) in scenario.ranges_in_use.items():
        for value in steps(key, low, high, count=2):
            variations.append(_Variation({key: value}, label={"setting": key, "value": value}))
    return variations
