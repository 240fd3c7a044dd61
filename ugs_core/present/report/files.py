"""The report, as files."""

from pathlib import Path

from ugs_core.basics.disk import write_atomically
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import speaking, tr, voice
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.planning.results.result import Result
from ugs_core.present.report.contents import report_on
from ugs_core.present.report.writers import WRITERS, report_html
from ugs_core.present.view import View
from ugs_core.present.wording import planners_voice
from ugs_core.questions.robustness import Robustness


def write_report(
    result: Result,
    path: str | Path,
    allocation: str | None = None,
    robustness: Robustness | None = None,
    *,
    report: OnProgress = silent,
) -> Path:
    """The report on one allocation: by default that of `robustness`, or else the first. A PDF if the path says so."""
    return write_reports(result, [Path(path)], allocation, robustness, report)[0]


def write_reports(
    result: Result, paths: list[Path], allocation: str | None, robustness: Robustness | None, report: OnProgress
) -> list[Path]:
    view = View(result, result.name_of(allocation or (robustness.allocation if robustness else None)))
    if robustness and View(robustness.result, robustness.allocation).key[1:] != view.key[1:]:
        raise InputError(
            tr(
                "The robustness test is of another plan than this {allocation} one. Run stress on the same result and "
                "allocation, or leave it out.",
                allocation=view.allocation,
            )
        )
    with speaking(planners_voice(voice().language, result.city.borough_name)):
        document = report_on(view, robustness, report)
    for path in paths:
        write_atomically(path, WRITERS.get(path.suffix.lower(), report_html)(document))
    return paths
