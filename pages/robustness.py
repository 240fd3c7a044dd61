"""Which projects hold up if the guesses are wrong, and what else would do nearly as well."""

from functools import partial

import streamlit as st

from pages.components.browser.state import choose, remembered
from pages.components.browser.text import bullets, heading, muted, show_chart, show_figures, show_table
from pages.components.shell.frame import open_page
from pages.components.shell.sidebar import sidebar
from pages.components.widgets.controls import pick_view
from pages.components.widgets.downloads import file_button
from pages.components.widgets.editors import range_editor
from pages.components.widgets.maps import show_map
from pages.components.widgets.progress import computed, planned
from ugs_core.planning.results.result import Result
from ugs_core.present.charts.robustness import regret_chart
from ugs_core.present.exports.plan import lone_csv_file
from ugs_core.present.maps.plan import plan_picture
from ugs_core.present.maps.robustness import robustness_picture
from ugs_core.present.tables.plan import project_table
from ugs_core.present.tables.robustness import chosen_table, other_plans_table, robustness_figures
from ugs_core.present.view import PlanView
from ugs_core.present.words import allocation_name
from ugs_core.questions.reasons.alternatives import alternatives
from ugs_core.questions.uncertainty.firmness import QUICK_SAMPLES
from ugs_core.questions.uncertainty.robust_plan import robust_plan
from ugs_core.questions.uncertainty.stress import Robustness, stress
from ugs_core.utils.language import tr
from ugs_core.utils.paths import saved_cases

session = open_page("robustness")
sidebar(session, one_split=True)


def show_others(plans: Result, name: str, stressed: Robustness | None = None) -> None:
    show_table(other_plans_table(plans, stressed))
    if not (others := {key: allocation_name(key) for key in list(plans.outcomes)[1:]}):
        muted(tr("No really different plan is that close. Allow a larger loss."))
        return
    left, right = st.columns(2, vertical_alignment="bottom")
    shown = choose(left.segmented_control, tr("On the map"), f"shown {name}", others, tr("Its projects."))
    with right:
        file_button(
            tr("Download these plans"),
            partial(lone_csv_file, plans.sites, plans.city),
            f"{name}.csv",
            key=f"download {name}",
            help=tr("Every site's design in each."),
        )
    show_map(session, plan_picture(PlanView(plans, shown), None), f"{name}-map")


def show_samples(stressed: Robustness) -> None:
    show_figures(robustness_figures(stressed))
    show_map(session, robustness_picture(stressed), "robustness-map")
    show_table(chosen_table(stressed), 360)
    file_button(
        tr("Download the projects"),
        partial(lone_csv_file, stressed.projects, stressed.result.city),
        "projects.csv",
        help=tr("How often each is chosen."),
    )
    show_chart(regret_chart(stressed), "regret")
    bullets(stressed.notes)
    heading(tr("One plan for all the scenarios"))
    robust = computed(
        session,
        "robust",
        stressed,
        lambda job: robust_plan(stressed, runtime=job.runtime),
        tr("Find the robust plan"),
        tr("The plan that is best on average over the scenarios, on the same budgets."),
    )
    if robust is not None:
        show_others(robust, "robust", stressed)


if (result := planned(session)) is not None:
    heading(tr("Which projects hold up if the guesses are wrong?"))
    muted(tr("The city is planned again under other guesses, to see how often each project is chosen."))
    split, many, source = st.columns(3)
    with split:
        view = pick_view(result)
    samples = many.number_input(
        tr("Scenarios to draw"),
        2,
        1000,
        step=10,
        help=tr(
            "Each is a full plan under other guesses about people. Ten give a first look; take 30 or more for a report."
        ),
        **remembered("samples", QUICK_SAMPLES),
    )
    sources = {True: tr("The fit"), False: tr("The ranges")}
    about = tr("What was not fitted is drawn from the ranges either way.")
    from_fit = bool(result.scenario.fit) and choose(source.segmented_control, tr("Draw from"), "draw", sources, about)
    with st.expander(tr("Ranges of the guesses")):
        range_editor(session)
    stressed = computed(
        session,
        "stress",
        (view.key, samples, from_fit),
        lambda job: stress(
            view.result, view.allocation, samples, from_fit=from_fit, folder=saved_cases(), runtime=job.runtime
        ),
    )
    if stressed is not None:
        show_samples(stressed)
    else:
        show_table(project_table(view, most=10))

    heading(tr("Really different plans that do nearly as well"))
    points = st.columns(2)[0].slider(
        tr("Share that a borough may lose, in points"),
        0.1,
        3.0,
        step=0.1,
        help=tr("More allows more different plans."),
        **remembered("within", 0.5),
    )
    others = computed(
        session,
        "alternatives",
        (view.key, points),
        lambda job: alternatives(view.result, view.allocation, 3, points / 100, runtime=job.runtime),
        tr("Find alternatives"),
        tr("Up to three, each sharing as few sites as it can with the others."),
    )
    if others is not None:
        show_others(others, "alternatives")
