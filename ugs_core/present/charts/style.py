"""What all Plotly charts share."""

import html

import plotly.graph_objects as go

from ugs_core.city.city import City
from ugs_core.present.colours import INK, SERIES
from ugs_core.present.summary import credit_line
from ugs_core.present.words import escape, printable
from ugs_core.utils.language import formatted


def label(text: object) -> str:
    """Plotly reads some HTML in its labels, and mathematics between dollar signs."""
    return html.escape(printable(text), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def styled(figure: go.Figure, height: int, **layout: object) -> go.Figure:
    figure.update_layout(
        template="plotly_white",
        height=height,
        colorway=SERIES,
        separators=figure_marks(),
        font={"color": INK, "size": 12},
        margin={"l": 10, "r": 10, "t": 55, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "top", "yref": "container"},
    )
    figure.update_xaxes(automargin=True)
    figure.update_yaxes(automargin=True)
    return figure.update_layout(**layout)


def by_name(figure: go.Figure, rows: int, **layout: object) -> go.Figure:
    """Style a chart that has one row per named thing, the first on top."""
    return styled(figure, 130 + 22 * rows, **layout).update_yaxes(autorange="reversed", type="category", dtick=1)


def chart_page(figure: go.Figure, city: City) -> bytes:
    """A chart as a page that opens offline."""
    heading = f"<h2>{escape(city.name)}</h2><p>{escape(city.caution)}</p>"
    chart = figure.to_html(full_html=False, include_plotlyjs=True)
    body = f"{heading}{chart}<p>{escape(credit_line(city))}</p>"
    return f'<!doctype html><meta charset="utf-8"><body style="font-family:sans-serif">{body}'.encode()


def figure_marks() -> str:
    """The decimal mark, then that of thousands."""
    example = formatted(1000.5, ",.1f")
    return example[-2] + example[1]
