"""Arguments that several commands share."""

import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ugs_core.settings.assignments import assign, parse_assignments
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.disk import write_together
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import counted, tr

if TYPE_CHECKING:
    from ugs_core.city.city import City


def _say_if_demo(city: Path | None) -> Path | None:
    if city is None:
        print(tr("No CITY was given, so this is the demo."), file=sys.stderr)
    return city


CityPath = Annotated[
    Path | None,
    Argument(
        metavar="[CITY]", help="The city's folder or zip. Default: the demo.", show_default=False, callback=_say_if_demo
    ),
]
OutFolder = Annotated[Path, Option("--out", metavar="DIR", help="The folder to write to.")]
ScenarioFile = Annotated[Path | None, Option("--scenario", metavar="FILE.toml", help="Settings to start from.")]
PresetName = Annotated[
    str | None,
    Option("--preset", metavar="capital|practical|paper", help="The values to start from. Default: capital."),
]
DecisionsFile = Annotated[
    Path | None, Option("--decisions", metavar="FILE", help="Promises and corrections, as CSV or Excel.")
]
Assignments = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a setting. Repeatable.")]
Allocations = Annotated[
    list[str] | None,
    Option("--allocation", metavar="NAME", help="A budget split. Repeatable. Default: baseline and fair."),
]
OneAllocation = Annotated[
    str | None, Option("--allocation", metavar="NAME", help="Which budget split. Default: the first.")
]
Boroughs = Annotated[
    list[str] | None, Option("--borough", metavar="NAME", help="Plan parks in this borough only. Repeatable.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Solve on this Dask scheduler.")]
Workers = Annotated[int | None, Option("--workers", min=0, help="Solver processes. Default: one per core, up to 8.")]


def build_scenario(
    city: Path | None,
    preset: str | None,
    file: Path | None,
    assignments: list[str] | None,
    allocations: list[str] | None = None,
    boroughs: list[str] | None = None,
    *,
    decisions: Path | None = None,
) -> Scenario:
    """With no file, it starts from the preset at the city's own prices."""
    from ugs_core.workspace.store.cities import start_in

    start = start_in(city, preset or "capital")
    chosen = {key: names for key, names in (("allocations", allocations), ("only_boroughs", boroughs)) if names}
    scenario = assign(Scenario.load(file, preset) if file else start, parse_assignments(assignments or ()) | chosen)
    return scenario if decisions is None else _with_decisions(scenario, decisions)


def _with_decisions(scenario: Scenario, path: Path) -> Scenario:
    from ugs_core.questions.given.decision_file import read_decisions

    found = read_decisions(path)
    read = counted(len(found.rows), "{n} decision was read.", "{n} decisions were read.")
    print(" ".join([f"{path.name}:", read, *found.notes]), file=sys.stderr)
    return scenario.change(decisions=list(dict.fromkeys([*scenario.decisions, *found.rows])))


def one_allocation(scenario: Scenario, name: str | None) -> Scenario:
    return scenario.change(allocations=[name or scenario.allocations[0]])


def require_writable(out: Path, city: Path | None) -> None:
    """Fail before the work, not after it."""
    if city is not None and out.resolve() in (
        city.resolve(),
        city.resolve().parent if city.name == "city.toml" else None,
    ):
        raise InputError(
            tr(
                "--out is the city's own folder, whose files would be overwritten. Use another, such as {out}.",
                out=out / "out",
            )
        )
    existing = next(folder for folder in (out.resolve(), *out.resolve().parents) if folder.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(
            tr("Cannot write to {out}: {reason}. Choose another folder.", out=out, reason=error.strerror)
        ) from None


def require_no_other_plan(out: Path, city: Path | None, scenario: Scenario | None) -> None:
    """Refuse to put an answer beside the files of a plan that it is not about. With no scenario, it is about none."""
    if not all((out / name).is_file() for name in ("plan.zip", "scenario.toml", "credits.txt")):
        return
    from ugs_core.city.load import load_city

    # An answer is about one allocation of the plan, which may be any.
    there = Scenario.load(out / "scenario.toml")
    has_its_settings = scenario is not None and there == scenario.change(name=there.name, allocations=there.allocations)
    if not has_its_settings or not (out / "credits.txt").read_bytes().startswith(f"{load_city(city).name}\n".encode()):
        raise InputError(
            tr(
                "{out} holds a plan of another city or of other settings, and a folder is for one plan. Choose "
                "another folder, such as {inside}.",
                out=out,
                inside=out / "other",
            )
        )


def write_files(out: Path, files: Mapping[str, bytes], city: "City") -> None:
    """Write an answer's files together, with the city's credits."""
    from ugs_core.present.exports.credits import credits_file

    files = {**files, **credits_file(city)}
    write_together(out, files)
    print(tr("Wrote {list} to {out}.", list=", ".join(files), out=out))


Samples = Annotated[int, Option(metavar="N", min=0, help="Plan again under this many drawn scenarios.")]
FromFit = Annotated[bool, Option("--from-fit", help="Draw from the scenario's fit, not only from its ranges.")]
