"""Any two plans, side by side."""

from functools import partial

import streamlit as st

from pages.components.browser.state import HIDDEN_LABEL, action, choose
from pages.components.browser.text import bullets, callout, heading, muted, show_chart, show_table
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.downloads import download_button, file_button, titled
from pages.components.widgets.maps import show_map, show_pair
from pages.components.widgets.progress import computed, planned
from pages.components.widgets.uploader import uploader
from ugs_core.planning.results.result import Result
from ugs_core.present.captions import slider_values
from ugs_core.present.charts.comparison import comparison_chart
from ugs_core.present.exports.comparison import comparison_archive
from ugs_core.present.exports.plan import ranking_file
from ugs_core.present.maps.plan import difference_picture, pair_of_pictures
from ugs_core.present.maps.shading import COMPARABLE, shadings
from ugs_core.present.proof import objective_meaning
from ugs_core.present.tables.comparison import MEASURES, Comparison
from ugs_core.present.tables.ranking import AgainstRanking
from ugs_core.present.view import PlanView, name_in
from ugs_core.present.words import allocation_name, allocation_rule
from ugs_core.questions.given.scoring import score
from ugs_core.questions.rankings.down_the_ranking import RANKING, follow_ranking
from ugs_core.utils.language import tr
from ugs_core.workspace.editing.edits import uploaded_plan, uploaded_ranking
from ugs_core.workspace.jobs.runner import plan_with_progress
from ugs_core.workspace.store.scenarios import scenarios_of

OWN = "own plan"
RANKED = "ranked"  # with the allocation whose money is spent
session = open_page("compare")
sidebar(session)


def own_plan(files: dict[str, bytes]) -> None:
    designs = uploaded_plan(files, session.choices.get("allocation", "baseline"))
    session.choices |= {"own plan": designs, "compare Left": (OWN, "given"), "compare Right": (OWN, "same_money")}


def set_against_the_ranking() -> None:
    allocations = session.scenario.allocations
    chosen = session.choices.get("allocation")
    allocation = chosen if chosen in allocations else allocations[0]
    session.choices |= {"compare Left": (RANKED, allocation), "compare Right": ("", allocation)}


def own_ranking(files: dict[str, bytes]) -> None:
    session.choices["own ranking"] = uploaded_ranking(files)
    set_against_the_ranking()


def pick_side(side: str, label: str, current: Result, default: str) -> PlanView | None:
    saved = scenarios_of(session.city_key, session.user)
    designs = session.choices.get("own plan")
    options = {("", name): name_in(current, name) for name in (*current.outcomes, "today")}
    options |= {(OWN, name): allocation_name(name) for name in ("given", "same_money") if designs is not None}
    parks = session.choices.get("own ranking")
    if parks is not None or current.scenario.criteria:
        for name in current.outcomes:
            options[RANKED, name] = tr("Your ranking ({name})", name=allocation_name(name))
    options |= {
        (key, name): f"{other.name}: {allocation_name(name)}"
        for key, other in saved.items()
        for name in other.allocations
    }
    key, allocation = choose(st.selectbox, label, f"compare {side}", options, "", ("", default), **HIDDEN_LABEL)
    city = current.city
    answer = None
    if key == OWN and designs is not None:
        answer = computed(
            session,
            side,
            (current, *designs.items()),
            lambda job: score(city, designs, current.scenario, optimum=True, runtime=job.runtime),
        )
    elif key == RANKED:
        split, allocation = allocation, RANKING
        answer = computed(session, side, (current, split, parks), lambda _: follow_ranking(current, split, parks))
    elif key:
        answer = computed(session, side, (city, saved[key]), partial(plan_with_progress, city, saved[key]))
    else:
        session.jobs.forget(side)
        answer = current
    return PlanView.of(answer, allocation) if answer else None


def try_equity() -> None:
    session.set({"allocations": list(dict.fromkeys([*session.scenario.allocations, "equity"]))})
    session.choices["compare Right"] = ("", "equity")


def show_verdict(comparison: Comparison, against: AgainstRanking | None) -> None:
    first, *others = (against or comparison).verdict()
    heading(first)
    bullets(others)
    if against:
        muted(allocation_rule(RANKING))
        return
    if "same_money" in (comparison.left.allocation, comparison.right.allocation):
        muted(allocation_rule("same_money"))
    if comparison.worst_served_lose and comparison.right.allocation == "fair":
        caution = tr(
            "The fair split moves money between boroughs by their averages, not to the people with the poorest "
            "access. The equity split aims at them."
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            callout("warning", caution)
            st.button(tr("Compare with the equity split"), on_click=action(try_equity))


def show_ranking(against: AgainstRanking) -> None:
    show_table(against.table())
    if (parks := against.left_out_table()).rows():
        heading(tr("High in your ranking, but not in the plan"))
        show_table(parks, 420)
    muted(" ".join(note for note in against.ranking.result.assumed if note not in against.plan.result.assumed))
    file_button(tr("Download your ranking's plan"), partial(ranking_file, against.ranking.result), "ranking.csv")


def import_forms() -> None:
    about = tr("CSV or Excel, laid out like the exported table of sites. Sites left out stay as they are today.")
    uploader(tr("A table of sites, each with its design or project"), "upload plan", own_plan, about)
    about = tr("CSV or Excel, with a column of park names or ids. It goes by a column rank or points, or by its rows.")
    uploader(tr("Or a ranked list of parks"), "upload ranking", own_ranking, about)
    if "own ranking" in session.choices:
        st.button(tr("Forget the list"), on_click=action(lambda: session.choices.pop("own ranking", None)))


def both_plans(comparison: Comparison, shading: str) -> None:
    """The two maps, or the one of their difference, beside each borough's figures."""
    with st.container(horizontal=True, key="compare-row"):
        with st.container(key="compare-maps"):
            if session.choices.get("compare maps") == "difference":
                show_map(session, difference_picture(comparison, shading), "difference-map", link="compare")
            else:
                show_pair(session, comparison.names, pair_of_pictures(comparison, shading), link="compare")
        with st.container(key="compare-boroughs"):
            show_table(comparison.objective_table())
            muted(tr("L1 is how much residents' walks differ: lower is more even."))
    for name, view in zip(comparison.names, comparison.views, strict=True):
        if comparison.left.result.scenario != comparison.right.result.scenario:
            muted(tr("{title}: {text}", title=name, text=slider_values(view.result)))
    if comparison.both_solved:
        muted(" ".join(dict.fromkeys(map(objective_meaning, comparison.views))))


def as_exported(view: PlanView) -> PlanView:
    return titled(session, view) if view.result.scenario == session.scenario else view


def map_controls(comparison: Comparison) -> str:
    """Returns the shading."""
    choices = shadings(comparison.right.city)
    with st.container(horizontal=True, vertical_alignment="center", key="controls"):
        layouts = {"pair": tr("Side by side"), "difference": tr("Difference")}
        choose(st.segmented_control, tr("Maps"), "compare maps", layouts, "", **HIDDEN_LABEL)
        options = {key: choices[key].label for key in COMPARABLE}
        shading = choose(st.selectbox, tr("Colour the maps by"), "compare shading", options, "", **HIDDEN_LABEL)
        build = partial(comparison_archive, Comparison(*map(as_exported, comparison.views)), shading)
        download_button(session, tr("Download maps and tables"), build, "comparison.zip", type="primary")
    return shading


def in_detail(comparison: Comparison) -> None:
    if not len(comparison.changed_sites):
        return
    heading(tr("Borough by borough"))
    if len(comparison.boroughs) > 1:
        titles = {name: title for name, (title, _) in MEASURES.items()}
        measure = choose(st.segmented_control, tr("Measure"), "compare measure", titles, tr("What the chart compares."))
        show_chart(comparison_chart(comparison, measure), "comparison")
    with (table := st.expander(tr("The same as a table"), key="comparison table", on_change="rerun")):
        if table.open:
            show_table(comparison.borough_table())
    heading(tr("Sites where the work differs ({count:,})", count=len(comparison.changed_sites)))
    show_table(comparison.site_table(), 420)


if (result := planned(session)) is not None:
    names = [*result.outcomes, "today"]
    with st.container(horizontal=True, vertical_alignment="center", key="compare-sides"):
        with st.container():
            left = pick_side("Left", tr("From"), result, names[0])
        st.html('<span aria-hidden="true">→</span>', width="content")
        with st.container():
            right = pick_side("Right", tr("To"), result, names[1])
        about = tr("Set a plan or a ranked list of your own against the best for the same money.")
        with st.popover(tr("Import a plan"), help=about):
            import_forms()
        if result.scenario.criteria:
            st.button(tr("Compare with your ranking"), on_click=action(set_against_the_ranking))
    if left and right:
        comparison = Comparison(left, right)
        if left.result.scenario != right.result.scenario:  # they are then told apart by their names
            comparison = Comparison(as_exported(left), as_exported(right))
        against = AgainstRanking.between(left, right)
        with st.container(key="verdict"):
            show_verdict(comparison, against)
        both_plans(comparison, map_controls(comparison))
        with st.container():
            if against:
                show_ranking(against)
        in_detail(comparison)
