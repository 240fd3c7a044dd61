"""What the report says. A councillor can stop after its first two pages."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ugs_core.model.solution import Status
from ugs_core.present.captions import slider_values
from ugs_core.present.contracts import Firmness, firmness, moved_sentence, range_sentence
from ugs_core.present.maps.plan import borough_picture, difference_picture, plan_picture, site_picture
from ugs_core.present.maps.robustness import robustness_picture
from ugs_core.present.project_sheet import project_facts
from ugs_core.present.proof import objective_meaning, proof
from ugs_core.present.report.assets import asset_sections, fund_sections
from ugs_core.present.report.atlas import Atlas
from ugs_core.present.report.method import method_sections
from ugs_core.present.report.parts import (
    Document,
    Part,
    card,
    document_on,
    facts,
    key_figures,
    points,
    section,
    tabled,
    text,
    titled,
)
from ugs_core.present.report.priorities import priority_sections, worth_parts
from ugs_core.present.summary import borough_sentence, headline_figures, share_figure
from ugs_core.present.tables.access import groupings, measures_table, walk_and_reach
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.tables.decisions import decision_lines
from ugs_core.present.tables.equity import SPLIT_MEASURES, allocation_table
from ugs_core.present.tables.held_back import HELD_BACK, held_back_sentence, held_back_table
from ugs_core.present.tables.meeting_standard import standard_sentence, standard_table
from ugs_core.present.tables.plan import (
    SITES_TO_FIND,
    beside_the_budget,
    kind_table,
    project_table,
    search_sentence,
    with_total,
)
from ugs_core.present.tables.programme import (
    WHY_SOME_WAIT,
    capital_table,
    contract_table,
    left_out_sentences,
    timing_sentence,
    year_table,
)
from ugs_core.present.tables.robustness import chosen_table, robustness_figures
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, GAP, GAP_OF_GAIN, METRES, MONEY, SHARE, STATUSES, allocation_rule
from ugs_core.present.worth import delivered
from ugs_core.questions.reasons.catchment import Catchment, catchment
from ugs_core.questions.reasons.explanation import Explanation, explanations
from ugs_core.questions.uncertainty.stress import Robustness
from ugs_core.questions.years.phasing import Programme, phase
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import counted, tr

FIRST_PROJECTS = 15
SHEETS = 10
BOROUGH_PROJECTS = 6
REPORTED_MEASURES = ("share", "within_walk", "m2_in_walk", "unserved")


def report_on(view: PlanView, robustness: Robustness | None, runtime: Runtime) -> Document:
    with Atlas(runtime) as atlas:
        sections = _sections(view, robustness, atlas, runtime)
        return document_on(view, tr("{name}: park plan", name=view.place), sections, atlas.images(0.95))


def _sections(view: PlanView, robustness: Robustness | None, atlas: Atlas, runtime: Runtime) -> list[Part]:
    comparison = _against_the_other(view)
    runtime.report(0, tr("Drawing the maps"))
    # The sections that need no solving come first, so that their maps are drawn during the others.
    summary = _summary(view, atlas)
    mapped = [
        _who_gains(view, atlas),
        _splits(view, comparison, atlas),
        _standard(view, atlas),
        *([_robustness(robustness, atlas)] if robustness else []),
        _boroughs(view, atlas),
    ]
    close_views = _close_views(view, atlas)

    runtime.report(0.2, tr("Putting the projects in order"))
    programme = None
    if view.summary["status"] != Status.SCORED:
        with suppress(InputError):  # such as yearly amounts that do not fit the years
            programme = phase(view.result, view.allocation, runtime.quietly())
    firm = firmness(view, runtime.during(0.3, 0.7))
    return [
        summary,
        _first_things(view, comparison, programme, firm),
        _capital_programme(view, programme, firm),
        *fund_sections(view, runtime.during(0.7, 0.8)),
        *asset_sections(view),
        *priority_sections(view, atlas),
        *_sheets(view, close_views, runtime.during(0.8, 0.95)),
        *mapped,
        *method_sections(view, robustness),
    ]


def _against_the_other(view: PlanView) -> Comparison:
    other = next((name for name in view.result.outcomes if name != view.allocation), "today")
    pair = (PlanView.of(view.result, other), view)
    return Comparison(*(pair[::-1] if view.allocation == "baseline" and other != "today" else pair))


def _summary(view: PlanView, atlas: Atlas) -> Part:
    total = view.summary
    figures = headline_figures(view)
    cost = MONEY(view.sites["extra_cost"].sum(), view.currency)
    gained = view.people((total["share"] - total["share_today"]) * total["population"])
    lead = counted(
        len(view.projects),
        "This plan spends {cost} on {n} project, so that {gained} more residents are expected to visit a park.",
        "This plan spends {cost} on {n} projects, so that {gained} more residents are expected to visit a park.",
        cost=cost,
        gained=gained,
    )
    if view.by_contract:
        lead = counted(
            len(view.projects),
            "This plan spends {cost} on {n} park, within a five-minute walk of {near} residents. By our model, about "
            "{gained} more are then expected to visit a park.",
            "This plan spends {cost} on {n} parks, within a five-minute walk of {near} residents. By our model, about "
            "{gained} more are then expected to visit a park.",
            cost=cost,
            near=COUNT(delivered(view).near_works),
            gained=gained,
        )
        lead = f"{lead} {range_sentence(view)}".strip()
    explained = [figure for figure in figures if figure in (*figures[:2], share_figure(view)) or figure.assumptions]
    return section(
        tr("Summary"),
        text(lead, "lead"),
        key_figures(figures),
        facts({figure.label: figure.meaning for figure in explained}),
        atlas.add(plan_picture(view), tr("Map of the projects, over today's need"), 4.2 if view.by_contract else 5.2),
        text(slider_values(view.result), "muted"),
        text(counted(cautions, "See {n} caution on the next page.", "See {n} cautions on the next page."), "warning")
        if (cautions := len(view.warnings))
        else None,
    )


def _first_things(view: PlanView, comparison: Comparison, programme: Programme | None, firm: Firmness) -> Part:
    rules = {side.name: allocation_rule(side.allocation) for side in (comparison.left, comparison.right)}
    return section(
        tr("What to do first"),
        text(
            tr(
                "Each project is the best value once those above it are done. People gained are the residents that it "
                "adds to those expected to visit a park."
            ),
            "muted",
        ),
        tabled(_listed(view, programme, firm, FIRST_PROJECTS)),
        text(f"{held_back_sentence(view)} {search_sentence(view)}".strip()),
        text(
            " ".join([str(WHY_SOME_WAIT) * bool(programme and not view.by_contract), *firm.sentences]).strip(), "muted"
        ),
        text(tr("How the budget is split"), "heading"),
        facts({name: rule for name, rule in rules.items() if rule}),
        points(comparison.verdict()),
        text(tr("Before you decide"), "heading"),
        text(tr("What each project adds to a park is assumed, and costs are estimates. Have both checked on site.")),
        text(tr("What follows holds under those assumptions. {proof}", proof=proof(view))),
        *(text(warning, "warning") for warning in view.warnings),
    )


def _listed(view: PlanView, programme: Programme | None, firm: Firmness, most: int | None = None) -> Table:
    if view.by_contract:
        return contract_table(view, firm.times_funded, most=most, to_find=False)
    return capital_table(view, programme, most=most)


def _capital_programme(view: PlanView, programme: Programme | None, firm: Firmness) -> Part:
    to_find = []
    if view.by_contract:
        to_find = titled(
            str(SITES_TO_FIND), contract_table(view, firm.times_funded, to_find=True), search_sentence(view)
        )
    years = []
    if programme is not None:
        lines = [timing_sentence(programme), *left_out_sentences(programme)]
        years = [text(tr("Year by year"), "heading"), tabled(year_table(programme)), points(lines)]
    return section(
        tr("Capital programme"),
        tabled(kind_table(view)),
        *worth_parts(view),
        *years,
        text(tr("Every park") if view.by_contract else tr("Every project"), "heading"),
        tabled(_listed(view, programme, firm)),
        *to_find,
        *titled(str(HELD_BACK), held_back_table(view), held_back_sentence(view)),
    )


class _CloseView(NamedTuple):
    """One of the first projects, with its catchment and the map of that."""

    project: Any
    catchment: Catchment
    map: Part


def _close_views(view: PlanView, atlas: Atlas) -> list[_CloseView]:
    views = []
    for row in view.projects[:SHEETS].drop_duplicates("site").itertuples():
        drawn = catchment(view.outcome, row.site, row.project)
        picture = site_picture(view, row.site, drawn, near_only=True)
        views.append(_CloseView(row, drawn, atlas.add(picture, tr("Map of {title}", title=row.title), 2.3)))
    return views


def _sheets(view: PlanView, first: list[_CloseView], runtime: Runtime) -> list[Part]:
    if not first:
        return []
    told: list[Explanation] = []
    asked = [(close.project.site, close.project.project) for close in first]
    for step, told in enumerate(explanations(view.result, view.allocation, asked, runtime)):  # noqa: B007
        runtime.report(step / 3, tr("Testing the first projects"))
    cards = []
    for (row, drawn, close_map), explanation in zip(first, told, strict=True):
        lines = facts(project_facts(view, row.site, row.project, drawn, explanation))
        cards.append(card(f"{row.rank}. {row.title}, {row.borough}", close_map, lines))
    return [section(tr("The first projects"), *cards)]


def _who_gains(view: PlanView, atlas: Atlas) -> Part:
    gain = replace(plan_picture(view, "access_change"), marks=None)
    return section(
        tr("Who gains"),
        atlas.add(gain, tr("Map of the gain in the chance of a visit")),
        *(tabled(measures_table(view, by, REPORTED_MEASURES)) for by in groupings(view.result) if by != "borough"),
        text(walk_and_reach(view)),
    )


def _splits(view: PlanView, comparison: Comparison, atlas: Atlas) -> Part:
    return section(
        tr("The splits compared"),
        text(
            tr("From {first_plan} to {second_plan}", first_plan=comparison.names[0], second_plan=comparison.names[1]),
            "heading",
        ),
        atlas.add(difference_picture(comparison, "access"), tr("Map of the difference between the two plans")),
        tabled(allocation_table(view.result)),
        text(SPLIT_MEASURES, "muted"),
    )


def _standard(view: PlanView, atlas: Atlas) -> Part:
    return section(
        tr("Who meets the standard"),
        text(standard_sentence(view)),
        atlas.add(replace(plan_picture(view, "standard"), marks=None), tr("Map of the gaps in the standard"), 3.2),
        *(tabled(standard_table(view, by)) for by in groupings(view.result)),
    )


def _robustness(robustness: Robustness, atlas: Atlas) -> Part:
    return section(
        tr("If the guesses are wrong"),
        text(
            tr(
                "The city was planned again under other assumptions about how people choose parks. Regret is the share "
                "lost by keeping this plan."
            )
        ),
        key_figures(robustness_figures(robustness)),
        atlas.add(robustness_picture(robustness), tr("Map of how often each project is chosen"), 3.6),
        text(tr("The dearest projects"), "heading"),
        tabled(chosen_table(robustness, 12)),
        points(robustness.notes),
    )


def _boroughs(view: PlanView, atlas: Atlas) -> Part:
    table = with_total(view)
    columns = [
        Column(tr("Borough"), table["borough"]),
        Column(tr("Budget"), table["budget"], MONEY),
        *beside_the_budget(table),
        Column(tr("Spent"), table["spent"], MONEY),
        Column(view.share_before, table["share_today"], SHARE),
        Column(tr("Share"), table["share"], SHARE),
        Column(tr("Objective"), table["objective"], SHARE),
        Column(tr("Uneven walks (L1)"), table["l1"], METRES),
        Column(tr("Gap"), table["gap"], GAP),
        Column(tr("Gap of the gain"), table["gap_of_gain"], GAP_OF_GAIN),
        Column(tr("Status"), table["status"].map(lambda status: str(STATUSES[status]))),
    ]
    decided = decision_lines(view)
    cards = [
        card(
            name,
            text(borough_sentence(view, number)),
            atlas.add(borough_picture(view, number), tr("Map of {name}", name=name), 2.6, number),
            tabled(project_table(view, name, BOROUGH_PROJECTS)),
        )
        for number, name in view.boroughs["borough"].items()
    ]
    return section(
        tr("The boroughs"),
        tabled(Table(columns, view.currency, total=True)),
        text(moved_sentence(view)),
        text(objective_meaning(view), "muted"),
        text(
            tr("The gap is the most by which any plan could raise the objective, under the same assumptions."), "muted"
        ),
        text(tr("Decided by the planner") if decided else "", "heading"),
        points(decided),
        *cards,
    )
