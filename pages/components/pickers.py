"""Choices that several pages share, and remember for each other."""

from typing import Any

import streamlit as st

from pages.components.state import choose
from ugs_core.planning.results.result import Result
from ugs_core.present.maps.shading import shadings
from ugs_core.present.view import View
from ugs_core.present.words import ALLOCATIONS, allocation_name


def pick_view(result: Result) -> View:
    options = {name: allocation_name(name) for name in result.outcomes}
    meanings = "\n\n".join(f"**{ALLOCATIONS[name][0]}**: {ALLOCATIONS[name][1]}" for name in options)
    widget: Any = st.segmented_control if len(options) < 3 else st.selectbox
    return View(result, choose(widget, "Budget split", "allocation", options, meanings))


def pick_shading(result: Result) -> str | None:
    options = {key: shading.label for key, shading in shadings(result.city).items()} | {None: "Nothing"}
    about = "Colour whole boroughs, or the street blocks where people live."
    return choose(st.selectbox, "Colour the map by", "shading", options, about, "share")
