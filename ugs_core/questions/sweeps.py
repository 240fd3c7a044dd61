"""How the figures move with one or two settings."""

import itertools
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ugs_core.basics import limits
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import tr
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.city.city import City
from ugs_core.planning.solving import Solver
from ugs_core.questions.cases import run_cases
from ugs_core.settings.assignments import assign, parse_assignments
from ugs_core.settings.scenario import Scenario


def steps(key: str, low: float, high: float, count: int) -> list[float]:
    """Evenly spaced values, whole ones for a setting that takes no others."""
    limits.refuse_above(count, limits.SCENARIOS, tr("scenarios"), tr("Take fewer steps."))
    whole = key in Scenario.model_fields and Scenario.model_fields[key].annotation in (int, int | None)
    return list(
        dict.fromkeys(round(value) if whole else round(value, 10) for value in np.linspace(low, high, count).tolist())
    )


def parse_values(text: str) -> tuple[str, list[Any]]:
    """From KEY=LOW:HIGH:COUNT or KEY=A,B,C."""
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


def sweep(
    city: City,
    scenario: Scenario,
    vary: Mapping[str, Sequence[Any]] | None = None,
    *,
    folder: str | Path | None = None,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> pd.DataFrame:
    """The summary at every combination of the values in `vary`, with a column for each of its keys.

    With no `vary`, a tornado: each of the scenario's `ranges` alone at each end, in the columns `setting` and `value`.
    `folder` keeps each scenario's result, so that the same call goes on where it stopped.
    """
    if vary:
        if lone := [key for key, values in vary.items() if np.isscalar(values)]:
            raise InputError(
                tr(
                    "{lone} has a single value to vary over. Give a list, such as [{vary!r}].",
                    lone=lone[0],
                    vary=vary[lone[0]],
                )
            )
        count = int(np.prod([len(values) for values in vary.values()]))
        limits.refuse_above(count, limits.SCENARIOS, tr("scenarios"), tr("Take fewer steps."))
        if not count:
            raise InputError(tr("A setting to vary has no values. Give it at least one."))
        changes = labels = [dict(zip(vary, values, strict=True)) for values in itertools.product(*vary.values())]
    else:
        ends = [(key, value) for key, span in scenario.ranges_in_use.items() for value in steps(key, *span, 2)]
        changes = [{}, *({key: value} for key, value in ends)]
        labels = [{"setting": "", "value": np.nan}, *({"setting": key, "value": value} for key, value in ends)]
    cases = run_cases(
        city, [assign(scenario, change) for change in changes], Solver(scenario, None, stop, scheduler), folder, report
    )
    if all(case.problem for case in cases):
        raise InputError(cases[0].problem)
    # The label comes first, and wins where a setting and a figure share a name, as gap does.
    rows = [
        label | row | label | {"problem": case.problem}
        for label, case in zip(labels, cases, strict=True)
        for row in case.summary or [{}]
    ]
    return pd.DataFrame(rows)
