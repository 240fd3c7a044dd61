"""The report and the boroughs' briefs, as files."""

from collections.abc import Sequence
from pathlib import Path

from ugs_core.planning.results.result import Result
from ugs_core.planning.scope import borough_number
from ugs_core.present.report.brief import briefs_on, each_page
from ugs_core.present.report.contents import report_on
from ugs_core.present.report.parts import Document
from ugs_core.present.report.writers import WRITERS, report_html, report_pdf
from ugs_core.present.view import PlanView
from ugs_core.present.wording import planner_locale
from ugs_core.questions.uncertainty.stress import Robustness
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.disk import write_atomically, write_together, zip_bytes
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import current_locale, tr, using_locale
from ugs_core.utils.threads import thread_map


def write_reports(
    result: Result, paths: list[Path], allocation: str | None, robustness: Robustness | None, runtime: Runtime
) -> list[Path]:
    """Write one report to each of these paths in one folder, as a PDF or as HTML by its ending."""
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
    files = {path.name: WRITERS.get(path.suffix.lower(), report_html)(document) for path in paths}
    write_together(paths[0].parent, files)
    return paths


def write_briefs(result: Result, out: Path, allocation: str, names: Sequence[str], runtime: Runtime) -> list[Path]:
    """Write the briefs of these boroughs, or of all that are planned: into a folder, or as one PDF or HTML file."""
    view = PlanView(result, allocation)
    with using_locale(planner_locale(current_locale().language, result.city.borough_name)):
        boroughs = _planned_boroughs(view, names)
        briefs = briefs_on(view, boroughs, runtime)
    if out.suffix.lower() in WRITERS:
        write_atomically(out, WRITERS[out.suffix.lower()](briefs))
        return [out]
    files = _brief_files(view, boroughs, briefs)
    write_together(out, files)
    return [out / name for name in files]


def _planned_boroughs(view: PlanView, names: Sequence[str]) -> list[int]:
    scope = view.result.setup.scope
    boroughs = list(dict.fromkeys(borough_number(name, scope.names) for name in names))
    unplanned = [scope.names[borough] for borough in boroughs if borough not in scope.planned]
    if unplanned:
        raise InputError(
            tr("The scenario does not plan {list}. Add it to only_boroughs, or empty that.", list=listing(unplanned))
        )
    return boroughs or list(scope.planned)


def brief_pdf(view: PlanView, borough: int, runtime: Runtime) -> bytes:
    return report_pdf(briefs_on(view, [borough], runtime))


def briefs_archive(view: PlanView, runtime: Runtime) -> bytes:
    """Every planned borough's brief."""
    boroughs = view.result.setup.scope.planned
    return zip_bytes(_brief_files(view, boroughs, briefs_on(view, boroughs, runtime)))


def _brief_files(view: PlanView, boroughs: Sequence[int], briefs: Document) -> dict[str, bytes]:
    """A PDF for each borough, to send; and if there are several, one of them all, to print."""
    pages = zip(boroughs, each_page(briefs), strict=True)
    documents = {brief_name(view, borough): page for borough, page in pages}
    if len(boroughs) > 1:
        documents["briefs.pdf"] = briefs
    return dict(zip(documents, thread_map(report_pdf, documents.values()), strict=True))


def brief_name(view: PlanView, borough: int) -> str:
    return f"brief_{view.file_name_of(borough)}.pdf"
