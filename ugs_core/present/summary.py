"""A plan in a few figures and sentences."""

from dataclasses import dataclass

from ugs_core.city.city import City
from ugs_core.planning.results.result import Result
from ugs_core.present.view import View
from ugs_core.present.words import COUNT, FINE_SHARE, GAP, MONEY, SHARE, counted, escape


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    beside: str
    meaning: str


def headline_figures(view: View) -> list[Figure]:
    total, currency = view.summary, view.city.currency
    return [
        Figure(
            "Residents expected to visit a park",
            SHARE(total["share"]),
            f"{SHARE(total['share_today'])} {view.before} ({SHARE.change(total['share'] - total['share_today'])})",
            "It comes from a model of visits, not from counts.",
        ),
        _standard_figure(view)
        if view.for_standard or view.result.scenario.standard != "ten_minute"
        else Figure(
            "People with no park in reach",
            COUNT(total["unserved"]),
            f"{COUNT(total['unserved_today'])} {view.before} "
            f"({COUNT.change(total['unserved'] - total['unserved_today'])})",
            "Residents with no park within the walking reach of their age group.",
        ),
        Figure(
            "Money spent",
            MONEY(total["spent"], currency),
            f"of {MONEY(total['budget'], currency)} over {counted(view.result.scenario.years, 'year')}",
            "Upkeep of every park, plus improvements and new parks."
            if view.result.scenario.upkeep_in_budget
            else "Projects and the upkeep that they add. Today's upkeep, "
            f"{MONEY(view.sites['upkeep_today'].sum(), currency)}, is paid apart.",
        ),
        Figure(
            "Projects",
            counted(total["new_parks"], "new park"),
            f"and {COUNT(total['improved_parks'])} improved, for {MONEY(view.sites['extra_cost'].sum(), currency)}",
            f"{counted(len(view.projects), 'project')} in all. Their cost is on top of today's upkeep.",
        ),
    ]


def figures_html(figures: list[Figure]) -> str:
    cards = "".join(
        f'<div class="ugs-figure" title="{escape(figure.meaning)}"><span>{escape(figure.label)}</span>'
        f"<b>{escape(figure.value)}</b><span>{escape(figure.beside)}</span></div>"
        for figure in figures
    )
    return f'<div class="ugs-figures">{cards}</div>'


def proof(view: View) -> str:
    """How sure we are that no better plan exists."""
    status, together = view.summary["status"], view.outcome.city_plan
    measure = "gap" if view.result.scenario.gap_of_gain is None else "gap_of_gain"
    size, beaten, each = view.boroughs[measure].max(), "no other plan for a borough", "each borough's plan"
    if together is not None:
        size = view.summary[measure] if len(view.boroughs) == len(view.city.boroughs) else getattr(together, measure)
        beaten, each = "no split of the budget and choice of projects", "the city's plan"
    gap = GAP(size) if measure == "gap" else f"{FINE_SHARE(size)} of the gain"
    if view.for_standard:
        gap += ", in people brought up to the standard" + " for its part of the money" * (
            view.result.scenario.standard_money < 1
        )
    elif status != "scored" and (level := view.result.scenario.demand) != "points":
        gap += f", with homes grouped into {level}; planning on every home may do better"
    return {
        "optimal": f"Proven: {beaten} does better by more than {gap}.",
        "provisional": f"Provisional: {each} is short of the best possible by at most {gap}.",
        "time_limit": f"Time ran out: {each} is short of the best possible by at most {gap}.",
        "bounded": f"With neighbouring homes merged, {each} is short of the best possible by at most {gap}.",
        "scored": "Scored, not solved.",
    }[status]


def weakest_proof(result: Result, on_view: str) -> str:
    """That of the allocation on view, unless another is not proven yet."""
    views = [View.of(result, name) for name in (on_view, *result.outcomes)]
    weak = next((view for view in views if view.summary["status"] != "optimal"), views[0])
    return proof(weak) if weak.allocation == views[0].allocation else f"{weak.name} split. {proof(weak)}"


def credit_line(city: City) -> str:
    named = (
        f"{source.publisher} ({source.licence})".removesuffix(" ()") for source in city.sources if source.publisher
    )
    return f"Data: {text}." if (text := "; ".join(dict.fromkeys(named))) else ""


def borough_sentence(view: View, borough: int) -> str:
    row, currency = view.boroughs.loc[borough], view.city.currency
    sites = view.sites[view.sites["borough"] == row["borough"]]
    upkeep, inside = MONEY(sites["upkeep_today"].sum(), currency), view.result.scenario.upkeep_in_budget
    return (
        f"Residents expected to visit a park: {SHARE(row['share_today'])} {view.before}, {SHARE(row['share'])} "
        "planned. "
        f"Of a budget of {MONEY(row['budget'], currency)}, "
        + f"{upkeep} keeps its parks as they are and "
        * inside
        + f"{MONEY(sites['extra_cost'].sum(), currency)} goes to projects: "
        f"{counted(row['new_parks'], 'new park')} and {COUNT(row['improved_parks'])} improved."
        + f" Today's upkeep, {upkeep}, is paid apart."
        * (not inside)
    )


def budget_sentences(result: Result) -> list[str]:
    table, scenario, currency = result.budgets, result.scenario, result.city.currency
    moved = (table["fair"] - table["baseline"]).round()
    effect = (
        f"That moves {MONEY(moved.clip(lower=0).sum(), currency)} from {counted((moved < 0).sum(), 'borough')} "
        f"to {(moved > 0).sum()}."
        if moved.any()
        else "Here no money moves: the table says what holds each borough."
    )
    floor = ", or the minimum that keeps a borough's parks open if that is more"
    if not scenario.upkeep_in_budget:
        floor = f", for projects. Today's upkeep, {MONEY(table['upkeep'].sum(), currency)}, is paid apart"
    return [
        f"Baseline: {MONEY(scenario.per_capita, currency)} per resident per year for "
        f"{counted(scenario.years, 'year')}{floor}. In all, {MONEY(table['baseline'].sum(), currency)}.",
        "Fair: the same total goes first to the boroughs of highest priority (ρ), each within "
        f"{SHARE(scenario.delta)} of its "
        f"baseline. {effect}",
        "The rule is all or nothing: only the order of ρ counts, so a small change in ρ can move a lot of money.",
    ]


def _standard_figure(view: View) -> Figure:
    standard, (before, after) = (
        view.result.scenario.chosen_standard,
        view.summary[["meets_standard_today", "meets_standard"]],
    )
    return Figure(
        standard.name, SHARE(after), f"{SHARE(before)} {view.before} ({SHARE.change(after - before)})", str(standard)
    )
