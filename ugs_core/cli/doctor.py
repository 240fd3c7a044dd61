"""The command that checks an installation."""

from itertools import chain
from typing import Annotated

import typer

from ugs_core.utils.language import tr


def doctor(
    online: Annotated[
        bool, typer.Option("--online", help="Also ask each download address for its first bytes.")
    ] = False,
) -> None:
    """Check the installation, and print a report to paste into a bug report. It exits with 1 if a check fails."""
    from ugs_core.workspace.server.doctor import about_this_computer, check_addresses, check_installation

    print(*about_this_computer(), sep="\n")
    failed = 0
    for check in chain(check_installation(), check_addresses() if online else ()):
        print(check, flush=True)
        failed += not check.passed
    if not online:
        print(tr("No address was tried. To try the downloads, add --online."))
    if failed:
        print(tr("Checks that failed: {count}.", count=failed))
        raise typer.Exit(1)
    print(tr("Every check passed."))
