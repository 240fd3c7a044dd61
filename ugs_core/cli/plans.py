"""Commands that make plans."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Annotated

from rich.console import Console
from typer import Option

from ugs_core.cli.options import (
    Allocations,
    Assignments,
    Boroughs,
    CityPath,
    DecisionsFile,
    FromFit,
    OneAllocation,
    OutFolder,
    PresetName,
    Samples,
    ScenarioFile,
    Scheduler,
    Workers,
    build_scenario,
    require_no_other_plan,
    require_writable,
)
from ugs_core.cli.progress import plan_in_view, progress_bar
from ugs_core.runtime.runtime import process_runtime
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind
from ugs_core.utils.language import tr


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A short run makes many objects and little garbage, and looking for it takes a good part of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)  # spares the last collection
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _start_workers(count: int | None) -> None:
    """One starts now and the others once the engine is loaded, so that on two cores none slows this process."""
    from ugs_core.present.exports.drawing import load_libraries

    pool = process_runtime().pool
    pool.warm_up(0 if count == 0 else 1, load_libraries)
    import_module("ugs_core.present.exports.plan")
    pool.warm_up(count, load_libraries)


@_seldom_collecting()
def solve(
    out: OutFolder,
    city: CityPath = None,
    preset: PresetName = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    decisions: DecisionsFile = None,
    allocation: Allocations = None,
    borough: Boroughs = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Split the budget, plan each borough's parks, and write tables and maps."""
    settings = build_scenario(city, preset, scenario, assignments, allocation, borough, decisions=decisions)
    require_writable(out, city)
    _start_workers(0 if scheduler else workers)
    from ugs_core import export
    from ugs_core.present.terminal import print_findings, print_result, print_written

    console = Console()
    result = plan_in_view(city, settings, workers=workers, scheduler=scheduler)
    with progress_bar() as report:
        report(1, tr("Writing"))
        files = export(result, out)
    print_findings(console, (finding for finding in result.city.findings if finding.kind != FindingKind.READ))
    print_result(console, result)
    print_written(console, files, out)


@_seldom_collecting()
def report(
    out: Annotated[
        Path, Option("--out", metavar="DIR", help="The folder for report.pdf and report.html, or one such file.")
    ],
    city: CityPath = None,
    samples: Samples = 0,
    from_fit: FromFit = False,
    preset: PresetName = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    decisions: DecisionsFile = None,
    allocation: OneAllocation = None,
    borough: Boroughs = None,
    scheduler: Scheduler = None,
    brief: Annotated[
        bool, Option("--brief", help="Write each borough's one page of the plan instead. --borough then picks pages.")
    ] = False,
) -> None:
    """Write the report, as a PDF and as a web page."""
    settings = build_scenario(city, preset, scenario, assignments, None, borough, decisions=decisions)
    if brief and settings.planned_budget is None:  # a page must agree with the plan that the council gets
        settings = settings.change(only_boroughs=build_scenario(city, preset, scenario, assignments).only_boroughs)
    if from_fit and not samples:
        raise InputError(tr("--from-fit says where samples are drawn from. Add --samples, such as --samples 30."))
    if brief and samples:
        raise InputError(tr("A brief has no room for samples. Leave out --samples or --brief."))
    name = allocation or settings.allocations[0]
    is_one_file = out.suffix.lower() in (".html", ".pdf")
    folder = out.parent if is_one_file else out
    settings = settings.change(allocations=list(dict.fromkeys([*settings.allocations, name])))
    require_writable(folder, None)
    if not is_one_file:
        require_no_other_plan(folder, city, settings)
    _start_workers(0 if scheduler else None)
    import ugs_core
    from ugs_core.present.report.files import write_briefs, write_reports

    result = plan_in_view(city, settings, scheduler=scheduler)
    with progress_bar() as tell:
        runtime = process_runtime(report=tell)
        stressed = None
        if samples:
            stressed = ugs_core.stress(
                result, name, samples, from_fit=from_fit, folder=folder / "cases", scheduler=scheduler, report=tell
            )
        if brief:
            paths = write_briefs(result, out, name, borough or (), runtime)
        else:
            paths = [out] if is_one_file else [out / "report.html", out / "report.pdf"]
            write_reports(result, paths, name, stressed, runtime)
    print(tr("Wrote {list}. {caution}", list=listing(paths), caution=result.city.caution).strip())
