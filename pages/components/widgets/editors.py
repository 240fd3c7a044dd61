"""Grids that edit the scenario's tables."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from pages.components.browser.messages import messages_of, tell
from pages.components.browser.state import action
from pages.components.browser.text import muted
from ugs_core.present.tables.assumptions import prices_sentence
from ugs_core.settings.fields import AGE_NAMES
from ugs_core.settings.topics.projects import ProjectKind
from ugs_core.utils.language import tr
from ugs_core.workspace.editing import grids
from ugs_core.workspace.session import Session


def number(label: str, **looks: Any) -> Any:
    """Return the configuration of a grid's column of numbers, which are typed as text."""
    return st.column_config.TextColumn(label, alignment="right", **looks)


def editor(
    session: Session,
    name: str,
    table: pd.DataFrame,
    store: Callable[[pd.DataFrame], object],
    column_config: dict[str, Any],
    **options: Any,
) -> None:
    """Draw an editable grid with an Apply button, so that a half-typed row is never refused."""
    grid, dropped = session.open_grid(name, table)
    key = f"grid {name} #{grid.key}"
    cause = f"table {name}"
    if key in st.session_state:
        grid.note(st.session_state[key])
    else:
        grid.resume()

    def note() -> None:
        if key in st.session_state:
            grid.note(st.session_state[key])

    def apply() -> None:
        note()
        store(grid.table({column: looks["label"] for column, looks in column_config.items() if looks}))
        discard()

    def discard() -> None:
        session.grids.pop(name, None)

    with st.container(key=f"editor {name}"):
        st.data_editor(
            grid.start, key=key, on_change=note, hide_index=True, placeholder="", column_config=column_config, **options
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                tr("Apply"),
                key=f"apply {name}",
                type="primary" if grid.edited else "secondary",
                on_click=action(apply, cause=cause),
                help=tr("Use the values in this table."),
            )
            if grid.edited:
                st.button(tr("Discard"), key=f"discard {name}", on_click=action(discard, cause=cause))
                muted(tr("No plan uses these edits yet."))
        if dropped:
            lost = tr("These settings changed before your edits were applied, so the table starts anew.")
            tell(cause, "warning", lost)
        messages_of(cause)


def borough_editor(session: Session) -> None:
    muted(tr("Leave a cell blank to have it computed. Amounts cover all the years planned."))
    columns = {
        "borough": st.column_config.TextColumn(tr("Borough"), disabled=True),
        "rho": number(tr("Priority (ρ)"), help=tr("Higher gets money first.")),
        "baseline": number(tr("Baseline budget"), help=tr("In place of the amount per resident.")),
        "min_budget": number(tr("Minimum budget"), help=tr("No split goes below it.")),
        "max_new_parks": number(tr("Most new parks"), help=tr("In place of the cap for all boroughs.")),
        "land_cost": number(tr("Land per m²"), help=tr("For its lots that have no price of their own.")),
    }
    table = grids.borough_grid(session.city, session.scenario)
    editor(
        session,
        "boroughs",
        table,
        lambda rows: session.set({"boroughs": grids.borough_settings(rows)}),
        column_config=columns,
    )


def design_editor(session: Session, name: str, designs: Any, store: Callable[[dict[str, Any]], object]) -> None:
    columns = {"theta": number(tr("Appeal added (θ)"), help=tr("For every age group without its own value."))}
    columns["cost"] = number(tr("Cost, times the basic"), help=tr("Blank: rises by the same step for each design."))
    columns["names"] = st.column_config.TextColumn(tr("Name"), help=tr("Such as Playground."))
    for age, whom in AGE_NAMES.items():
        columns[f"theta_{age}"] = number(f"θ: {whom}", help=tr("Blank: the same as for everyone."))
    editor(
        session,
        name,
        grids.design_grid(designs),
        lambda rows: store(grids.design_settings(rows, session.scenario)),
        column_config=columns,
        num_rows="dynamic",
    )


def yearly_editor(session: Session) -> None:
    muted(
        tr(
            "For projects in the whole city, upkeep apart. Each borough gets a part that follows its budget. Leave "
            "them all blank to spread the budgets evenly."
        )
    )
    columns = {
        "year": number(tr("Year"), disabled=True),
        "amount": number(tr("Money for projects"), help=tr("A blank beside other amounts is 0.")),
    }
    table = grids.yearly_grid(session.scenario)
    editor(
        session,
        "yearly",
        table,
        lambda rows: session.set({"yearly_budgets": grids.yearly_settings(rows)}),
        column_config=columns,
    )


def range_editor(session: Session) -> None:
    muted(tr("How wrong each guess might be. Leave a row blank to hold that setting at its value."))
    columns = {
        "key": None,
        "setting": st.column_config.TextColumn(tr("Setting"), disabled=True),
        "low": number(tr("From"), help=tr("The lowest value you would believe.")),
        "high": number(tr("To"), help=tr("The highest.")),
    }
    editor(
        session,
        "ranges",
        grids.range_grid(session.scenario),
        lambda rows: session.set({"ranges": grids.range_settings(rows)}),
        column_config=columns,
    )


def catalogue_editor(session: Session) -> None:
    muted(
        tr(
            "Add a row for a kind of your own. An amenity adds its effect to a park's appeal, where a plain hectare "
            "has 1; a renewal or a new park adds that part of the appeal. Effects with no source are shown as assumed."
        )
    )
    works = {"amenity": tr("Amenity"), "renewal": tr("Renewal"), "new_park": tr("New park")}
    text = st.column_config.TextColumn
    tick = st.column_config.CheckboxColumn
    columns = {
        **dict.fromkeys(("key", "effect_factor", "cost_factor")),
        "name": text(tr("Project"), pinned=True),
        "works": st.column_config.SelectboxColumn(
            tr("Works"), options=list(works), format_func=lambda key: works[str(key)]
        ),
        "cost": number(tr("Cost"), help=tr("The fixed part of its capital cost.")),
        "cost_per_m2": number(tr("Per m²"), help=tr("Of the park's area, on top of the fixed cost.")),
        "up_to_m2": number(tr("Up to m²"), help=tr("The most area that is charged.")),
        "upkeep": number(tr("Yearly upkeep"), help=tr("What it adds.")),
        "life": number(tr("Life, years"), help=tr("Of an amenity. Blank: 20, or 15 for an exercise area.")),
        "least_park_m2": number(tr("Least park, m²")),
        "room_m2": number(tr("Room, m²"), help=tr("The ground that it takes.")),
        **{age: number(str(name), help=tr("Its effect on this age group.")) for age, name in AGE_NAMES.items()},
        "offered": tick(tr("Offered"), default=True, help=tr("If not, those that parks have still count.")),
        "needs_data": tick(
            tr("Needs data"), default=False, help=tr("Offer it only if the city says which parks have one.")
        ),
        "source": text(tr("Source of the effects")),
        "cost_source": text(tr("Source of the cost")),
    }
    for name in ("effect_factor", "cost_factor"):  # a factor that has an effect must be visible
        if any(getattr(kind, name) != 1 for kind in session.scenario.catalogue.values()):
            columns[name] = number(str(ProjectKind.model_fields[name].title))
    muted(prices_sentence(session.city, session.scenario))
    editor(
        session,
        "catalogue",
        grids.catalogue_grid(session.scenario),
        lambda rows: session.set({"catalogue": grids.catalogue_settings(rows)}),
        column_config=columns,
        num_rows="dynamic",
    )


def growth_editor(session: Session) -> None:
    muted(
        tr("Yearly growth of the population, in percent. A blank follows the row's first figure, or else the city's.")
    )
    columns = {
        "borough": st.column_config.TextColumn(tr("Borough"), disabled=True),
        "all": number(tr("All ages"), help=tr("Such as 1.5, or −0.5 for a fall.")),
        **{age: number(str(name), help=tr("In place of the figure for all ages.")) for age, name in AGE_NAMES.items()},
    }
    table = grids.growth_grid(session.city, session.scenario)
    editor(
        session,
        "growth",
        table,
        lambda rows: session.set(grids.growth_settings(rows)),
        column_config=columns,
        height=250,
    )


def development_editor(session: Session) -> None:
    muted(
        tr(
            "To add a development, open New sites on the Plan page and click an empty place. The city's own come from "
            "its files."
        )
    )
    if session.scenario.developments:
        editor(
            session,
            "developments",
            grids.development_grid(session.scenario),
            lambda rows: session.set({"developments": rows.fillna({"name": ""}).to_dict("records")}),
            column_config={
                "name": st.column_config.TextColumn(tr("Name")),
                "year": number(tr("Year")),
                "residents": number(tr("Residents")),
                "lon": number(tr("Longitude")),
                "lat": number(tr("Latitude")),
            },
            num_rows="delete",
        )
