"""The files that answer a question about a plan."""

from ugs_core.present.exports.gis import with_notice
from ugs_core.present.exports.plan import csv_files
from ugs_core.present.exports.spreadsheets import csv_bytes, workbook_bytes
from ugs_core.present.maps.robustness import robustness_picture
from ugs_core.present.maps.web import html_map
from ugs_core.questions.phasing import Programme
from ugs_core.questions.stress import Robustness
from ugs_core.utils.disk import zip_bytes


def programme_files(programme: Programme) -> dict[str, bytes]:
    tables = {
        name: with_notice(table, programme.result.city)
        for name, table in (("programme", programme.projects), ("years", programme.years))
    }
    return {"programme.xlsx": workbook_bytes(tables)} | {
        f"{name}.csv": csv_bytes(table) for name, table in tables.items()
    }


def programme_archive(programme: Programme) -> bytes:
    return zip_bytes(programme_files(programme))


def robustness_files(robustness: Robustness) -> dict[str, bytes]:
    tables = csv_files({"samples": robustness.samples, "projects": robustness.projects}, robustness.result.city)
    return tables | {"no_regret.html": html_map(robustness_picture(robustness)).encode()}
