"""Commands that test a plan's assumptions."""

from pathlib import Path
from typing import Annotated

from rich.console import Console
from typer import Argument, Option

from ugs_core.cli.options import (
    Allocations,
    Assignments,
    Boroughs,
    CityPath,
    DecisionsFile,
    FromFit,
    OutFolder,
    PresetName,
    Samples,
    ScenarioFile,
    Scheduler,
    build_scenario,
    require_no_other_plan,
    require_writable,
    write_files,
)
from ugs_core.cli.progress import plan_in_view, progress_bar
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr


def calibrate(
    observations: Annotated[Path, Argument(metavar="VISITS.csv", help="A survey, flows, or visitor counts per park.")],
    out: OutFolder,
    city: CityPath = None,
    preset: PresetName = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    decisions: DecisionsFile = None,
) -> None:
    """Fit how people choose parks to observed visits, and write a scenario with the fit."""
    settings = build_scenario(city, preset, scenario, assignments, decisions=decisions)
    require_writable(out, city)
    require_no_other_plan(out, city, None)  # the fit is another scenario
    import ugs_core
    from ugs_core.present.charts.calibration import fit_chart
    from ugs_core.present.charts.style import chart_page
    from ugs_core.present.exports.plan import csv_files
    from ugs_core.present.tables.calibration import fit_sentences, parameter_table
    from ugs_core.present.terminal import print_table, say

    with progress_bar() as report:
        fit = ugs_core.calibrate(loaded := ugs_core.load_city(city), observations, settings, report=report)
    print_table(console := Console(), parameter_table(fit))
    say(console, "\n".join(fit_sentences(fit)))
    files = csv_files({"parameters": fit.parameters, "predicted": fit.predicted}, loaded)
    files["fit.html"] = chart_page(fit_chart(fit), loaded)
    files["scenario.toml"] = fit.apply(settings).to_toml().encode()
    write_files(out, files, loaded)


def sweep(
    out: OutFolder,
    city: CityPath = None,
    vary: Annotated[list[str] | None, Option(metavar="KEY=LOW:HIGH:COUNT", help="Or KEY=A,B,C. Once or twice.")] = None,
    tornado: Annotated[bool, Option("--tornado", help="Each of the scenario's ranges alone, at each end.")] = False,
    samples: Samples = 0,
    from_fit: FromFit = False,
    robust: Annotated[bool, Option("--robust", help="Also the plan that is best on average over the samples.")] = False,
    alternatives: Annotated[int, Option(metavar="N", min=0, help="This many really different plans.")] = 0,
    within: Annotated[float, Option(metavar="SHARE", help="How much share an alternative may lose.")] = 0.005,
    preset: PresetName = None,
    scenario: ScenarioFile = None,
    assignments: Assignments = None,
    decisions: DecisionsFile = None,
    allocation: Allocations = None,
    borough: Boroughs = None,
    scheduler: Scheduler = None,
) -> None:
    """See how the plan holds up under other settings. Run it again to go on where it stopped."""
    settings = build_scenario(city, preset, scenario, assignments, allocation, borough, decisions=decisions)
    if (
        not (vary or tornado or samples or alternatives)
        or len(vary or ()) > 2
        or ((robust or from_fit) and not samples)
    ):
        raise InputError(
            tr(
                "Give --vary (once or twice), --tornado, --samples or --alternatives. --robust and --from-fit need "
                "--samples."
            )
        )
    require_writable(out, city)
    require_no_other_plan(out, city, settings)
    import ugs_core
    from ugs_core.planning.money import currency_of
    from ugs_core.present.charts.style import chart_page
    from ugs_core.present.charts.sweeps import sweep_chart
    from ugs_core.present.exports.answers import robustness_files
    from ugs_core.present.exports.plan import csv_files
    from ugs_core.present.tables.robustness import other_plans_table, robustness_figures
    from ugs_core.present.tables.sweeps import sweep_table
    from ugs_core.present.terminal import print_table, say
    from ugs_core.questions.uncertainty.sweeps import parse_values

    console = Console()
    loaded = ugs_core.load_city(city)
    name = settings.allocations[0]
    sweeps: dict[str, dict[str, list[object]]] = ({"sweep": dict(map(parse_values, vary))} if vary else {}) | (
        {"tornado": {}} if tornado else {}
    )
    if vary and len(sweeps["sweep"]) < len(vary):
        raise InputError(tr("--vary names the same setting twice. Put all its values in one."))
    for stem, values in sweeps.items():
        with progress_bar() as report:
            table = ugs_core.sweep(loaded, settings, values, folder=out / "cases", scheduler=scheduler, report=report)
        print_table(console, sweep_table(table, currency_of(loaded, settings)))
        say(console, "\n".join(table["problem"].unique()).strip(), "yellow")
        chart = chart_page(sweep_chart(table, "share", name), loaded)
        write_files(out, csv_files({stem: table}, loaded) | {f"{stem}.html": chart}, loaded)
    if samples or alternatives:
        result = plan_in_view(loaded, settings.change(allocations=[name]), scheduler=scheduler)
    if samples:
        with progress_bar() as report:
            stressed = ugs_core.stress(
                result, name, samples, from_fit=from_fit, folder=out / "cases", scheduler=scheduler, report=report
            )
        say(
            console,
            "\n".join([*(f"{f.label}: {f.value} ({f.beside})" for f in robustness_figures(stressed)), *stressed.notes]),
        )
        write_files(out, robustness_files(stressed), loaded)
    if robust:
        with progress_bar() as report:
            others = ugs_core.robust_plan(stressed, scheduler=scheduler, report=report)
        print_table(console, other_plans_table(others, stressed))
        write_files(out, csv_files({"robust": others.sites}, loaded), loaded)
    if alternatives:
        with progress_bar() as report:
            others = ugs_core.alternatives(result, name, alternatives, within, scheduler=scheduler, report=report)
        print_table(console, other_plans_table(others))
        write_files(out, csv_files({"alternatives": others.sites}, loaded), loaded)
    say(console, loaded.caution, "bold yellow")
