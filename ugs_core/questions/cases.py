"""Many scenarios, each saved as soon as it is solved, so that a killed run goes on where it stopped."""

import hashlib
import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from ugs_core.basics.disk import write_atomically
from ugs_core.basics.errors import InputError, NoPlanError
from ugs_core.basics.language import english, in_this_voice, tr
from ugs_core.basics.memory import remember
from ugs_core.basics.progress import OnProgress
from ugs_core.city.city import City
from ugs_core.city.fingerprint import ONLY_FOR_PROJECTS, fingerprint
from ugs_core.planning.offering.land import GRID_SPOT
from ugs_core.planning.offering.locks import locks
from ugs_core.planning.pipeline import plan_from, prepare
from ugs_core.planning.results.result import has_project
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.run import BY_RULE

FORMAT_VERSION = 1
# These do not change what a case finds.
BESIDE_THE_POINT = {"name", "ranges", "fit", "yearly_budgets", "carry_over", "based_on", "currency"}


@dataclass(frozen=True)
class Case:
    """For each allocation, its row of the summary and its projects' designs by site id; or why there is no plan."""

    summary: list[dict[str, Any]]
    projects: dict[str, dict[str, int]]
    problem: str = ""


_STORED_CASE = TypeAdapter(Case)


def read_case(path: Path) -> Case | None:
    """None if it is not there, or was damaged."""
    try:
        stored = json.loads(path.read_text("utf-8"))
        version = stored.pop("format_version")
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    if version != FORMAT_VERSION:
        raise InputError(
            tr(
                "{path} has format_version {version}; this release reads {format_version}. Update UGS Planner.",
                path=path,
                version=version,
                format_version=FORMAT_VERSION,
            )
        )
    try:
        return _STORED_CASE.validate_python(stored)
    except ValidationError:
        return None


def run_cases(
    city: City,
    scenarios: Sequence[Scenario],
    solver: Solver,
    folder: str | Path | None,
    report: OnProgress,
    sites_of: Setup | None = None,
) -> list[Case]:
    """With `sites_of`, every scenario has the sites of that setup, and the finder does not propose anew."""
    city, sites = city.as_loaded, sites_of.offer.table if sites_of else None
    ground, *earlier = (code + "\0".join(sites_of.offer.ids if sites_of else ()) for code in _codes(city, scenarios))
    names, cases = [_name(ground, scenario) for scenario in scenarios], dict[str, Case]()
    for name, scenario in zip(names, scenarios, strict=True):
        for stored in (name, *(_name(code, scenario) for code in earlier)):
            if folder and name not in cases and (case := read_case(Path(folder) / stored)):
                cases[name] = case
    missing = {name: scenario for name, scenario in zip(names, scenarios, strict=True) if name not in cases}
    resumed = len(cases)

    def tell() -> None:
        total = resumed + len(missing)
        done = len(cases)
        doing = (
            tr("{done} of {total} scenarios, {resumed} of them from before", done=done, total=total, resumed=resumed)
            if resumed
            else tr("{done} of {total} scenarios", done=done, total=total)
        )
        report(done / total, doing)

    def solve(name: str) -> None:
        solver.check_stop()
        case = _solve(prepare(city, missing[name], sites), solver)
        if folder:
            write_atomically(Path(folder) / name, json.dumps({"format_version": FORMAT_VERSION, **vars(case)}).encode())
        cases[name] = case
        tell()

    tell()
    if solver.scheduler is None:
        for name in missing:
            solve(name)
    else:  # a cluster has room for more than one scenario's boroughs
        with ThreadPoolExecutor(solver.scenarios_at_once(len(city.boroughs))) as threads:
            list(threads.map(in_this_voice(solve), missing))
    return [cases[name] for name in names]


def _name(ground: str, scenario: Scenario) -> str:
    # Without defaults, so that a setting added in a later release does not rename what is stored.
    settings = scenario.model_dump_json(exclude=BESIDE_THE_POINT, exclude_defaults=True)
    if scenario.cross_borders and set(scenario.allocations) - set(BY_RULE):
        settings += "joint"  # earlier releases stored these as solved on an approximation
    return hashlib.sha256((ground + settings).encode()).hexdigest()[:24] + ".json"


def _solve(setup: Setup, solver: Solver) -> Case:
    try:
        result = plan_from(setup, replace(solver, scenario=setup.scenario))
    except NoPlanError as error:  # one corner of a sweep should not cost the rest
        return Case([], {}, english(error))
    sites: pd.DataFrame = result.sites
    done = sites[has_project(sites)]
    projects = {
        name: done[done["allocation"] == name].set_index("site_id")["design"].to_dict() for name in result.outcomes
    }
    return Case(result.summary.drop(columns="seconds").to_dict("records"), projects)


def _codes(city: City, scenarios: Sequence[Scenario]) -> list[str]:
    """Of the data that the scenarios use. Cases from before the city had its lots hold too, if no lot is used."""
    choices: list[tuple[str, ...]] = [()]
    if not any(scenario.uses_project_data or _reads_more(scenario) for scenario in scenarios):
        on_lots = any(scenario.propose_from == "lots" for scenario in scenarios)
        choices = [ONLY_FOR_PROJECTS, *[(*ONLY_FOR_PROJECTS, "lots")] * (not on_lots)]
    return [remember(city, ("fingerprint", unused), partial(fingerprint, city, unused)) for unused in choices]


def _reads_more(scenario: Scenario) -> bool:
    """The finder keeps clear of water and buildings, and a spot of its grid can be named with the finder off."""
    names_a_spot = any(GRID_SPOT.match(name) for name in (*locks(scenario), *scenario.site_designs))
    finds_sites = scenario.propose_sites or names_a_spot
    return bool(finds_sites or scenario.use_condition or scenario.wear or scenario.standard in ("playground", "own"))
