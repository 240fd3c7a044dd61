"""Results and reports for the command line."""

from collections.abc import Iterable
from pathlib import Path
from textwrap import fill

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from ugs_core.model.solution import Status
from ugs_core.planning.results.funding import left_of_funds
from ugs_core.planning.results.result import Result
from ugs_core.present.contracts import moved_sentence, range_sentence
from ugs_core.present.priority import priority_sentence
from ugs_core.present.proof import proof
from ugs_core.present.tables.assets import due_sentence
from ugs_core.present.tables.city import KINDS_OF_FINDING
from ugs_core.present.tables.funds import fund_table, has_funds
from ugs_core.present.tables.held_back import held_back_sentence
from ugs_core.present.tables.meeting_standard import standard_sentence
from ugs_core.present.tables.plan import SITES_TO_FIND, beside_the_budget, project_table, search_sentence, with_total
from ugs_core.present.tables.ranking import AgainstRanking
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, METRES, MONEY, SHARE, printable
from ugs_core.present.worth import worth_sentences
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import Finding, FindingKind
from ugs_core.utils.language import tr

FIRST_PROJECTS = 10
STYLES = {
    FindingKind.READ: "green",
    FindingKind.REPAIRED: "cyan",
    FindingKind.ASSUMED: "yellow",
    FindingKind.LEFT_OUT: "yellow",
    FindingKind.DOUBT: "bold yellow",
    FindingKind.REFUSED: "bold red",
}
# The files that a reader would take for part of the plan in a folder.
OF_A_PLAN = (
    *("map_*", "capital_plan.csv", "funding.csv", "assets.csv", "held_back.csv", "points.csv", "asset_plan.xlsx"),
    *("report.*", "brief*.pdf", "programme.*", "years.csv", "value.csv", "curves.csv", "least_budget.csv"),
    *("gaps.html", "to_reach.csv", "left.csv", "trade_off.*", "sweep.*", "tornado.*", "samples.csv", "projects.csv"),
    *("no_regret.html", "robust.csv", "alternatives.csv"),
)


def say(console: Console, text: str, style: str = "") -> None:
    if text:
        console.print(Text(printable(text), style), soft_wrap=True)


def print_table(console: Console, table: Table, title: str = "") -> None:
    grid = Grid(
        box=box.SIMPLE_HEAD, title=Text(title, "bold"), title_justify="left", pad_edge=False, collapse_padding=True
    )
    for column in table.columns:
        heading = fill(f"{column.group}: {column.heading}", 12) if column.group else str(column.heading)
        grid.add_column(
            Text(heading), justify="right" if column.unit else "left", no_wrap=bool(column.unit), overflow="fold"
        )
    rows = table.rows()
    for number, row in enumerate(rows, 1):
        grid.add_row(
            *(Text(printable(cell)) for cell in row), style="bold" if table.total and number == len(rows) else ""
        )
    # A log or a pipe has no width to keep to.
    (console if console.is_terminal else Console(file=console.file, width=200)).print(grid)


def print_result(console: Console, result: Result) -> None:
    for allocation in result.outcomes:
        view = PlanView(result, allocation)
        table = with_total(view)
        columns = [
            Column(tr("Borough"), table["borough"]),
            Column(tr("Budget"), table["budget"], MONEY),
            *beside_the_budget(table),
            Column(view.share_before, table["share_today"], SHARE),
            Column(tr("Share"), table["share"], SHARE),
            Column(tr("Objective"), table["objective"], SHARE),
            Column("L1", table["l1"], METRES),
            Column(tr("Unserved"), table["unserved"], COUNT),
            Column(tr("New"), table["new_parks"], COUNT),
        ]
        print_table(
            console,
            Table(columns, result.setup.currency, total=True),
            tr("{name}: share of residents visiting a park", name=view.name),
        )
        say(console, " ".join(worth_sentences(view)))
        say(console, priority_sentence(view))
        say(console, standard_sentence(view))
        say(console, range_sentence(view))
        say(console, moved_sentence(view))
        say(console, due_sentence(view))
        say(console, held_back_sentence(view))
        say(console, search_sentence(view))
        if has_funds(view):
            print_table(console, fund_table(view), tr("Who pays"))
            say(console, " ".join(left_of_funds(view.outcome)))
        say(console, proof(view) + "\n", "" if view.summary["status"] == Status.OPTIMAL else "yellow")
    first = PlanView.of(result, "")
    for to_find, title in ((False, tr("{name}: what to do first", name=first.name)), (True, str(SITES_TO_FIND))):
        if (projects := project_table(first, most=FIRST_PROJECTS, to_find=to_find)).rows():
            print_table(console, projects, title)
    _print_notes(console, result)


def print_ranking(console: Console, result: Result) -> None:
    against = AgainstRanking.of(result)
    print_table(console, against.table())
    if (parks := against.left_out_table()).rows():
        print_table(console, parks, tr("High in your ranking, but not in the plan"))
    for sentence in against.verdict():
        say(console, sentence, "bold")
    _print_notes(console, result)


def _print_notes(console: Console, result: Result) -> None:
    for note in result.assumed:
        say(console, note)
    for warning in result.warnings:
        say(console, tr("Warning: {warning}", warning=warning), "yellow")
    say(console, result.city.caution, "bold yellow")


def print_written(console: Console, files: list[Path], folder: Path) -> None:
    say(console, tr("Wrote {count} files to {folder}.", count=len(files), folder=folder))
    older = sorted(path.name for pattern in OF_A_PLAN for path in folder.glob(pattern) if path not in files)
    if older:
        note = tr("Also there, from an earlier run, and left as they are: {list}.", list=listing(older))
        say(console, note, "yellow")


def print_findings(console: Console, findings: Iterable[Finding]) -> None:
    for finding in findings:
        line = Text.assemble((f"{KINDS_OF_FINDING[finding.kind]:8} ", STYLES[finding.kind]), printable(finding))
        console.print(line, soft_wrap=True)
