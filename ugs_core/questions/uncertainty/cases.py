"""The code that solves many scenarios and stores each at once, so that a killed run goes on where it stopped."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
from pydantic import TypeAdapter, ValidationError

from ugs_core.city.city import City
from ugs_core.city.fingerprint import fingerprint
from ugs_core.city.layers.park_roles import labels_of
from ugs_core.city.layers.paths import paths_in_parks
from ugs_core.city.schema import LACKING, REGISTER, STREET_LINES
from ugs_core.migrations.sweep_cases import Layers, earlier_name_parts, unread_layers
from ugs_core.planning.criteria import scores_of
from ugs_core.planning.designs.assets import first_calendar_year
from ugs_core.planning.designs.obstacles import rest_counted_from
from ugs_core.planning.pipeline import plan_from, prepare
from ugs_core.planning.results.result import has_project
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.prices import without_price_factor
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.run import BY_RULE
from ugs_core.utils.cache import StepCache
from ugs_core.utils.disk import write_atomically
from ugs_core.utils.errors import InputError, NoPlanError
from ugs_core.utils.language import english, tr

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Case:
    """What is kept of one scenario's plan."""

    summary: list[dict[str, Any]]  # one row for each allocation
    projects: dict[str, dict[str, int]]  # by allocation, the design of each site that has a project
    problem: str = ""  # why there is no plan, if there is none


_STORED_CASE = TypeAdapter(Case)


def read_case(path: Path) -> Case | None:
    """Return a stored case, or None if its file is missing or damaged."""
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


class CaseInputs(NamedTuple):
    """What all the cases of a run share."""

    city: City
    sites: gpd.GeoDataFrame | None  # if given, the finder does not propose anew


def run_cases(
    inputs: CaseInputs, scenarios: Sequence[Scenario], runtime: Runtime, folder: str | Path | None
) -> list[Case]:
    """Return a case for each scenario. Cases that `folder` holds are read, and the others are solved and stored."""
    # A case is solved on just what its name is made of, so a stored one cannot be stale.
    scenarios = [scenario.for_planning_only() for scenario in scenarios]
    names = [
        _name(_data_code(inputs, scenario, runtime.cache), without_price_factor(scenario)) for scenario in scenarios
    ]
    by_name = dict(zip(names, scenarios, strict=True))
    cases = _stored(Path(folder), inputs, by_name, runtime.cache) if folder else {}
    resumed = len(cases)
    missing = [name for name in by_name if name not in cases]

    _report(runtime, len(cases), len(by_name), resumed)
    for number, case in runtime.run_whole(_solve, inputs, [by_name[name] for name in missing]):
        name = missing[number]
        if folder:
            stored = {"format_version": FORMAT_VERSION, **vars(case)}
            write_atomically(Path(folder) / name, json.dumps(stored).encode())
        cases[name] = case
        _report(runtime, len(cases), len(by_name), resumed)
    return [cases[name] for name in names]


def _report(runtime: Runtime, done: int, total: int, resumed: int) -> None:
    if resumed:
        doing = tr(
            "{done} of {total} scenarios, {resumed} of them from before", done=done, total=total, resumed=resumed
        )
    else:
        doing = tr("{done} of {total} scenarios", done=done, total=total)
    runtime.log.info(doing)
    runtime.report(done / total, doing)


def _stored(folder: Path, inputs: CaseInputs, scenarios: dict[str, Scenario], cache: StepCache) -> dict[str, Case]:
    """Return the cases that the folder holds for these scenarios. Both are keyed by the case's name."""
    if not folder.is_dir():
        return {}
    unread = unread_layers(scenario.model_dump() for scenario in scenarios.values())
    cases = {}
    for name, scenario in scenarios.items():
        for file in chain([name], _other_names(inputs, scenario, unread, cache)):
            case = read_case(folder / file)
            if case is not None:
                cases[name] = case
                break
    return cases


def _other_names(inputs: CaseInputs, scenario: Scenario, unread: list[Layers], cache: StepCache) -> Iterator[str]:
    """Yield the other names that a case may be stored under. Each is worked out only when it is asked for."""
    for parts in earlier_name_parts(scenario.model_dump(), unread):
        code = _data_code(inputs, scenario, cache) if parts.unread is None else _city_code(inputs, cache, parts.unread)
        yield _name(code, Scenario(**parts.settings))


def _data_code(inputs: CaseInputs, scenario: Scenario, cache: StepCache) -> str:
    """Return a code for all the data that this scenario's plan depends on."""
    return _city_code(inputs, cache) + _read_by_some(inputs.city, scenario, cache)


def _city_code(inputs: CaseInputs, cache: StepCache, unread: Layers = ()) -> str:
    """Return a code for the sites and for the data that every scenario reads, less the `unread` layers."""
    site_ids = [] if inputs.sites is None else inputs.sites["id"].tolist()
    return cache.get(fingerprint, inputs.city, (*unread, REGISTER, "indicators")) + "\0".join(site_ids)


def _read_by_some(city: City, scenario: Scenario, cache: StepCache) -> str:
    """Return a code for the data that only some scenarios read, as far as this one does: points and ages."""
    scores, _ = scores_of(city.as_loaded, scenario, cache)
    points = "".join(hashlib.sha256(np.nan_to_num(score.points, nan=-1).tobytes()).hexdigest() for score in scores)
    return _about_ages(city, scenario, cache) + points + _about_evidence(city, scenario, cache)


def _about_evidence(city: City, scenario: Scenario, cache: StepCache) -> str:
    """Return a text for what the city says of its types, lists and paths, as far as the scenario goes by it."""
    lacking = city.layer(LACKING)
    said: list[object] = sorted(lacking.complete) if scenario.catalogue else []
    if scenario.needs_evidence:
        said += [(label.cautious_role, sorted(label.site_ids)) for label in labels_of(city)]
        said += [(key, sorted(ids)) for key, ids in lacking.counted.items()]
        said.append(cache.get(paths_in_parks, city.only("parks", STREET_LINES)).round().to_dict())
    return "".join(map(repr, said))


def _about_ages(city: City, scenario: Scenario, cache: StepCache) -> str:
    """Return a code for the register and the first year, or "" if the scenario counts no ages."""
    replaces = scenario.replacement != "none" or bool(scenario.decisions) or ":replace_" in "".join(scenario.require)
    register = f"{cache.get(fingerprint, city)} {first_calendar_year(city, scenario)}" if replaces else ""
    return register + (str(rest_counted_from(scenario)) if scenario.rest_years else "")


def _name(city_code: str, scenario: Scenario) -> str:
    """Return the name of a case's file."""
    # Without defaults, so that a setting added in a later release does not rename what is stored.
    settings = scenario.model_dump_json(exclude_defaults=True)
    if scenario.cross_borders and set(scenario.allocations) - set(BY_RULE):
        settings += "joint"  # a case without this mark was solved on an approximation, and must not be reused
    return hashlib.sha256((city_code + settings).encode()).hexdigest()[:24] + ".json"


def _solve(inputs: CaseInputs, scenario: Scenario, runtime: Runtime) -> Case:
    setup = prepare(inputs.city, scenario, runtime, inputs.sites)
    try:
        result = plan_from(setup, runtime)
    except NoPlanError as error:  # one corner of a sweep should not cost the rest
        return Case([], {}, english(error))
    projects = {}
    for allocation in result.outcomes:
        sites = result.sites_of(allocation)
        projects[allocation] = sites[has_project(sites)].set_index("site_id")["design"].to_dict()
    return Case(result.summary.drop(columns="seconds").to_dict("records"), projects)
