"""Commands about money over time and at the margin."""

from typing import Annotated

from rich.console import Console
from typer import Option

from ugs_core.cli.options import (
    Assignments,
    Boroughs,
    CityPath,
    OneAllocation,
    OutFolder,
    ScenarioFile,
    build_scenario,
    one_allocation,
    progress_bar,
    require_writable,
    write_files,
)


def phase(
    out: OutFolder,
    city: CityPath = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    allocation: OneAllocation = None,
    borough: Boroughs = None,
) -> None:
    """Plan, then find the year of each project, and write the capital programme."""
    settings = one_allocation(build_scenario(scenario, assignments, None, borough), allocation)
    require_writable(out, city)
    import ugs_core
    from ugs_core.present.programme import left_out_sentences, programme_files, year_table
    from ugs_core.present.terminal import print_table, say

    with progress_bar() as report:
        programme = ugs_core.phase(ugs_core.plan(ugs_core.load_city(city), settings), report=report)
    print_table(console := Console(), year_table(programme))
    for sentence in (*left_out_sentences(programme), programme.result.city.notice):
        say(console, sentence, "yellow")
    write_files(out, programme_files(programme))


def value(
    out: OutFolder,
    city: CityPath = None,
    target: Annotated[
        float | None, Option(metavar="SHARE", help="Find instead the least budgets that reach this share.")
    ] = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    allocation: OneAllocation = None,
    borough: Boroughs = None,
) -> None:
    """What the next million buys in each borough, and what it cannot usefully spend."""
    settings = one_allocation(build_scenario(scenario, assignments, None, borough), allocation)
    require_writable(out, city)
    import ugs_core
    from ugs_core.present.exports import csv_files
    from ugs_core.present.terminal import print_table, say
    from ugs_core.present.value import basis, target_table, value_table

    with progress_bar() as report:
        result = ugs_core.plan(ugs_core.load_city(city), settings)
        if target is None:
            found = ugs_core.value_of_money(result, report=report)
            shown, tables = value_table(found, result.city.currency), {"value": found.boroughs, "curves": found.curves}
        else:
            least = ugs_core.least_budget(result, target, report=report)
            shown, tables = target_table(least, result.boroughs, result.city.currency), {"least_budget": least}
    print_table(console := Console(), shown)
    say(console, basis(settings), "yellow")
    write_files(out, csv_files(tables, result.city))
