"""The report, as files."""

from pathlib import Path

from ugs_core.planning.results.result import Result
from ugs_core.present.report.contents import report_on
from ugs_core.present.report.writers import WRITERS, report_html
from ugs_core.present.view import PlanView
from ugs_core.present.wording import planner_locale
from ugs_core.questions.stress import Robustness
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.disk import write_atomically
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import current_locale, tr, using_locale


def write_reports(
    result: Result, paths: list[Path], allocation: str | None, robustness: Robustness | None, runtime: Runtime
) -> list[Path]:
    """Write one report to each path, as a PDF or as HTML by its ending."""
    view = PlanView(result, result.name_of(allocation or (robustness.allocation if robustness else None)))
    if robustness and PlanView(robustness.result, robustness.allocation).key[1:] != view.key[1:]:
        raise InputError(
            tr(
                "The robustness test is of another plan than this {allocation} one. Run stress on the same result and "
                "allocation, or leave it out.",
                allocation=view.allocation,
            )
        )
    with using_locale(planner_locale(current_locale().language, result.city.borough_name)):
        document = report_on(view, robustness, runtime)
    for path in paths:
        write_atomically(path, WRITERS.get(path.suffix.lower(), report_html)(document))
    return paths
