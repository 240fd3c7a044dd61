"""Choices that several pages share, and remember for each other."""

from typing import Any

import streamlit as st

from pages.components.state import choose
from ugs_core.planning.results.result import Result
from ugs_core.present.maps.shading import shadings
from ugs_core.present.view import PlanView
from ugs_core.present.words import allocation_name, allocation_rule
from ugs_core.utils.language import tr


def pick_view(result: Result, **more: Any) -> PlanView:
    options = {name: allocation_name(name) for name in result.outcomes}
    meanings = "\n\n".join(
        tr("{title}: {text}", title=f"**{name}**", text=allocation_rule(key)) for key, name in options.items()
    )
    widget: Any = st.segmented_control if len(options) < 3 else st.selectbox
    return PlanView(result, choose(widget, tr("Budget split"), "allocation", options, meanings, **more))


def pick_shading(result: Result, name: str = "shading", default: str = "need", **more: Any) -> str | None:
    options = {key: shading.label for key, shading in shadings(result.city).items()} | {None: tr("No colours")}
    about = tr("Colour whole boroughs, or the street blocks where people live.")
    return choose(st.selectbox, tr("Colour the map by"), name, options, about, default, **more)
