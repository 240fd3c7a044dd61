"""The planner's hand: find, add and lock sites, and ask why."""

from typing import Any

import streamlit as st

from pages.components.controls import control_grid
from pages.components.editors import design_editor
from pages.components.frame import open_page
from pages.components.maps import show_map
from pages.components.pickers import pick_view
from pages.components.progress import computed, planned
from pages.components.sidebar import sidebar
from pages.components.site_panel import site_panel, spot_panel
from pages.components.state import bound, choose
from pages.components.text import muted, show_table
from ugs_core.present.maps.plan import plan_picture, with_highlight
from ugs_core.present.maps.shading import shadings
from ugs_core.present.maps.web import clicked_site
from ugs_core.present.tables.decisions import decisions, lock_table, site_called
from ugs_core.present.view import View
from ugs_core.questions.why import lock_costs
from ugs_core.workspace.edits import with_designs, without_decisions

desk = open_page("Sites")
sidebar(desk)
result = planned(desk, desk.choices.get("allocation", ""))


def clicked(shape: dict[str, Any]) -> None:
    site = clicked_site(shape)
    desk.choices |= {"site": site, "spot": None if site else (shape["lng"], shape["lat"])}


def forget(site: str) -> None:
    desk.use(without_decisions(desk.scenario, site))


def sites_map(view: View, shading: str, column: Any) -> None:
    sites = view.sites
    names = dict(zip(sites["site_id"], sites["title"] + ", " + sites["borough"], strict=True))
    chosen, spot = desk.choices.get("site") if desk.choices.get("site") in names else None, desk.choices.get("spot")
    # A key per choice: a progress poll already on its way carries the old value, which would pass for a new choice.
    state = bound(f"site picker {chosen}", chosen, lambda site: desk.choices.update(site=site, spot=None))
    # Two parks can share a name, and the widget tells options apart by their text.
    column.selectbox(
        "Site",
        list(names),
        None,
        lambda site: f"{names[site]} ({site})",
        placeholder="Search by name or id",
        help="Or click one on the map.",
        **state,
    )
    site = None if chosen is None else sites[sites["site_id"] == chosen].iloc[0]
    picture = with_highlight(plan_picture(view, shading), spot if site is None else (site.lon, site.lat))
    with st.container(horizontal=True, key="map-row"):
        show_map(desk, picture, "sites-map", on_click=clicked, zoom_on_click=False)
        with st.container(key="projects"):
            if site is not None:
                site_panel(desk, view, site)
            elif spot:
                spot_panel(desk, *spot)
            else:
                muted("Click a park or a site to require it, forbid it, correct a cost or ask why.")
                muted("Click anywhere else in the city to add a site of your own, or housing to come.")
    if site is not None and (menu := view.result.setup.offer.menus[site.name].numbered):
        with st.expander("Designs of this site"):
            design_editor(
                desk, "site designs", menu, lambda designs: desk.use(with_designs(desk.scenario, site.site_id, designs))
            )


with st.expander("Site finder and cap on new parks"):
    muted(
        "The finder proposes candidates where a park would help most. They are areas to search, not available land. "
        + "A park's size does not add to its appeal, which flatters small parks: try an area exponent above 0."
        * (not desk.scenario.area_exponent)
    )
    control_grid(
        desk, ["propose_sites", "propose_area_m2", "area_exponent", "propose_spacing", "propose_from", "max_new_parks"]
    )
if result is not None:
    split, colour, search = st.columns([3, 5, 7])
    with split:
        view = pick_view(result)
    options = {key: shadings(result.city)[key].label for key in ("opportunity", "access", "access_today", "standard")}
    sites_map(
        view,
        choose(
            colour.selectbox, "Colour the map by", "sites shading", options, "Where a park would help most, or access."
        ),
        search,
    )

if said := decisions(desk.scenario):
    st.subheader("Your decisions")
    for number, (site_id, text) in enumerate(said.items()):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Remove", key=f"forget {number}", on_click=forget, args=(site_id,), help="Undo brings it back.")
            muted(f"{site_id if result is None else site_called(view, site_id)}: {text}")
if result is not None and (said or desk.scenario.max_new_parks is not None):
    costs = computed(
        desk,
        "locks",
        view.key,
        lambda job: lock_costs(view.result, view.allocation, stop=job.stop),
        "What does each lock cost?",
        "Plans its borough again with that one lock lifted.",
    )
    if costs is not None:
        show_table(lock_table(costs, view))
