"""The files that answer a question about a plan."""

from ugs_core.present.exports.credits import about_sheet, credits_file
from ugs_core.present.exports.gis import with_notice
from ugs_core.present.exports.plan import csv_files
from ugs_core.present.exports.spreadsheets import workbook_bytes
from ugs_core.present.maps.robustness import robustness_picture
from ugs_core.present.maps.web import html_map
from ugs_core.questions.uncertainty.stress import Robustness
from ugs_core.questions.years.phasing import Programme
from ugs_core.utils.disk import zip_bytes
from ugs_core.utils.language import tr


def programme_files(programme: Programme) -> dict[str, bytes]:
    result = programme.result
    tables = {"programme": programme.projects, "years": programme.years}
    sheets = {name: with_notice(table, result.city) for name, table in tables.items()}
    sheets["about"] = about_sheet(result.city, [(tr("Currency"), result.currency)])
    return {"programme.xlsx": workbook_bytes(sheets)} | csv_files(tables, result.city)


def programme_archive(programme: Programme) -> bytes:
    return zip_bytes(programme_files(programme) | credits_file(programme.result.city))


def robustness_files(robustness: Robustness) -> dict[str, bytes]:
    tables = csv_files({"samples": robustness.samples, "projects": robustness.projects}, robustness.result.city)
    return tables | {"no_regret.html": html_map(robustness_picture(robustness)).encode()}
