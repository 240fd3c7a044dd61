"""A table for people to read: plain headings and formatted figures."""

from dataclasses import dataclass

import pandas as pd

from ugs_core.present.words import Unit, escape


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
                f'<th colspan="{b - a}" class="group{" first" * bool(a)}">{escape(groups[a])}</th>'
                if groups[a]
                else f'<td colspan="{b - a}"></td>'
                for a, b in spans
            )
            head = f"<tr>{''.join(above)}</tr>{head}"
        body = "".join(line("td", row) for row in self.rows())
        return f'<table class="ugs{" total" * self.total}"><thead>{head}</thead><tbody>{body}</tbody></table>'
