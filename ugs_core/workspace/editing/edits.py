"""A planner's decisions on single sites, and the plans and observations they upload."""

import itertools
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ugs_core.city.city import City
from ugs_core.city.config import CityConfig
from ugs_core.files.reading import inside
from ugs_core.planning.designs.decisions import ID_IN_BRACKETS, Parks
from ugs_core.planning.designs.locks import Lock, locks
from ugs_core.planning.designs.site_table import added_sites, site_table
from ugs_core.planning.developments import developments_of
from ugs_core.questions.calibration.fit import Fit, calibrate
from ugs_core.questions.given.plan_file import read_plan
from ugs_core.questions.given.ranking_file import read_ranking
from ugs_core.settings.presets import PRESETS
from ugs_core.settings.price_factor import GENERAL_PRICES
from ugs_core.settings.prices import STARTING_PLAYGROUND, all_in, has_own_prices, with_playground_cost
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.cache import StepCache
from ugs_core.utils.disk import write_atomically
from ugs_core.workspace.jobs.runner import Job
from ugs_core.workspace.store.cities import config_of, start_in

AMOUNTS = (*GENERAL_PRICES, "per_capita", "catalogue", "yearly_budgets", "total_budget", "planned_budget")
MONEY_SETTINGS = ("currency", "price_factor", *AMOUNTS)
SET_BY_PRESETS = {"fit", *(key for values in PRESETS.values() for key in values)}


def lock_of(scenario: Scenario, name: str) -> Lock | int | None:
    """Return the lock on a site or project: the design that it is fixed at, a `Lock`, or None."""
    if name in scenario.fix:
        return scenario.fix[name]
    return next((lock for lock in Lock if name in getattr(scenario, lock)), None)


def with_site(city: City, scenario: Scenario, **site: Any) -> Scenario:
    """Return the scenario with a site added last, under an unused id. Raise InputError if it is outside the city."""
    taken = {*city.parks["id"], *city.candidates["id"], *(other.id for other in scenario.added_sites)}
    name = next(f"added-{number}" for number in itertools.count(1) if f"added-{number}" not in taken)
    changed = scenario.change(added_sites=[*scenario.added_sites, {"id": name, **site}])
    added_sites(city, changed)
    return changed


def with_designs(scenario: Scenario, site: str, designs: Mapping[str, Any]) -> Scenario:
    return scenario.change(site_designs={**scenario.site_designs, site: designs})


def without_decisions(scenario: Scenario, name: str) -> Scenario:
    """Return the scenario without the locks, designs and costs set for `name`, which is a site or `SITE:KIND`.

    A site that the planner added is itself removed, together with the decisions on its projects.
    """
    added = any(site.id == name for site in scenario.added_sites)
    named = [*locks(scenario), *scenario.project_costs]
    gone = {name, *(other for other in named if added and other.rpartition(":")[0] == name)}
    rows = [row for row in scenario.decisions if not (added and ID_IN_BRACKETS.sub(r"\1", row.park) == name)]
    others = [site for site in scenario.added_sites if site.id != name]
    return _forgetting(scenario, gone).change(added_sites=others, decisions=rows)


def _forgetting(scenario: Scenario, names: set[str]) -> Scenario:
    lists = {key: [name for name in getattr(scenario, key) if name not in names] for key in ("require", "forbid")}
    tables = {
        key: {name: value for name, value in getattr(scenario, key).items() if name not in names}
        for key in ("fix", "site_designs", "project_costs")
    }
    return scenario.change(**lists, **tables)


def with_cost(scenario: Scenario, project: str, cost: float | None) -> Scenario:
    others = {name: amount for name, amount in scenario.project_costs.items() if name != project}
    return scenario.change(project_costs=others | ({} if cost is None else {project: cost}))


def with_preset(scenario: Scenario, name: str) -> Scenario:
    """Return the scenario with this preset's value for every setting on which presets differ. Other settings stay."""
    switched = Scenario.preset(name, **scenario.model_dump(exclude=SET_BY_PRESETS))
    if not scenario.currency:
        return switched
    # Presets differ in their fees and set-up, so it is the price of a playground, all in, that carries over.
    cost = all_in(scenario, STARTING_PLAYGROUND * scenario.price_factor)
    return with_playground_cost(switched.change(currency=""), cost, scenario.currency)


def with_prices_of(scenario: Scenario, old: CityConfig, arriving: Path | None) -> Scenario:
    """Return the scenario priced for the `arriving` city.

    It takes that city's prices if the city has any, and never keeps prices in another currency.
    """
    new = config_of(arriving)
    is_foreign = has_own_prices(scenario) and (scenario.currency or old.currency).upper() != new.currency.upper()
    if not is_foreign and new.playground_cost is None and old.playground_cost is None:
        return scenario
    start = start_in(arriving, scenario.based_on)
    return scenario.change(**{key: getattr(start, key) for key in MONEY_SETTINGS})


def without_stray_decisions(city: City, scenario: Scenario, cache: StepCache) -> Scenario:
    """Return the scenario without the decisions that a change of preset has made meaningless."""
    parks = Parks(site_table(city, scenario, cache, added_sites(city, scenario)))
    known = set(parks.ids)
    named = {*scenario.require, *scenario.forbid, *scenario.site_designs}
    rows = [row for row in scenario.decisions if parks.find(row.park) and (scenario.catalogue or not row.project)]
    scenario = scenario.change(decisions=rows)
    return _forgetting(scenario, {*(named - known), *scenario.fix, *scenario.project_costs})


@contextmanager
def on_disk(files: Mapping[str, bytes]) -> Iterator[Path]:
    """Write one uploaded file to a temporary folder, and yield its path."""
    [(name, data)] = files.items()
    with tempfile.TemporaryDirectory() as folder:
        path = inside(Path(folder), Path(name).name)
        write_atomically(path, data)
        yield path


def uploaded_plan(files: Mapping[str, bytes], allocation: str) -> dict[str, int | str]:
    with on_disk(files) as path:
        return read_plan(path, allocation)


def uploaded_ranking(files: Mapping[str, bytes]) -> tuple[str, ...]:
    with on_disk(files) as path:
        return tuple(read_ranking(path))


def fit_upload(city: City, scenario: Scenario, files: Mapping[str, bytes], job: Job[Fit]) -> Fit:
    with on_disk(files) as path:
        return calibrate(city, path, scenario, job.runtime)


def with_development(city: City, scenario: Scenario, **development: Any) -> Scenario:
    """Return the scenario with a development added. Raise InputError if it is outside the city or the years planned."""
    changed = scenario.change(developments=[*scenario.developments, development])
    developments_of(city, changed.developments, changed.first_year, changed.years)
    return changed
