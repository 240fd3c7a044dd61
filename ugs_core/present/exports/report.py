"""The report: one HTML file that needs no network and prints well."""

import base64
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ugs_core.basics.currency import in_currency
from ugs_core.basics.disk import write_atomically
from ugs_core.basics.errors import InputError
from ugs_core.basics.paths import ASSETS, ROOT
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.city.fingerprint import fingerprint
from ugs_core.planning.results.result import Result
from ugs_core.present.exports.drawing import draw_maps
from ugs_core.present.maps.picture import Picture
from ugs_core.present.maps.plan import plan_picture
from ugs_core.present.maps.robustness import robustness_picture
from ugs_core.present.maps.shading import shadings
from ugs_core.present.maps.sheet import sheet_of
from ugs_core.present.summary import borough_sentence, figures_html, headline_figures, proof
from ugs_core.present.tables.access import groupings, measures_table, walk_and_reach
from ugs_core.present.tables.assumptions import assumption_tables
from ugs_core.present.tables.city import findings_table, sources_table
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.tables.decisions import decisions
from ugs_core.present.tables.equity import allocation_table
from ugs_core.present.tables.plan import kind_table, project_table, with_total
from ugs_core.present.tables.programme import left_out_sentences, timing_sentence, year_table
from ugs_core.present.tables.robustness import chosen_table, robustness_figures
from ugs_core.present.tables.standards import standard_sentence, standard_table
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import View
from ugs_core.present.words import ALLOCATIONS, COUNT, FINE_SHARE, GAP, METRES, MONEY, SHARE, STATUSES
from ugs_core.questions.phasing import phase
from ugs_core.questions.robustness import Robustness

FIRST_PROJECTS = 30
REPORTED_MEASURES = ("share", "within_walk", "m2_in_walk", "unserved")


def write_report(
    result: Result,
    path: str | Path,
    allocation: str | None = None,
    robustness: Robustness | None = None,
    *,
    report: OnProgress = silent,
) -> Path:
    """The report on one allocation: by default that of `robustness`, or else the first."""
    view = View(result, result.name_of(allocation or (robustness.allocation if robustness else None)))
    if robustness and View(robustness.result, robustness.allocation).key[1:] != view.key[1:]:
        raise InputError(
            f"The robustness test is of another plan than this {view.allocation} one. Run stress on the same result "
            "and allocation, or leave it out."
        )
    write_atomically(Path(path), report_html(view, robustness, report).encode())
    return Path(path)


def report_html(view: View, robustness: Robustness | None, report: OnProgress) -> str:
    def image(picture: Picture, focus: int | None = None) -> str:
        return (
            "data:image/png;base64," + base64.b64encode(draw_maps([sheet_of(picture, focus, slide=False)])[0]).decode()
        )

    result, city, scenario = view.result, view.city, view.result.scenario
    other = next((name for name in result.outcomes if name != view.allocation), "today")
    pair = (View.of(result, other), view)
    comparison = Comparison(*(pair[::-1] if view.allocation == "baseline" and other != "today" else pair))
    blocks, boroughs = plan_picture(view, "access"), list[dict[str, Any]]()
    for number, name in view.boroughs["borough"].items():
        report(len(boroughs) / (len(view.boroughs) + 3), f"Drawing {name}")
        projects = view.projects[view.projects["borough"] == name]
        rows = [
            (row.title, row.work, in_currency(round(row.cost), city.currency, exact=True))
            for row in projects.itertuples()
        ]
        boroughs.append(
            {"name": name, "text": borough_sentence(view, number), "map": image(blocks, number), "projects": rows}
        )

    report(0.9, "Drawing the city")
    parts: dict[str, Any] = {
        "city": city,
        "scenario": scenario,
        "view": view,
        "today": date.today(),
        "version": version("ugs-planner"),
        "fingerprint": fingerprint(city),
        "rule": ALLOCATIONS.get(view.allocation, ("", ""))[1],
        "proof": proof(view),
        "figures": Markup(figures_html(headline_figures(view))),
        "allocations": allocation_table(result),
        "plan_map": image(plan_picture(view, "gain", projects_only=True)),
        "today_map": image(plan_picture(view, "access_today", ())),
        "access_map": image(plan_picture(view, "access", ())),
        "comparison": comparison,
        "difference_map": image(
            Picture(city, "", shadings(city)["share"].difference(comparison.left, comparison.right))
        ),
        "groups": [measures_table(view, by, REPORTED_MEASURES) for by in groupings(result) if by != "borough"],
        "standard": standard_sentence(view),
        "standard_map": image(plan_picture(view, "standard", projects_only=True)),
        "standard_tables": [standard_table(view, by) for by in groupings(result)],
        "programme": _programme(view),
        "walk_and_reach": walk_and_reach(result),
        "borough_table": _borough_table(view),
        "boroughs": boroughs,
        "first_projects": project_table(view, most=FIRST_PROJECTS),
        "kinds": kind_table(view),
        "assumptions": assumption_tables(city, scenario),
        "decisions": decisions(scenario),
        "limits": _limits(),
        "sources": sources_table(city) if city.sources else None,
        "findings": findings_table(city.findings),
        "rerun": scenario.to_toml(),
        "robust": None,
    }
    if robustness is not None:
        parts["robust"] = {
            "figures": Markup(figures_html(robustness_figures(robustness))),
            "notes": robustness.notes,
            "flags": f"--samples {len(robustness.samples)}" + " --from-fit" * robustness.from_fit,
            "map": image(robustness_picture(robustness)),
            "table": chosen_table(robustness, 12),
        }
    templates = Environment(loader=FileSystemLoader(ASSETS), autoescape=True, undefined=StrictUndefined)
    return templates.get_template("report.html").render(parts)


def _borough_table(view: View) -> Table:
    table = with_total(view)
    columns = [
        Column("Borough", table["borough"]),
        Column("Budget", table["budget"], MONEY),
        Column("Spent", table["spent"], MONEY),
        Column("Today", table["share_today"], SHARE, "Visit a park"),
        Column("Plan", table["share"], SHARE, "Visit a park"),
        Column("No park in reach", table["unserved"], COUNT),
        Column("L1", table["l1"], METRES),
        Column("Gap", table["gap"], GAP),
        Column("Gap of the gain", table["gap_of_gain"], FINE_SHARE),
        Column("Status", table["status"].map(STATUSES)),
    ]
    return Table(columns, view.city.currency, total=True)


def _limits() -> list[str]:
    """The Method page's own list, so that the two cannot drift apart."""
    section = (ROOT / "docs" / "method.md").read_text("utf-8").partition("## Assumptions and limits")[2]
    return [" ".join(item.replace("**", "").split()) for item in section.split("\n- ")[1:]]


def _programme(view: View) -> dict[str, Any] | None:
    """Only where the years differ."""
    if not (view.result.setup.changes or view.result.scenario.inflation) or view.summary["status"] == "scored":
        return None
    programme = phase(view.result, view.allocation)
    return {"table": year_table(programme), "lines": [timing_sentence(programme), *left_out_sentences(programme)]}
