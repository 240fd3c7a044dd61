"""What a report is made of. Each part is plain data, so that both writers take users' text as text."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Any

from ugs_core.present.captions import scenario_title
from ugs_core.present.summary import Figure, credit_line, figures_html
from ugs_core.present.tables.table import Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import printable
from ugs_core.utils.language import day, tr

Part = dict[str, Any]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    notice: str  # on every page
    credits: str
    sections: list[Part]
    images: list[bytes]  # PNG, by the number in each map's part
    is_brief: bool = False  # each section is then one page, under its own title


def document_on(view: PlanView, title: str, sections: list[Part], images: list[bytes]) -> Document:
    subtitle = tr(
        "Budget split: {name} · Scenario: {scenario} · {day}",
        name=view.name,
        scenario=scenario_title(view.result.scenario),
        day=day(date.today()),
    )
    texts = (title, subtitle, view.city.caution, credit_line(view.city))
    title, subtitle, notice, credits = map(printable, texts)
    return Document(title, subtitle, notice, credits, sections, images)


def section(title: str, *parts: Part | None) -> Part:
    """It starts a page."""
    return {"title": title, "parts": [part for part in parts if part]}


def text(words: str, style: str = "plain") -> Part | None:
    """The styles are plain, lead, heading, muted, warning and code."""
    return {"kind": "text", "text": printable(words), "style": style} if words else None


def points(lines: Iterable[str]) -> Part | None:
    return {"kind": "points", "lines": listed} if (listed := list(map(printable, lines))) else None


def key_figures(figures: list[Figure]) -> Part:
    return {
        "kind": "figures",
        "figures": [
            {key: printable(getattr(shown, key)) for key in ("label", "value", "beside", "meaning")}
            for shown in figures
        ],
        "html": figures_html(figures),
    }


def tabled(table: Table) -> Part | None:
    if not (rows := table.rows()):
        return None
    groups = [[printable(name), len(list(run))] for name, run in groupby(column.group for column in table.columns)]
    return {
        "kind": "table",
        "groups": groups if any(name for name, _ in groups) else [],
        "headings": [printable(column.heading) for column in table.columns],
        "numbers": [column.unit is not None for column in table.columns],
        "lengths": [
            max(map(len, [*cells, *str(column.heading).split()]))
            for column, *cells in zip(table.columns, *rows, strict=True)
        ],
        "rows": [list(map(printable, row)) for row in rows],
        "total": table.total,
        "html": table.html(),
    }


def card(title: str, *parts: Part | None) -> Part:
    """Kept on one page."""
    return {"kind": "card", "title": printable(title), "parts": [part for part in parts if part]}


def beside(*cards: Part) -> Part:
    """Cards in one row."""
    return {"kind": "beside", "parts": list(cards)}


def facts(lines: Mapping[str, str]) -> Part:
    return {"kind": "facts", "lines": [[heading, printable(words)] for heading, words in lines.items()]}


def titled(title: str, table: Table, caption: str) -> list[Part | None]:
    """Nothing if the table is empty."""
    return [text(title, "heading"), tabled(table), text(caption, "muted")] if table.rows() else []
