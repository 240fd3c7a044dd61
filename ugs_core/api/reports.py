"""Writing the report."""

from pathlib import Path

from ugs_core.planning.results.result import Result
from ugs_core.present.report.files import write_reports
from ugs_core.questions.uncertainty.stress import Robustness
from ugs_core.runtime.runtime import process_runtime
from ugs_core.utils.progress import OnProgress, silent


def write_report(
    result: Result,
    path: str | Path,
    allocation: str | None = None,
    robustness: Robustness | None = None,
    *,
    workers: int | None = None,
    report: OnProgress = silent,
) -> Path:
    """Write the report on one allocation.

    Args:
        result: A result of `plan`.
        path: The file to write: a PDF if it ends in `.pdf`, else HTML.
        allocation: Which of the result's allocations. By default that of `robustness`, or else the first.
        robustness: A result of `stress` on the same plan, for a chapter of its own.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        report: Called with the fraction done and what is going on.

    Returns:
        The path of the file.

    Examples:
        >>> write_report(result, "report.html").name
        'report.html'
    """
    runtime = process_runtime(workers=workers, report=report)
    with runtime.timed("Writing the report"):
        return write_reports(result, [Path(path)], allocation, robustness, runtime)[0]
