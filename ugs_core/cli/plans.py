"""Commands that make plans."""

from rich.console import Console

from ugs_core.cli.options import (
    Allocations,
    Assignments,
    Boroughs,
    CityPath,
    OutFolder,
    ScenarioFile,
    Workers,
    build_scenario,
    progress_bar,
    require_writable,
)
from ugs_core.solve.workers import warm_up


def solve(
    out: OutFolder,
    city: CityPath = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    allocation: Allocations = None,
    borough: Boroughs = None,
    workers: Workers = None,
) -> None:
    """Split the budget, plan each borough's parks, and write tables and maps."""
    settings = build_scenario(scenario, assignments, allocation, borough)
    require_writable(out, city)
    warm_up(workers)
    from ugs_core import export, load_city, plan
    from ugs_core.present.terminal import print_findings, print_result, say

    console = Console()
    with progress_bar() as report:
        result = plan(
            load_city(city),
            settings,
            workers=workers,
            progress=lambda step: report(step.done / step.total, f"{step.done} of {step.total} borough plans"),
        )
        report(1, "Writing")
        files = export(result, out)
    print_findings(console, (finding for finding in result.city.findings if finding.kind != "read"))
    print_result(console, result)
    say(console, f"Wrote {len(files)} files to {out}.")
