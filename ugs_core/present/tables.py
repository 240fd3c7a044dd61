"""Tables for people to read: plain headings and formatted figures."""

from dataclasses import dataclass

import pandas as pd

from ugs_core.planning.result import Result
from ugs_core.present.view import View
from ugs_core.present.words import COUNT, FACTOR, GROWTH, METRES, MONEY, SHARE, Unit, allocation_name, escape


@dataclass(frozen=True)
class Column:
    heading: str
    values: pd.Series
    unit: Unit | None = None  # None for text
    group: str = ""


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    currency: str = ""
    total: bool = False  # whether the last row sums up the others

    def rows(self) -> list[tuple[str, ...]]:
        cells = [
            [column.unit(value, self.currency) if column.unit else str(value) for value in column.values]
            for column in self.columns
        ]
        return list(zip(*cells, strict=True))

    def html(self) -> str:
        groups = [column.group for column in self.columns]
        starts = [n for n, group in enumerate(groups) if n == 0 or group != groups[n - 1]]
        styles = [
            ("number" if column.unit else "text") + (" first" if n in starts[1:] else "")
            for n, column in enumerate(self.columns)
        ]

        def line(tag: str, cells: list[str] | tuple[str, ...]) -> str:
            inner = (
                f'<{tag} class="{style}">{escape(cell)}</{tag}>' for style, cell in zip(styles, cells, strict=True)
            )
            return f"<tr>{''.join(inner)}</tr>"

        head = line("th", [column.heading for column in self.columns])
        if any(groups):
            spans = zip(starts, [*starts[1:], len(groups)], strict=True)
            above = (
                f'<th colspan="{b - a}" class="group{" first" * bool(a)}">{escape(groups[a])}</th>' for a, b in spans
            )
            head = f"<tr>{''.join(above)}</tr>{head}"
        body = "".join(line("td", row) for row in self.rows())
        return f'<table class="ugs{" total" * self.total}"><thead>{head}</thead><tbody>{body}</tbody></table>'


def with_total(view: View) -> pd.DataFrame:
    """The boroughs, then one row for them all."""
    whole = len(view.boroughs) == len(view.result.study.names)
    total = {**view.summary, "borough": "Whole city" if whole else "Together"}
    return pd.concat([view.boroughs, pd.DataFrame([total])], ignore_index=True)


def borough_table(view: View) -> Table:
    """The first allocation beside the one on view, or beside the second."""
    result, names = view.result, list(view.result.outcomes)
    shown = names[:2] if view.allocation == names[0] else [names[0], view.allocation]
    tables = {name: with_total(View(result, name)) for name in shown}
    first = next(iter(tables.values()))
    columns = [Column("Borough", first["borough"]), Column("Share today", first["share_today"], SHARE)]
    for name, table in tables.items():
        group = allocation_name(name)
        columns += [
            Column("Budget", table["budget"], MONEY, group),
            Column("Share (objective)", table["share"], SHARE, group),
            Column("Uneven walks (L1)", table["l1"], METRES, group),
            Column("No park in reach", table["unserved"], COUNT, group),
        ]
    return Table(columns, result.city.currency, total=True)


def project_table(view: View, borough: str) -> Table:
    projects = view.projects[view.projects["borough"] == borough]
    columns = [
        Column("Park", projects["title"]),
        Column("Work", projects["work"]),
        Column("Added cost", projects["extra_cost"], MONEY),
        Column("Visitors", projects["visitors"], COUNT),
    ]
    return Table(columns, view.city.currency)


def stage_one_table(result: Result) -> Table:
    table = result.budgets.sort_values("rho", ascending=False, kind="stable")
    factors = {"density": "Density", "social": "Social", "material": "Material", "pollution": "Pollution"}
    columns = [
        Column("Borough", table["borough"]),
        *(Column(name, table[f"rho_{key}"], FACTOR, "Priority") for key, name in factors.items()),
        Column("ρ", table["rho"], FACTOR, "Priority"),
        Column("Minimum", table["min_budget"], MONEY, "Budget"),
        Column("Baseline", table["baseline"], MONEY, "Budget"),
        Column("Fair", table["fair"], MONEY, "Budget"),
        Column("Change", table["fair"] / table["baseline"] - 1, GROWTH, "Budget"),
        Column("Held by", table["limit"].str.capitalize(), None, "Budget"),
    ]
    for name in (name for name in result.outcomes if name not in ("baseline", "fair")):
        columns.append(
            Column(allocation_name(name), pd.Series(result.outcomes[name].budgets[table.index]), MONEY, "Other splits")
        )
    return Table(columns, result.city.currency)
