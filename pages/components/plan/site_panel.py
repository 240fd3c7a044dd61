"""The panel beside the map, which shows a project's sheet or the form for a new site or development."""

from typing import Any

import streamlit as st

from pages.components.browser.state import action, bound, choose, optional_number, pick
from pages.components.browser.text import heading, muted, show_facts
from pages.components.widgets.editors import design_editor
from pages.components.widgets.progress import computed
from ugs_core.planning.designs.decisions import Parks, plan_year
from ugs_core.planning.designs.locks import Lock, with_lock
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.planning.years import calendar_year
from ugs_core.present.project_sheet import project_facts
from ugs_core.present.tables.decisions import impossible_sentence, project_options
from ugs_core.present.view import PlanView
from ugs_core.present.words import AREA
from ugs_core.questions.reasons.catchment import Catchment
from ugs_core.questions.reasons.explanation import Explanation, explanations
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.language import Phrase, tr
from ugs_core.workspace.editing.decisions import as_it_stands, with_decision, with_stated_cost, with_year
from ugs_core.workspace.editing.edits import lock_of, with_designs, with_development, with_site
from ugs_core.workspace.jobs.runner import Job
from ugs_core.workspace.session import Session

DECISIONS = {"free": Phrase("Leave it to the plan"), "require": Phrase("Require it"), "forbid": Phrase("Forbid it")}


def site_panel(session: Session, view: PlanView, site: Any, drawn: Catchment) -> None:
    heading(site.title)
    muted(f"{site.borough} · {AREA(site.area_m2)}")
    design_options = view.result.setup.design_space.site_options[site.name].numbered
    key = ""
    if design_options:
        _fixed_design(session, view, site)
    else:
        key = _decisions(session, view, site)
    facts = st.container()

    def tell_story(job: Job[Explanation]) -> Explanation:
        job.report(0.2, tr("Looking into it"))
        for [explanation] in explanations(view.result, view.allocation, [(site.name, key)], job.runtime):
            job.publish(explanation)
        return explanation

    explanation = computed(session, "story", (view.key, site.site_id, key), tell_story, in_parts=True)
    with facts:
        show_facts(project_facts(view, site.name, key, drawn, explanation or Explanation()))
    if not design_options:
        muted(impossible_sentence(view, site.name))
    else:
        with st.expander(tr("Designs of this site")):
            design_editor(
                session,
                f"site designs {site.name}",
                design_options,
                lambda designs: session.use(with_designs(session.scenario, site.site_id, designs)),
            )


def _fixed_design(session: Session, view: PlanView, site: Any) -> None:
    """Draw the control that requires, forbids or fixes the design of a site with numbered designs."""

    def store(choice: Any) -> None:
        session.use(with_lock(session.scenario, site.site_id, None if choice == "free" else choice))

    designs = range(1, len(view.result.setup.design_space.site_options[site.name].projects))
    options: dict[Any, str] = {
        **DECISIONS,
        **{design: tr("Fix at design {design}", design=design) for design in designs},
    }
    lock = lock_of(session.scenario, site.site_id)
    fallback = Lock.FORBID if lock == 0 else "free"
    shown = lock if lock is not None and lock in options else fallback
    pick(st.selectbox, tr("Your decision"), "lock", options, shown, store, tr("The rest is planned around it."))


def _decisions(session: Session, view: PlanView, site: Any) -> str:
    """Draw the decisions on a site and its projects. Return the key of the project on view, or "" for the site."""
    design_space = view.result.setup.design_space
    possible = project_options(view, site.name)
    if not possible:
        return ""
    about = {"": tr("The whole site"), **possible}
    key = choose(st.selectbox, tr("Project"), "project", about, "", label_visibility="collapsed")

    def store(choice: str) -> None:
        decision = None if choice == "free" else choice
        session.use(with_decision(session.scenario, design_space.parks, site.site_id, key, decision))

    options = dict(DECISIONS)
    kind = view.result.scenario.catalogue.get(key)
    if kind and kind.works == "amenity" and site.kind == SiteKind.EXISTING:
        options["has"] = Phrase("It already has one")
        options["lacks"] = Phrase("It has none")
    decided = as_it_stands(session.scenario, design_space)
    lock = lock_of(decided, site.site_id + f":{key}" * bool(key))
    facts = [
        row.decision for row in decided.decisions if row.is_a_fact and (row.park, row.project) == (site.site_id, key)
    ]
    shown = next((str(own) for own in (lock, *facts) if own in options), "free")
    with st.container(horizontal=True, wrap=False):
        pick(st.selectbox, tr("Your decision"), "lock", options, shown, store, tr("The rest is planned around it."))
        if key:
            _own_cost(session, design_space.parks, site.site_id, key, decided)
        elif view.by_contract and lock != Lock.FORBID:
            _promised_year(session, design_space.parks, site.site_id, decided)
    return key


def _promised_year(session: Session, parks: Parks, site_id: str, decided: Scenario) -> None:
    years = {year: str(calendar_year(year, decided)) for year in range(1, decided.years + 1)}
    pick(
        st.selectbox,
        tr("Promise it for year"),
        "promised year",
        {0: tr("Any"), **years},
        max((plan_year(row, decided) for row in decided.decisions if row.park == site_id), default=0),
        lambda year: session.use(with_year(session.scenario, parks, site_id, int(years[year]) if year else None)),
        tr("A year also requires the park."),
    )


def _own_cost(session: Session, parks: Parks, site_id: str, key: str, decided: Scenario) -> None:
    optional_number(
        tr("Correct its cost"),
        "project cost",
        decided.project_costs.get(f"{site_id}:{key}"),
        lambda cost: session.use(with_stated_cost(session.scenario, parks, site_id, key, cost)),
        tr("Its capital cost, if you know better. Clear it to go back to the catalogue's."),
        tr("As listed"),
    )


def new_site_form(session: Session, lon: float, lat: float) -> None:
    def add() -> None:
        values = {key: st.session_state[f"new site {key}"] for key in ("name", "area_m2", "cost")}
        session.use(with_site(session.city, session.scenario, lon=lon, lat=lat, **values))
        session.choices |= {"site": session.scenario.added_sites[-1].id, "spot": None}

    with st.form("new site", border=False):
        st.text_input(tr("Name"), key="new site name", help=tr("Optional."))
        st.number_input(
            tr("Area (m²)"),
            1.0,
            1e8,
            10_000.0,
            1000.0,
            "%.0f",
            key="new site area_m2",
            help=tr("A hectare is 10,000 m²."),
        )
        st.number_input(
            tr("Cost of the plainest park, over all the years"),
            0.0,
            None,
            None,
            50_000.0,
            "%.0f",
            key="new site cost",
            placeholder=tr("From its area"),
            help=tr("Land, works and upkeep together."),
        )
        st.form_submit_button(
            tr("Add the site"), type="primary", on_click=action(add), help=tr("The plan may then choose it.")
        )


def spot_panel(session: Session, lon: float, lat: float) -> None:
    forms = {"site": new_site_form, "development": development_form}
    options = {"site": tr("A site for a park"), "development": tr("Housing to come")}
    about = tr("What to add at this place.")
    form = forms[choose(st.segmented_control, tr("Add here"), "add here", options, about)]
    with st.container(horizontal=True, wrap=False):
        east = bound("spot lon", lon, lambda new: session.choices.update(spot=(new, lat)))
        north = bound("spot lat", lat, lambda new: session.choices.update(spot=(lon, new)))
        st.number_input(tr("Longitude"), -180.0, 180.0, step=0.001, format="%.5f", **east)
        st.number_input(tr("Latitude"), -90.0, 90.0, step=0.001, format="%.5f", **north)
    form(session, round(lon, 6), round(lat, 6))


def development_form(session: Session, lon: float, lat: float) -> None:
    def add() -> None:
        values = {key: st.session_state[f"development {key}"] for key in ("name", "year", "residents")}
        session.use(with_development(session.city, session.scenario, lon=lon, lat=lat, **values))
        session.choices["spot"] = None

    with st.form("development", border=False):
        st.text_input(tr("Name"), key="development name", max_chars=80, help=tr("Optional."))
        st.number_input(
            tr("Residents"), 1, 1_000_000, 2000, 100, key="development residents", help=tr("Once it is full.")
        )
        st.number_input(
            tr("From year"), 1, session.scenario.years, key="development year", help=tr("Year 1 is the plan's first.")
        )
        added = action(add, tr("The plan now counts its residents."))
        st.form_submit_button(tr("Add the development"), type="primary", on_click=added, help=tr("Undo takes it back."))
