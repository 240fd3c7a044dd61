"""Grids that edit the scenario's tables."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pages.components.state import action
from pages.components.text import muted
from ugs_core.basics.language import tr
from ugs_core.settings.fields import AGE_NAMES
from ugs_core.workspace import grids
from ugs_core.workspace.desk import Desk

Number = st.column_config.NumberColumn


def editor(name: str, table: pd.DataFrame, store: Callable[[pd.DataFrame], object], **options: Any) -> None:
    """A grid with an Apply button, so that a half-typed row is never refused."""
    key = f"{name} {pd.util.hash_pandas_object(table).sum()}"  # a new table starts with no edits pending

    def apply() -> None:
        store(grids.edited(table, st.session_state[key]))

    with st.form(f"form {name}", border=False):
        st.data_editor(table, key=key, hide_index=True, placeholder="", **options)
        st.form_submit_button(tr("Apply"), on_click=action(apply), help=tr("Use the values in this table."))


def borough_editor(desk: Desk) -> None:
    muted(
        tr("Leave a cell blank to have it computed. Amounts cover all the years planned; type them without separators.")
    )
    columns = {
        "borough": st.column_config.TextColumn(tr("Borough"), disabled=True),
        "rho": Number(tr("Priority (ρ)"), min_value=0.01, help=tr("Higher gets money first.")),
        "baseline": Number(
            tr("Baseline budget"), min_value=0, format="localized", help=tr("In place of the amount per resident.")
        ),
        "min_budget": Number(tr("Minimum budget"), min_value=0, format="localized", help=tr("No split goes below it.")),
        "max_new_parks": Number(
            tr("Most new parks"), min_value=0, step=1, help=tr("In place of the cap for all boroughs.")
        ),
        "land_cost": Number(tr("Land per m²"), min_value=0, help=tr("For its lots that have no price of their own.")),
    }
    table = grids.borough_grid(desk.city, desk.scenario)
    editor("boroughs", table, lambda rows: desk.set({"boroughs": grids.borough_settings(rows)}), column_config=columns)


def design_editor(desk: Desk, name: str, designs: Any, store: Callable[[dict[str, Any]], object]) -> None:
    columns = {
        "theta": Number(tr("Appeal added (θ)"), min_value=0, help=tr("For every age group without its own value."))
    }
    columns["cost"] = Number(
        tr("Cost, times the basic"), min_value=0, help=tr("Blank: rises by the same step for each design.")
    )
    columns["names"] = st.column_config.TextColumn(tr("Name"), help=tr("Such as Playground."))
    for age, whom in AGE_NAMES.items():
        columns[f"theta_{age}"] = Number(f"θ: {whom}", min_value=0, help=tr("Blank: the same as for everyone."))
    editor(
        name,
        grids.design_grid(designs),
        lambda rows: store(grids.design_settings(rows, desk.scenario)),
        column_config=columns,
        num_rows="dynamic",
    )


def yearly_editor(desk: Desk) -> None:
    muted(
        tr(
            "For projects in the whole city, upkeep apart. Each borough gets a part that follows its budget. Type "
            "amounts without separators, or leave them all blank to spread the budgets evenly."
        )
    )
    columns = {
        "year": Number(tr("Year"), disabled=True),
        "amount": Number(
            tr("Money for projects"), min_value=0, format="localized", help=tr("A blank beside other amounts is 0.")
        ),
    }
    table = grids.yearly_grid(desk.scenario)
    editor(
        "yearly", table, lambda rows: desk.set({"yearly_budgets": grids.yearly_settings(rows)}), column_config=columns
    )


def range_editor(desk: Desk) -> None:
    muted(tr("How wrong each guess might be. Leave a row blank to hold that setting at its value."))
    columns = {
        "key": None,
        "setting": st.column_config.TextColumn(tr("Setting"), disabled=True),
        "low": Number(tr("From"), help=tr("The lowest value you would believe.")),
        "high": Number(tr("To"), help=tr("The highest.")),
    }
    editor(
        "ranges",
        grids.range_grid(desk.scenario),
        lambda rows: desk.set({"ranges": grids.range_settings(rows)}),
        column_config=columns,
    )


def catalogue_editor(desk: Desk) -> None:
    muted(
        tr(
            "Add a row for a kind of your own. An amenity adds its effect to a park's appeal, where a plain hectare "
            "has 1; a renewal or a new park adds that part of the appeal. Effects with no source are shown as assumed."
        )
    )
    works = {"amenity": tr("Amenity"), "renewal": tr("Renewal"), "new_park": tr("New park")}
    text, tick, money = (
        st.column_config.TextColumn,
        st.column_config.CheckboxColumn,
        partial(Number, format="localized"),
    )
    columns = {
        **dict.fromkeys(("key", "effect_factor", "cost_factor")),
        "name": text(tr("Project"), pinned=True),
        "works": st.column_config.SelectboxColumn(
            tr("Works"), options=list(works), format_func=lambda key: works[str(key)]
        ),
        "cost": money(tr("Cost"), help=tr("The fixed part of its capital cost.")),
        "cost_per_m2": Number(tr("Per m²"), help=tr("Of the park's area, on top of the fixed cost.")),
        "up_to_m2": money(tr("Up to m²"), help=tr("The most area that is charged.")),
        "upkeep": money(tr("Yearly upkeep"), help=tr("What it adds.")),
        "least_park_m2": money(tr("Least park, m²")),
        "room_m2": money(tr("Room, m²"), help=tr("The ground that it takes.")),
        **{age: Number(str(name), help=tr("Its effect on this age group.")) for age, name in AGE_NAMES.items()},
        "offered": tick(tr("Offered"), default=True, help=tr("If not, those that parks have still count.")),
        "needs_data": tick(
            tr("Needs data"), default=False, help=tr("Offer it only if the city says which parks have one.")
        ),
        "source": text(tr("Source of the effects")),
        "cost_source": text(tr("Source of the cost")),
    }
    editor(
        "catalogue",
        grids.catalogue_grid(desk.scenario),
        lambda rows: desk.set({"catalogue": grids.catalogue_settings(rows)}),
        column_config=columns,
        num_rows="dynamic",
    )


def growth_editor(desk: Desk) -> None:
    muted(
        tr("Yearly growth of the population, in percent. A blank follows the row's first figure, or else the city's.")
    )
    columns = {
        "borough": st.column_config.TextColumn(tr("Borough"), disabled=True),
        "all": Number(tr("All ages"), help=tr("Such as 1.5, or −0.5 for a fall.")),
        **{age: Number(str(name), help=tr("In place of the figure for all ages.")) for age, name in AGE_NAMES.items()},
    }
    table = grids.growth_grid(desk.city, desk.scenario)
    editor("growth", table, lambda rows: desk.set(grids.growth_settings(rows)), column_config=columns, height=250)


def development_editor(desk: Desk) -> None:
    muted(
        tr(
            "To add a development, open New sites on the Plan page and click an empty place. The city's own come from "
            "its files."
        )
    )
    if desk.scenario.developments:
        editor(
            "developments",
            grids.development_grid(desk.scenario),
            lambda rows: desk.set({"developments": rows.fillna({"name": ""}).to_dict("records")}),
            column_config={
                "name": tr("Name"),
                "year": tr("Year"),
                "residents": tr("Residents"),
                "lon": tr("Longitude"),
                "lat": tr("Latitude"),
            },
            num_rows="delete",
        )
