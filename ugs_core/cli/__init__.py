"""The `ugs` command. Commands import what they need when they run, so that help is instant."""

import io
import sys
from typing import Annotated

import typer

import ugs_core
from ugs_core.cli import assumptions, cities, decisions, doctor, fetching, plans
from ugs_core.cli.common_flags import with_common_flags
from ugs_core.utils.disk import naming_a_full_disk
from ugs_core.utils.errors import InputError, SolverError
from ugs_core.utils.language import tr

commands = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (
    cities.app,
    cities.check,
    fetching.fetch,
    fetching.add,
    fetching.streets,
    plans.solve,
    decisions.score,
    decisions.ranking,
    decisions.why,
    decisions.value,
    decisions.standard,
    decisions.phase,
    assumptions.calibrate,
    assumptions.sweep,
    plans.report,
    doctor.doctor,
):
    commands.command()(with_common_flags(command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"UGS Planner {ugs_core.__version__}")
        raise typer.Exit


@commands.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", is_eager=True, callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    """Plan which parks to improve and where to build new ones."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an old Windows console has no Greek letters
    try:
        with naming_a_full_disk():
            commands(prog_name="ugs")
    except (InputError, SolverError) as error:
        print(tr("Error: {error}", error=error), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
