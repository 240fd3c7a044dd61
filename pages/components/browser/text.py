"""Text and tables on a page. Users' words never pass through Markdown."""

import re
from collections.abc import Iterable, Mapping

import streamlit as st

from ugs_core.present.summary import Figure, figures_html
from ugs_core.present.tables.table import Table
from ugs_core.present.words import escape


def callout(kind: str, message: str) -> None:
    """Draw a message in a coloured box. `kind` is "info", "warning" or "error"."""
    role = "alert" if kind == "error" else "status"
    st.html(f'<div class="ugs-callout {kind}" role="{role}">{escape(message)}</div>')


def muted(text: str) -> None:
    st.html(f'<p class="ugs-muted">{escape(text)}</p>')


def strong(text: str) -> None:
    st.html(f"<b>{escape(text)}</b>")


def bullets(lines: Iterable[str]) -> None:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    st.html(f'<ul class="ugs-lines">{items}</ul>')


def show_figures(figures: list[Figure]) -> None:
    # A style sheet could count them with `:has`, but the browser would then restyle all text at each change.
    kind = "ugs-many" if len(figures) > 4 else ""
    st.html(f'<div class="{kind}">{figures_html(figures)}</div>')


def show_table(table: Table, height: int | None = None) -> None:
    most = f"{height}px" if height else "none"
    st.html(f'<div class="ugs-scroll" tabindex="0" style="max-height:{most}">{table.html()}</div>')


def show_chart(figure: object, key: str) -> None:
    """Draw a Plotly chart. A `figure` of None stands for a chart with nothing to show, and draws nothing."""
    if figure is not None:
        st.plotly_chart(figure, theme=None, key=key, config={"displayModeBar": False})


def heading(text: str) -> None:
    st.html(f'<h2 class="ugs-heading">{escape(text)}</h2>')


def show_facts(facts: Mapping[str, str]) -> None:
    lines = "".join(f"<dt>{escape(title)}</dt><dd>{escape(text)}</dd>" for title, text in facts.items())
    st.html(f'<dl class="ugs-facts">{lines}</dl>')


def plain_label(text: str) -> str:
    """Escape users' text for a button's label, which Streamlit reads as Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", str(text))
