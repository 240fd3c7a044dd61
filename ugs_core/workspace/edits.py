"""A planner's decisions on single sites, and the plans and observations they upload."""

import itertools
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ugs_core.city.city import City
from ugs_core.files.reading import inside
from ugs_core.planning.offering.locks import with_lock
from ugs_core.planning.offering.site_table import added_sites
from ugs_core.questions.calibration.fit import Fit, calibrate
from ugs_core.questions.plan_file import read_plan
from ugs_core.settings.scenario import Scenario
from ugs_core.workspace.jobs import Job


def lock_of(scenario: Scenario, site: str) -> str | int | None:
    return scenario.fix.get(
        site, "require" if site in scenario.require else "forbid" if site in scenario.forbid else None
    )


def with_site(city: City, scenario: Scenario, **site: Any) -> Scenario:
    """The new site comes last, under a free id. One outside the city is refused."""
    taken = {*city.parks["id"], *city.candidates["id"], *(other.id for other in scenario.added_sites)}
    name = next(f"added-{number}" for number in itertools.count(1) if f"added-{number}" not in taken)
    changed = scenario.change(added_sites=[*scenario.added_sites, {"id": name, **site}])
    added_sites(city, changed)
    return changed


def with_designs(scenario: Scenario, site: str, designs: Mapping[str, Any]) -> Scenario:
    return scenario.change(site_designs={**scenario.site_designs, site: designs})


def without_decisions(scenario: Scenario, site: str) -> Scenario:
    return with_lock(scenario, site, None).change(
        added_sites=[other for other in scenario.added_sites if other.id != site],
        site_designs={other: designs for other, designs in scenario.site_designs.items() if other != site},
    )


@contextmanager
def _on_disk(files: Mapping[str, bytes]) -> Iterator[Path]:
    [(name, data)] = files.items()
    with tempfile.TemporaryDirectory() as folder:
        (path := inside(Path(folder), Path(name).name)).write_bytes(data)
        yield path


def uploaded_plan(files: Mapping[str, bytes], allocation: str) -> dict[str, int | str]:
    with _on_disk(files) as path:
        return read_plan(path, allocation)


def fit_upload(city: City, scenario: Scenario, files: Mapping[str, bytes], job: Job[Fit]) -> Fit:
    with _on_disk(files) as path:
        return calibrate(city, path, scenario, report=job.report)
