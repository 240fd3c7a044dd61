"""Drawing a `Picture` as an interactive map on the page, and serving the map's scripts and styles."""

import hashlib
import os
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component
from streamlit_folium import st_folium

from pages.components.browser.state import action
from pages.components.browser.text import muted, show_table
from ugs_core.present.maps.as_table import picture_tables
from ugs_core.present.maps.picture import Picture
from ugs_core.present.maps.web import OPENSTREETMAP, base_map, legend_html, map_layer
from ugs_core.present.summary import credit_line
from ugs_core.present.words import escape
from ugs_core.utils.disk import write_atomically
from ugs_core.utils.language import tr
from ugs_core.workspace.session import Session

CLICKS = ["last_active_drawing", "last_object_clicked", "last_object_clicked_count"]
ENDINGS = {"javascript": "js", "css": "css"}


def tile_address(session: Session) -> str:
    return str(session.choices.setdefault("tiles", os.environ.get("UGS_TILES", OPENSTREETMAP)))


def show_map(
    session: Session,
    picture: Picture,
    key: str,
    *,
    link: str = "",
    focus: int | None = None,
    zoom_on_click: bool = True,
    on_click: Callable[[dict[str, Any]], None] | None = None,
) -> None:
    """Draw a map with its legend and its table.

    `on_click` receives the properties of the clicked shape, with the `lat` and `lng` of the click.
    """
    with st.container(key=f"frame-{key}"):
        _frame(session, picture, key, link, focus, zoom_on_click, on_click)
        st.html(legend_html(picture))
        _as_a_table(picture, key)


def show_pair(session: Session, names: Sequence[str], pictures: Sequence[Picture], link: str) -> None:
    """Draw two maps that pan and zoom together, above one legend."""
    keys = ("left-map", "right-map")
    with st.container(horizontal=True, key="pair"):
        for name, picture, key in zip(names, pictures, keys, strict=True):
            with st.container(key=f"frame-{key}"):
                st.html(f'<h2 class="ugs-map-name">{escape(name)}</h2>')
                _frame(session, picture, key, link)
    st.html(legend_html(*pictures))
    with st.container(horizontal=True, key="pair-tables"):
        for picture, key in zip(pictures, keys, strict=True):
            _as_a_table(picture, key)


def _frame(
    session: Session,
    picture: Picture,
    key: str,
    link: str,
    focus: int | None = None,
    zoom_on_click: bool = True,
    on_click: Callable[[dict[str, Any]], None] | None = None,
) -> None:
    def clicked() -> None:
        event = st.session_state.get(key) or {}
        if on_click and event.get("last_active_drawing"):
            on_click(event["last_active_drawing"]["properties"] | (event["last_object_clicked"] or {}))

    # The base map never changes, so the frame is not rebuilt and keeps its view.
    st_folium(
        base_map(picture.city, picture.cache, tile_address(session), link or key, published),
        feature_group_to_add=map_layer(picture, focus, zoom_on_click),
        returned_objects=CLICKS if on_click else [],
        on_change=action(clicked),
        key=key,
        render=False,
        height=460,
        use_container_width=True,
    )


def _as_a_table(picture: Picture, key: str) -> None:
    with (behind := st.expander(tr("This map as a table, and its sources"), key=f"table {key}", on_change="rerun")):
        if behind.open:
            for table in picture_tables(picture):
                show_table(table, 300)
            muted(credit_line(picture.city))


@cache
def _folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="ugs-maps-")


@lru_cache(32)
def _file_name(content: bytes, kind: str) -> str:
    return f"{hashlib.sha256(content).hexdigest()}.{ENDINGS[kind]}"


def published(content: bytes, kind: str) -> str:
    """Serve a map's script or style sheet as a file, and return its address relative to the map's frame.

    Scripts and styles are served once by their address, because inline they would be sent again at every redraw.
    Streamlit's media files will not do: Streamlit drops them when a page reruns, which may be while a frame is fetching
    them.
    """
    path = Path(_folder().name) / _file_name(content, kind)
    if not path.exists():
        write_atomically(path, content)
    served = declare_component("files", path.parent)
    return f"../{served.name}/{path.name}"
