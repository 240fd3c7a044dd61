"""Commands that make plans."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from rich.console import Console
from typer import Argument, Option

from ugs_core.cli.options import (
    Allocations,
    Assignments,
    Boroughs,
    CityPath,
    OneAllocation,
    OutFolder,
    ScenarioFile,
    Scheduler,
    Workers,
    build_scenario,
    one_allocation,
    progress_bar,
    require_writable,
)
from ugs_core.solve.workers import warm_up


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


@_seldom_collecting()
def solve(
    out: OutFolder,
    city: CityPath = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    allocation: Allocations = None,
    borough: Boroughs = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Split the budget, plan each borough's parks, and write tables and maps."""
    settings = build_scenario(scenario, assignments, allocation, borough)
    require_writable(out, city)
    warm_up(0 if scheduler else workers)
    from ugs_core import export, load_city, plan
    from ugs_core.present.terminal import print_findings, print_result, print_written

    console = Console()
    with progress_bar() as report:
        result = plan(
            load_city(city),
            settings,
            workers=workers,
            scheduler=scheduler,
            progress=lambda step: report(step.done / step.total, f"{step.done} of {step.total} borough plans"),
        )
        report(1, "Writing")
        files = export(result, out)
    print_findings(console, (finding for finding in result.city.findings if finding.kind != "read"))
    print_result(console, result)
    print_written(console, files, out)


def score(
    plan_file: Annotated[Path, Argument(metavar="PLAN.csv", help="A table of site_id and design.")],
    out: OutFolder,
    city: CityPath = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    allocation: OneAllocation = None,
    borough: Boroughs = None,
) -> None:
    """Score a plan of your own beside the best plan for the same money."""
    settings = build_scenario(scenario, assignments, None, borough)
    require_writable(out, city)
    import ugs_core
    from ugs_core.city.plan_file import read_plan
    from ugs_core.present.terminal import print_result, print_written

    result = ugs_core.score(ugs_core.load_city(city), read_plan(plan_file, allocation), settings, optimum=True)
    print_result(Console(), result)
    print_written(Console(), ugs_core.export(result, out), out)


def why(
    city: CityPath = None,
    site: Annotated[str | None, Option(metavar="ID", help="Without it, what each lock costs.")] = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    allocation: OneAllocation = None,
) -> None:
    """Why this site, or why not: the best plan that decides otherwise."""
    settings = one_allocation(build_scenario(scenario, assignments), allocation)
    import ugs_core
    from ugs_core.present.decisions import answer_sentence, answer_table, lock_table
    from ugs_core.present.terminal import print_table, say
    from ugs_core.present.view import View

    console, view = Console(), View(ugs_core.plan(ugs_core.load_city(city), settings), settings.allocations[0])
    if site is None:
        costs = ugs_core.lock_costs(view.result)
        print_table(console, lock_table(costs, view)) if len(costs) else say(
            console, "The scenario has no locks. Give --site to ask about a site."
        )
    else:
        say(console, answer_sentence(answer := ugs_core.why(view.result, site), view))
        print_table(console, answer_table(answer, view))
    say(console, view.city.notice, "bold yellow")
