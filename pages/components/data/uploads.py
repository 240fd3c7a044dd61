"""The form that turns a planner's files into a city."""

from contextlib import suppress
from functools import partial

import streamlit as st

from pages.components.browser.state import action, bound, pick, pick_several
from pages.components.browser.text import callout, muted, plain_label
from pages.components.data.fields import filter_fields, pick_column, pick_columns, reading_fields
from pages.components.data.joining import join_fields
from pages.components.widgets.uploader import uploader
from ugs_core.city.schema import AMENITY_NAMES, LAYER_MEANINGS, LAYER_TITLES
from ugs_core.files.hidden import column_names
from ugs_core.files.values.numbers import M2_IN
from ugs_core.present.wording import column_title
from ugs_core.settings.descriptions import built_in_name
from ugs_core.settings.fields import AGES
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import fixes_of
from ugs_core.utils.language import tr
from ugs_core.workspace.drafts.draft import Draft, commonest_values
from ugs_core.workspace.drafts.guesses import wanted_columns
from ugs_core.workspace.session import Session

FIRST_LAYERS = ("boroughs", "parks", "demand")
SUMMED = (*AGES, "population")


def first_files(session: Session) -> None:
    """Draw side by side the uploaders for the three files that most cities start from."""

    def take(layer: str, files: dict[str, bytes]) -> None:
        session.choices["layer"] = layer
        session.draft.put(layer, files)

    for cell, layer in zip(st.columns(len(FIRST_LAYERS)), FIRST_LAYERS, strict=True):
        with cell:
            about = f"{LAYER_MEANINGS[layer]} {_formats()}"
            uploader(str(LAYER_TITLES[layer]), f"upload {layer}", partial(take, layer), about, several=True)
            _file_in_use(session.draft, layer)
    if session.draft.file_names("demand"):
        with suppress(InputError):  # shown with the layer's fields
            _census_join(session.draft)


def _formats() -> str:
    return tr("A table, a GIS file or a GeoTIFF. Give a shapefile zipped, or all its files at once.")


def _file_in_use(draft: Draft, layer: str) -> None:
    if not (names := draft.file_names(layer)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        muted(tr("Using {file}.", file=" + ".join(names)))
        st.button(
            tr("Remove"),
            key=f"remove {layer}",
            on_click=action(partial(draft.remove, layer)),
            type="tertiary",
            help=tr("Take this file out of the city."),
        )


def layer_form(draft: Draft, layer: str) -> None:
    muted(LAYER_MEANINGS[layer])
    if layer not in FIRST_LAYERS:
        uploader(tr("File"), f"upload {layer}", partial(draft.put, layer), _formats(), several=True)
        _file_in_use(draft, layer)
    if layer == "amenities":
        _complete_lists(draft)
    if not draft.file_names(layer):
        return
    settings = draft.layer(layer)
    store = partial(draft.edit_reading, layer)
    columns = st.container()
    reading = st.expander(tr("Coordinate system, sheet, encoding and rows to keep")) if settings.file else None
    joining = st.container()
    if reading:
        with reading:
            reading_fields(layer, settings, store)
            st.checkbox(
                tr("Latitude and longitude are swapped"),
                help=tr("Needed only if the layer lands far from the city."),
                **bound(f"swap {layer}", settings.swap_axes, lambda is_on: store(swap_axes=is_on)),
            )
    try:
        plain = draft.cells(layer, plain=True)
        own = column_names(plain)
        if reading:
            with reading:
                filter_fields(layer, settings.keep, own, lambda name: commonest_values(plain[name]), store)
        title = tr("How the table is joined") if settings.join else tr("Join a table, such as census counts")
        with joining.expander(title, expanded=bool(settings.join) and bool(settings.file)):
            join_fields(draft, layer, own)
        with columns:
            for sentence in draft.cells(layer).attrs.get("joins", ()) if layer != "demand" else ():
                callout("info", sentence)
            _columns(draft, layer)
    except InputError as error:
        with columns:
            callout("error", str(error))
            with st.container(horizontal=True):
                for fix in fixes_of(error):
                    st.button(
                        plain_label(fix.label),
                        key=f"mend {layer} {fix.label}",
                        on_click=action(partial(draft.apply, layer, fix)),
                    )


def _complete_lists(draft: Draft) -> None:
    complete = draft.config.amenities.complete
    pick_several(
        tr("Lists that are complete"),
        "complete lists",
        {key: built_in_name(key) for key in (*AMENITY_NAMES, *complete)},
        complete,
        lambda keys: draft.edit("amenities", complete=keys),
        tr("For these kinds, a park with no record has none, so the plan may add one however short the list is."),
        placeholder=tr("None"),
    )


def _census_join(draft: Draft) -> None:
    """Show how the residents' table was joined or, if the table has no locations, offer to join it to the boroughs."""
    for sentence in draft.cells("demand").attrs.get("joins", ()):
        if not draft.config.demand.file:
            sentence = tr(
                "The residents' file has no locations, so it is joined to the boroughs. {text}", text=sentence
            )
        callout("info", sentence)
    if not draft.is_placeless():
        return
    if draft.file_names("boroughs"):
        about = tr("For a table that counts the people of each borough.")
        st.button(tr("Join the residents' file to the boroughs"), on_click=action(draft.join_to_boroughs), help=about)
    else:
        callout(
            "info",
            tr("The residents' file has no locations. If it counts the people of each borough, upload their outlines."),
        )


def _columns(draft: Draft, layer: str) -> None:
    names = column_names(draft.cells(layer))
    chosen = draft.layer(layer).columns
    wanted = wanted_columns(layer, draft.cells(layer, plain=True))
    if not wanted:
        return
    if layer == "demand":
        muted(
            tr("Confirm which of your columns holds what. Age bands such as “5 to 9 years” are summed by themselves.")
        )
    else:
        muted(tr("Confirm which of your columns holds what."))

    def store(ours: str, theirs: list[str] | str | None) -> None:
        draft.edit(layer, columns=draft.layer(layer).columns | {ours: theirs or []})

    for start in range(0, len(wanted), 6):
        for cell, column in zip(st.columns(6), wanted[start:], strict=False):
            title = column_title(column.name)
            key = f"column {layer} {column.name}"
            theirs = [name for name in chosen.get(column.name, []) if name in names]
            with cell:
                if column.name in SUMMED:
                    about = tr("{meaning}. Several are summed.", meaning=column.meaning)
                    pick_columns(title, key, names, theirs, partial(store, column.name), about)
                else:
                    first = next(iter(theirs), None)
                    pick_column(title, key, names, first, partial(store, column.name), str(column.meaning))
    if chosen.get("area_m2"):
        with st.columns(6)[0]:
            _area_unit(draft, layer)


def _area_unit(draft: Draft, layer: str) -> None:
    scale = draft.layer(layer).scale
    factor = scale.get("area_m2", 1)
    units = {1: "m²"} | {m2: unit for unit, m2 in M2_IN.items()}
    units.setdefault(factor, f"{factor:g} m²")  # from an uploaded city.toml
    pick(
        st.selectbox,
        tr("Unit of the area"),
        f"area unit {layer}",
        units,
        factor,
        lambda m2: draft.edit(layer, scale=scale | {"area_m2": m2}),
        tr("What your column is in."),
    )
