"""Writing a plan's tables and maps."""

from pathlib import Path

from ugs_core.planning.results.result import Result
from ugs_core.present.exports import plan
from ugs_core.runtime.runtime import process_runtime


def export(result: Result, folder: str | Path) -> list[Path]:
    """Write every table, map and GIS file of a result, and a zip of them all.

    Args:
        result: Any result.
        folder: Where to write. It is made if need be. The files of an earlier plan there are all replaced or
            removed, or else none is.

    Returns:
        The paths of the files.

    Examples:
        >>> "priorities.csv" in [path.name for path in export(result, "out")]
        True
    """
    runtime = process_runtime()
    with runtime.timed("Writing the files"):
        return plan.export(result, folder, runtime)
