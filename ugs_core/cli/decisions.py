"""Commands that ask about a plan's projects and its money."""

from pathlib import Path
from typing import Annotated

from rich.console import Console
from typer import Argument, Option

from ugs_core.cli.options import (
    Assignments,
    Boroughs,
    CityPath,
    DecisionsFile,
    OneAllocation,
    OutFolder,
    PresetName,
    ScenarioFile,
    build_scenario,
    one_allocation,
    require_no_other_plan,
    require_writable,
    write_files,
)
from ugs_core.cli.progress import plan_in_view, progress_bar
from ugs_core.utils.language import tr


def score(
    plan_file: Annotated[Path, Argument(metavar="PLAN.csv", help="A table of site_id, and works, project or design.")],
    out: OutFolder,
    city: CityPath = None,
    preset: PresetName = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    decisions: DecisionsFile = None,
    allocation: OneAllocation = None,
    borough: Boroughs = None,
) -> None:
    """Score a plan of your own beside the best plan for the same money."""
    settings = build_scenario(city, preset, scenario, assignments, None, borough, decisions=decisions)
    require_writable(out, city)
    import ugs_core
    from ugs_core.present.terminal import print_result, print_written
    from ugs_core.questions.given.plan_file import read_plan

    with progress_bar() as report:
        report(0, tr("Finding the best plan for the same money"))
        result = ugs_core.score(ugs_core.load_city(city), read_plan(plan_file, allocation), settings, optimum=True)
    print_result(Console(), result)
    print_written(Console(), ugs_core.export(result, out), out)


def ranking(
    out: OutFolder,
    city: CityPath = None,
    parks: Annotated[
        Path | None,
        Option(metavar="FILE", help="A ranked list of parks. Without it, they go by the criteria's points."),
    ] = None,
    preset: PresetName = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    decisions: DecisionsFile = None,
    allocation: OneAllocation = None,
    borough: Boroughs = None,
) -> None:
    """Spend the plan's money down your ranking, and set the two side by side."""
    settings = build_scenario(city, preset, scenario, assignments, None, borough, decisions=decisions)
    require_writable(out, city)
    import ugs_core
    from ugs_core.present.terminal import print_ranking, print_written
    from ugs_core.questions.given.ranking_file import read_ranking

    listed = None if parks is None else read_ranking(parks)
    result = ugs_core.follow_ranking(plan_in_view(city, one_allocation(settings, allocation)), parks=listed)
    print_ranking(Console(), result)
    print_written(Console(), ugs_core.export(result, out), out)


def why(
    city: CityPath = None,
    site: Annotated[
        str | None, Option(metavar="ID", help="Or ID:KIND for one project. Without it, what each lock costs.")
    ] = None,
    preset: PresetName = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    decisions: DecisionsFile = None,
    allocation: OneAllocation = None,
) -> None:
    """Why this site, or why not: the best plan that decides otherwise."""
    settings = one_allocation(build_scenario(city, preset, scenario, assignments, decisions=decisions), allocation)
    import ugs_core
    from ugs_core.present.tables.decisions import answer_sentence, answer_table, lock_table
    from ugs_core.present.terminal import print_table, say
    from ugs_core.present.view import PlanView

    console = Console()
    view = PlanView(plan_in_view(city, settings), settings.allocations[0])
    if site is None:
        with progress_bar() as report:
            report(0, tr("Looking into it"))
            costs = ugs_core.lock_costs(view.result)
        print_table(console, lock_table(costs, view)) if len(costs) else say(
            console, tr("The scenario has no locks. Give --site to ask about a site.")
        )
    else:
        with progress_bar() as report:
            report(0, tr("Looking into it"))
            answer = ugs_core.why(view.result, site)
        say(console, answer_sentence(answer, view))
        if len(answer.changes):
            print_table(console, answer_table(answer, view))
    say(console, view.city.caution, "bold yellow")


def phase(
    out: OutFolder,
    city: CityPath = None,
    preset: PresetName = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    decisions: DecisionsFile = None,
    allocation: OneAllocation = None,
    borough: Boroughs = None,
) -> None:
    """Plan, then find the year of each project, and write the capital programme."""
    settings = one_allocation(
        build_scenario(city, preset, scenario, assignments, None, borough, decisions=decisions), allocation
    )
    require_writable(out, city)
    require_no_other_plan(out, city, settings)
    import ugs_core
    from ugs_core.present.exports.answers import programme_files
    from ugs_core.present.tables.programme import left_out_sentences, timing_sentence, year_table
    from ugs_core.present.terminal import print_table, say

    result = plan_in_view(city, settings)
    with progress_bar() as report:
        programme = ugs_core.phase(result, report=report)
    print_table(console := Console(), year_table(programme))
    say(console, timing_sentence(programme))
    for sentence in (*left_out_sentences(programme), programme.result.city.caution):
        say(console, sentence, "yellow")
    write_files(out, programme_files(programme), result.city)


def value(
    out: OutFolder,
    city: CityPath = None,
    target: Annotated[
        float | None, Option(metavar="SHARE", help="Find instead the least budgets that reach this share.")
    ] = None,
    preset: PresetName = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    decisions: DecisionsFile = None,
    allocation: OneAllocation = None,
    borough: Boroughs = None,
) -> None:
    """What the next million buys in each borough, and what it cannot usefully spend."""
    settings = one_allocation(
        build_scenario(city, preset, scenario, assignments, None, borough, decisions=decisions), allocation
    )
    require_writable(out, city)
    require_no_other_plan(out, city, settings)
    import ugs_core
    from ugs_core.present.exports.plan import csv_files
    from ugs_core.present.tables.value import basis, target_table, value_table
    from ugs_core.present.terminal import print_table, say
    from ugs_core.present.view import PlanView

    result = plan_in_view(city, settings)
    with progress_bar() as report:
        if target is None:
            found = ugs_core.value_of_money(result, report=report)
            shown = value_table(found, PlanView.of(result, ""))
            tables = {"value": found.boroughs, "curves": found.curves}
        else:
            least = ugs_core.least_budget(result, target, report=report)
            shown = target_table(least, result.boroughs, result.setup.currency)
            tables = {"least_budget": least}
    print_table(console := Console(), shown)
    say(console, basis(settings), "yellow")
    write_files(out, csv_files(tables, result.city), result.city)


def standard(
    out: OutFolder,
    city: CityPath = None,
    target: Annotated[float, Option(metavar="SHARE", help="The share to bring up to the standard.")] = 0.95,
    trade_off: Annotated[bool, Option("--trade-off", help="Also chart the standard against visits.")] = False,
    preset: PresetName = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    decisions: DecisionsFile = None,
    allocation: OneAllocation = None,
    borough: Boroughs = None,
) -> None:
    """Who meets the standard of access, what it costs to reach a target, and who is left."""
    settings = one_allocation(
        build_scenario(city, preset, scenario, assignments, None, borough, decisions=decisions), allocation
    )
    require_writable(out, city)
    require_no_other_plan(out, city, settings)
    import ugs_core
    from ugs_core.present.charts.style import chart_page
    from ugs_core.present.charts.trade_off import trade_off_chart
    from ugs_core.present.exports.plan import csv_files
    from ugs_core.present.maps.plan import plan_picture
    from ugs_core.present.maps.web import html_map
    from ugs_core.present.tables.meeting_standard import (
        standard_cost_sentences,
        standard_sentence,
        standard_table,
        trade_off_table,
    )
    from ugs_core.present.terminal import print_table, say
    from ugs_core.present.view import PlanView

    console = Console()
    view = PlanView.of(plan_in_view(city, settings), "")
    with progress_bar() as report:
        report(0, tr("Looking into it"))
        found = ugs_core.cost_of_standard(view.result, target)
    print_table(console, standard_table(view, "borough"))
    say(console, "\n".join([standard_sentence(view), *standard_cost_sentences(found)]))
    files = csv_files({"measures": view.result.measures, "to_reach": found.projects, "left": found.left}, view.city)
    files["gaps.html"] = html_map(plan_picture(view, "standard")).encode()
    if trade_off:
        with progress_bar() as report:
            points = ugs_core.trade_off(view.result, report=report)
        print_table(console, trade_off_table(points))
        files |= csv_files({"trade_off": points}, view.city)
        files["trade_off.html"] = chart_page(trade_off_chart(points), view.city)
    say(console, view.city.caution, "bold yellow")
    write_files(out, files, view.city)
