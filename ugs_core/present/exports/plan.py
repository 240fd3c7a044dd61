"""Every file that a result can be exported as."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from ugs_core.city.city import City
from ugs_core.planning.results.funding import left_of_funds
from ugs_core.planning.results.result import Result
from ugs_core.present.captions import scenario_title
from ugs_core.present.contracts import moved_sentence, range_sentence
from ugs_core.present.exports.assets import ASSET_WORKBOOK, asset_workbook
from ugs_core.present.exports.credits import CREDITS, about_sheet, credits_file, with_credits
from ugs_core.present.exports.drawing import draw_maps, write_workbook
from ugs_core.present.exports.gis import borough_layer, geojson_bytes, geopackage_bytes, site_layer, with_notice
from ugs_core.present.exports.spreadsheets import csv_bytes, workbook_bytes, workbook_cells
from ugs_core.present.maps.plan import plan_picture
from ugs_core.present.maps.sheet import sheet_of
from ugs_core.present.maps.web import html_map
from ugs_core.present.priority import priority_sentence
from ugs_core.present.proof import proof
from ugs_core.present.tables.assets import due_sentence, has_amenities
from ugs_core.present.tables.funds import fund_years, has_funds
from ugs_core.present.tables.held_back import held_back_sentence
from ugs_core.present.tables.plan import search_sentence
from ugs_core.present.view import PlanView
from ugs_core.present.wording import planner_locale
from ugs_core.present.words import allocation_name, printable
from ugs_core.present.worth import visit_cost_assumptions, worth_sentences
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.disk import unchanged_copies, write_together, zip_bytes
from ugs_core.utils.language import Phrase, current_locale, recorded, tr, using_locale

ARCHIVE = "plan.zip"
CAPITAL_PLAN = {"capital_plan": Phrase("The capital plan: one line for each park")}
OF_CONTRACTS = {
    "funding": Phrase("Who pays each contract"),
    "assets": Phrase("Every amenity, with when it is due and replaced"),
}
HELD_BACK = {"held_back": Phrase("The money held back by borough and year, with the parks to inspect first")}
OF_CRITERIA = {"points": Phrase("Each park's points by your criteria")}
TO_FILL_IN = ("decision", "project", "cost", "note")
TABLES = {
    "boroughs": Phrase("Results by borough"),
    "sites": Phrase("Design and cost of every site"),
    "budgets": Phrase("How the money was split"),
    "measures": Phrase("Access by borough, age and deprivation"),
    "summary": Phrase("The city's totals"),
    "priorities": Phrase("The projects, best value first"),
}
HOW_TO_DECIDE = Phrase(
    "In the first sheet, write require, forbid or has under decision, and bring the file back. Require keeps that "
    "row's works and year, which you may change. Forbid leaves the park as it is, or rules out only the project that "
    "you name. Has says that the park has that project already."
)


@dataclass(frozen=True)
class Export:
    group: str
    description: str
    build: Callable[[], bytes]
    with_own_credits: Callable[[], bytes] | None = None  # for a file that otherwise leaves them to the folder

    def build_alone(self) -> bytes:
        """Build the file for a download by itself."""
        return (self.with_own_credits or self.build)()


def exports(result: Result, shading: str | None = "need") -> dict[str, Export]:
    """By file name. Nothing is built until it is asked for."""

    def csv(name: str, write: Callable[[pd.DataFrame, City], bytes]) -> bytes:
        return write(getattr(result, name), result.city)

    def workbook() -> bytes:
        return workbook_bytes(_sheets(result))

    def web_map(allocation: str) -> bytes:
        return html_map(plan_picture(PlanView(result, allocation), shading)).encode()

    def slide(allocation: str) -> bytes:
        return draw_maps([sheet_of(plan_picture(PlanView(result, allocation), shading))])[0]

    tables = CAPITAL_PLAN | TABLES | OF_CONTRACTS if result.scenario.by_contract else TABLES
    tables = tables | OF_CRITERIA if result.scenario.criteria else tables
    tables = tables | HELD_BACK if _holds_back(result) else tables
    files = {"plan.xlsx": Export("data", tr("All tables (Excel)"), workbook)}
    for name, text in tables.items():
        in_a_folder = partial(csv, name, csv_file)
        files[f"{name}.csv"] = Export("data", f"{text} (CSV)", in_a_folder, partial(csv, name, lone_csv_file))
    if has_amenities(PlanView.of(result, "")):
        files[ASSET_WORKBOOK] = Export("data", tr("The asset plan (Excel)"), partial(asset_workbook, result))
    for allocation in result.outcomes:
        name = allocation_name(allocation)
        files[f"map_{allocation}.png"] = Export(
            "maps", tr("{name} plan, for slides (PNG)", name=name), partial(slide, allocation)
        )
        files[f"map_{allocation}.html"] = Export(
            "maps", tr("{name} plan, to explore offline (HTML)", name=name), partial(web_map, allocation)
        )
    return files | {
        "plan.gpkg": Export("data", tr("All layers, for QGIS (GeoPackage)"), partial(geopackage_bytes, result)),
        "sites.geojson": Export(
            "data", tr("Parks and sites (GeoJSON)"), lambda: geojson_bytes(site_layer(result), result.city)
        ),
        "boroughs.geojson": Export(
            "data", tr("Boroughs with results (GeoJSON)"), lambda: geojson_bytes(borough_layer(result), result.city)
        ),
        CREDITS: Export("data", tr("Sources and licences (text)"), lambda: credits_file(result.city)[CREDITS]),
        "scenario.toml": Export("data", tr("The settings, to run this again (TOML)"), partial(_scenario_file, result)),
    }


def _holds_back(result: Result) -> bool:
    return any(outcome.held_back.any() for outcome in result.outcomes.values())


def csv_file(table: pd.DataFrame, city: City) -> bytes:
    return csv_bytes(with_notice(table, city))


def lone_csv_file(table: pd.DataFrame, city: City) -> bytes:
    """Return a table that is downloaded by itself, and so must carry the credits."""
    return csv_file(with_credits(table, city), city)


def ranking_file(result: Result) -> bytes:
    """The works of a result of `follow_ranking`, under both of its plans."""
    return lone_csv_file(getattr(result, _list_name(result)), result.city)


def _list_name(result: Result) -> str:
    """The table that is its ranked list."""
    return "capital_plan" if result.scenario.by_contract else "priorities"


def ranked_works(view: PlanView) -> pd.DataFrame:
    """One allocation's rows of that table, indexed as the view's `projects` are."""
    table = getattr(view.result, _list_name(view.result))
    return table[table["allocation"] == view.allocation].reset_index(drop=True)


def csv_files(tables: Mapping[str, pd.DataFrame], city: City) -> dict[str, bytes]:
    return {f"{name}.csv": csv_file(table, city) for name, table in tables.items()}


def archive_bytes(files: Mapping[str, Export], group: str | None = None) -> bytes:
    """Of one group and the credits, or of all."""
    wanted = [name for name, file in files.items() if group in (None, file.group) or name == CREDITS]
    return zip_bytes({name: files[name].build() for name in wanted})


def export(result: Result, folder: str | Path, runtime: Runtime) -> list[Path]:
    """Write every export into a folder, with a zip of them all, in place of the plan that was there."""
    files = exports(result)
    # The slowest files are made by whichever solver processes are waiting, while this one makes the others.
    aside = {"plan.xlsx": runtime.run_aside(partial(write_workbook, workbook_cells(_sheets(result))))}
    made = {}
    for name in result.outcomes:
        with using_locale(planner_locale(current_locale().language, result.city.borough_name)):
            picture = plan_picture(PlanView(result, name))
        aside[f"map_{name}.png"] = runtime.run_aside(partial(draw_maps, [sheet_of(picture)]))
        made[f"map_{name}.html"] = html_map(picture).encode()
    made |= {name: file.build() for name, file in files.items() if name not in (*made, *aside)}
    made |= {name: wait()[0] for name, wait in aside.items()}
    written = {name: made[name] for name in files}
    # The earlier plan's zip says which files were ours. One that has been edited since is the user's, and stays.
    stale = unchanged_copies(Path(folder), ARCHIVE, apart_from=written)
    write_together(Path(folder), written | {ARCHIVE: zip_bytes(written)}, stale)
    return [Path(folder) / name for name in (*written, ARCHIVE)]


def _sheets(result: Result) -> dict[str, pd.DataFrame]:
    sheets = {"about": _about(result)} | {name: getattr(result, name) for name in TABLES}
    if result.scenario.criteria:
        sheets["points"] = result.points
    if _holds_back(result):
        sheets["held_back"] = result.held_back
    if not result.scenario.by_contract:
        return sheets
    plan = _to_fill_in(with_notice(result.capital_plan, result.city))
    sheets = {"capital_plan": plan} | sheets | {name: getattr(result, name) for name in OF_CONTRACTS}
    views = {name: PlanView(result, name) for name in result.outcomes}
    by_year = {name: fund_years(view) for name, view in views.items() if has_funds(view)}
    if by_year:
        sheets["funds"] = pd.concat(by_year, names=["allocation"]).reset_index("allocation")
    return sheets


def _to_fill_in(plan: pd.DataFrame) -> pd.DataFrame:
    """A capital plan with blank columns for the planner's decisions."""
    plan = plan.copy()
    for place, name in enumerate(TO_FILL_IN, plan.columns.get_loc("year") + 1):
        plan.insert(place, name, None)
    return plan


def list_workbook(view: PlanView, borough: str | None) -> bytes:
    """The ranked list as it is on screen: of one allocation, and of one borough or all."""
    result = view.result
    own = view.projects_in(borough)
    table = ranked_works(view).loc[own.index].assign(rank=own["rank"])
    if borough is not None and len(view.boroughs) > 1:
        table["overall_rank"] = own["overall_rank"]
    table = with_notice(table, result.city)
    if view.by_contract:
        table = _to_fill_in(table)
    return workbook_bytes({_list_name(result): table, "about": _about(result, view.allocation)})


def _scenario_file(result: Result) -> bytes:
    about = " ".join(
        printable(recorded("Run on {city}. {notice}", city=result.city.name, notice=result.city.notice))
        .replace("\x7f", "")
        .split()
    )
    return f"# {about}\n{result.scenario.to_toml()}".encode()


def _about(result: Result, allocation: str | None = None) -> pd.DataFrame:
    """Return the sheet that says what the plans are, or what one allocation's is."""
    views = [PlanView(result, name) for name in result.outcomes if allocation in (None, name)]
    rows = [(tr("Currency"), result.currency), (tr("Scenario"), scenario_title(result.scenario))]
    rows += [(allocation_name(view.allocation), proof(view)) for view in views]
    rows += [(allocation_name(view.allocation), priority_sentence(view)) for view in views]
    if result.scenario.by_contract:
        for view in views:
            sentences = [
                *worth_sentences(view),
                range_sentence(view),
                moved_sentence(view),
                due_sentence(view),
                held_back_sentence(view),
                search_sentence(view),
                *left_of_funds(view.outcome),
            ]
            rows += [(view.name, sentence) for sentence in sentences]
            rows += [(view.name, line) for line in visit_cost_assumptions(view)]
        rows.append((tr("Decisions"), str(HOW_TO_DECIDE)))
    warnings = result.warnings if allocation is None else views[0].warnings
    rows += [(tr("Warning"), note) for note in warnings] + [(tr("Assumed"), note) for note in result.assumed]
    rows += [(key, str(value)) for key, value in result.scenario.as_written().items()]
    return about_sheet(result.city, rows)
