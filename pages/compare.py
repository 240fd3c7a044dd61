"""Any two plans, side by side."""

from functools import partial

import streamlit as st

from pages.components.frame import open_page
from pages.components.maps import show_map
from pages.components.progress import computed, planned
from pages.components.sidebar import sidebar
from pages.components.state import action, choose
from pages.components.text import bullets, callout, heading, muted, show_chart, show_table
from pages.components.uploader import uploader
from ugs_core.planning.results.result import Result
from ugs_core.present.captions import slider_values
from ugs_core.present.charts.comparison import comparison_chart
from ugs_core.present.exports.plan import ranking_file
from ugs_core.present.maps.plan import difference_picture, plan_picture
from ugs_core.present.maps.shading import COMPARABLE, shadings
from ugs_core.present.tables.comparison import MEASURES, Comparison
from ugs_core.present.tables.ranking import AgainstRanking
from ugs_core.present.view import PlanView, name_in
from ugs_core.present.words import allocation_name, allocation_rule
from ugs_core.questions.down_the_ranking import RANKING, follow_ranking
from ugs_core.questions.given import score
from ugs_core.utils.language import tr, with_current_locale
from ugs_core.workspace.edits import uploaded_plan, uploaded_ranking
from ugs_core.workspace.jobs import plan_with_progress
from ugs_core.workspace.scenarios import saved_scenarios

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
    saved = saved_scenarios(session.user)[0]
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
    about = tr("A budget split of the open scenario or of a saved one, or the parks as they are today.")
    key, allocation = choose(st.selectbox, label, f"compare {side}", options, about, ("", default))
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
        session.forget(side)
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
    if comparison.left.result.scenario.criteria:
        st.button(tr("Compare with your ranking"), on_click=action(set_against_the_ranking))
    if "same_money" in (comparison.left.allocation, comparison.right.allocation):
        muted(allocation_rule("same_money"))
    if comparison.worst_served_lose and comparison.right.allocation == "fair":
        callout(
            "warning",
            tr(
                "The fair split moves money between boroughs by their averages, not to the people with the poorest "
                "access. The equity split aims at them."
            ),
        )
        st.button(tr("Compare with the equity split"), type="primary", on_click=action(try_equity))


def show_ranking(against: AgainstRanking) -> None:
    show_table(against.table())
    if (parks := against.left_out_table()).rows():
        heading(tr("High in your ranking, but not in the plan"))
        show_table(parks, 420)
    muted(" ".join(note for note in against.ranking.result.assumed if note not in against.plan.result.assumed))
    st.download_button(
        tr("Download your ranking's plan"),
        with_current_locale(partial(ranking_file, against.ranking.result)),
        "ranking.csv",
        on_click="ignore",
    )


def import_forms() -> None:
    about = tr("CSV or Excel, laid out like the exported table of sites. Sites left out stay as they are today.")
    uploader(tr("A table of sites, each with its design or project"), "upload plan", own_plan, about)
    about = tr("CSV or Excel, with a column of park names or ids. It goes by a column rank or points, or by its rows.")
    uploader(tr("Or a ranked list of parks"), "upload ranking", own_ranking, about)
    if "own ranking" in session.choices:
        st.button(tr("Forget the list"), on_click=action(lambda: session.choices.pop("own ranking", None)))


if (result := planned(session)) is not None:
    first, second, third, fourth = st.columns([3, 3, 4, 2], vertical_alignment="bottom")
    with fourth.popover(
        tr("Import a plan"),
        width="stretch",
        help=tr("Set a plan or a ranked list of your own against the best for the same money."),
    ):
        import_forms()
    names = [*result.outcomes, "today"]
    with first:
        left = pick_side("Left", tr("From"), result, names[0])
    with second:
        right = pick_side("Right", tr("To"), result, names[1])
    choices = shadings(result.city)
    options = {key: choices[key].label for key in COMPARABLE}
    key = choose(
        third.selectbox,
        tr("Colour the maps by"),
        "compare shading",
        options,
        tr("The two plans share one colour scale."),
    )
    if left and right:
        comparison = Comparison(left, right)
        against = AgainstRanking.between(left, right)
        scale = choices[key].scale(left, right)
        with st.container(horizontal=True, key="verdict-row"):
            with st.container(key="verdict"):
                show_verdict(comparison, against)
            show_map(session, difference_picture(comparison, key), "difference-map")
        with st.container():
            if against:
                show_ranking(against)

        for column, view, side, name in zip(
            st.columns(2), (left, right), ("left", "right"), comparison.names, strict=True
        ):
            with column:
                heading(name)
                show_map(session, plan_picture(view, key, scale), f"{side}-map", link="compare")
                if left.result.scenario != right.result.scenario:
                    muted(slider_values(view.result))

        heading(tr("Borough by borough"))
        titles = {name: title for name, (title, _) in MEASURES.items()}
        measure = choose(st.segmented_control, tr("Measure"), "compare measure", titles, tr("What the chart compares."))
        show_chart(comparison_chart(comparison, measure), "comparison")
        with st.expander(tr("The same as a table")):
            show_table(comparison.borough_table())

        heading(tr("Sites where the work differs ({count:,})", count=len(comparison.changed_sites)))
        show_table(comparison.site_table(), 420)
