"""A plan in a few figures and sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ugs_core.city.city import City
from ugs_core.planning.money import at_borrowed_prices
from ugs_core.planning.results.result import Result
from ugs_core.present.captions import per_resident
from ugs_core.present.contracts import past_the_limit_sentence, pooled_past_the_limit, range_words
from ugs_core.present.priority import has_priority, priority_gained, priority_meaning
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, GROWTH, HECTARES, METRES, MONEY, ROUGH_MONEY, SHARE, escape
from ugs_core.present.worth import (
    amenity_words,
    cost_of_a_visit,
    cost_range_words,
    delivered,
    near_words,
    visit_cost_assumptions,
)
from ugs_core.questions.money.worth import five_minutes
from ugs_core.utils.language import counted, tr, translated

SAME_BUDGET = 1  # two budgets that differ by less are the same


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    beside: str
    meaning: str
    assumptions: tuple[str, ...] = ()  # a click away


def headline_figures(view: PlanView, borough: int | None = None) -> list[Figure]:
    """A capital plan leads with the figures that need no model. Any other leads with who is expected to visit."""
    if not view.by_contract or not view.result.scenario.catalogue:
        return [figure(view, borough) for figure in (share_figure, _standard, _money, _projects)]
    first = _standard if view.for_standard else _near_works
    figures = (figure(view, borough) for figure in (first, _parks, _money, _visit_cost, share_figure))
    return [figure for figure in figures if figure is not None]


def _totals(view: PlanView, borough: int | None) -> pd.Series:
    return view.summary if borough is None else view.boroughs.loc[borough]


def _within(view: PlanView, table: pd.DataFrame, borough: int | None) -> pd.DataFrame:
    return table if borough is None else table[table["borough"] == view.boroughs["borough"][borough]]


def share_figure(view: PlanView, borough: int | None = None) -> Figure:
    total = _totals(view, borough)
    gained = view.people.change((total["share"] - total["share_today"]) * total["population"])
    before = {"before": view.before, "share_today": SHARE(total["share_today"]), "gained": gained}
    beside = tr("{before}: {share_today} ({gained} people)", **before)
    meaning = tr(
        "The share of residents, from a model of visits and not from counts. It weighs how near, how large and how "
        "well equipped their parks are. It serves to compare plans, and does not say how often people go."
    )
    if span := range_words(view, borough):
        beside = tr("{before}: {share_today} ({gained} people; from {range})", range=span, **before)
        meaning += " " + tr("The range has every effect at the low end of what we would believe, or at the high end.")
    if has_priority(view.result):
        beside += "; " + tr("{gained} priority residents", gained=view.people.change(priority_gained(view, borough)))
        meaning += " " + priority_meaning(view.result.setup)
    label = tr("Expected to visit a park") if borough is None else tr("Expected to visit, in this borough")
    if (now := view.share_now(borough)) is not None:
        label = tr("{label} (today {now})", label=label, now=SHARE(now))
        meaning += " " + tr("With nothing done, the amenities that are due stop counting.")
    return Figure(label, SHARE(total["share"]), beside, meaning)


def _standard(view: PlanView, borough: int | None) -> Figure:
    total = _totals(view, borough)
    standard = view.result.scenario.chosen_standard
    return Figure(
        translated(standard.name),
        SHARE(total["meets_standard"]),
        tr("{title}: {text}", title=view.before, text=SHARE(total["meets_standard_today"])),
        tr("{chosen_standard} It counts who lives near enough, whether or not they go.", chosen_standard=standard),
    )


def _money(view: PlanView, borough: int | None) -> Figure:
    total = _totals(view, borough)
    currency = view.currency
    scenario = view.result.scenario
    upkeep = MONEY(_within(view, view.sites, borough)["upkeep_today"].sum(), currency)
    funds = view.outcome.setup.funds
    money = total["budget"] + (funds.amount.sum() if funds and borough is None else total.get("from_funds", 0))
    if scenario.upkeep_in_budget:
        meaning = tr("Projects, and {upkeep} to keep every park as it is.", upkeep=upkeep)
    else:
        meaning = tr("Projects and the upkeep that they add. Today's upkeep, {upkeep}, is paid apart.", upkeep=upkeep)
    return Figure(
        tr("Spent, at Montreal's prices") if at_borrowed_prices(view.city, scenario) else tr("Money spent"),
        MONEY(total["spent"], currency),
        counted(
            scenario.years, "of {budget} over {n} year", "of {budget} over {n} years", budget=MONEY(money, currency)
        )
        + "".join(f"; {words}" for words in (*_parts_of_the_money(total, currency), *_past_the_limit(view, borough))),
        f"{meaning} {past_the_limit_sentence(view)}".strip(),
    )


def _past_the_limit(view: PlanView, borough: int | None) -> Iterator[str]:
    past = pooled_past_the_limit(view)
    if borough is None and len(past):
        yield counted(
            len(past),
            "pooling takes {n} borough past the {delta} limit",
            "pooling takes {n} boroughs past the {delta} limit",
            delta=SHARE(view.result.scenario.delta),
        )
    elif borough in past.index:
        yield tr("{change} on its baseline, after pooling", change=GROWTH(past[borough]))


def _projects(view: PlanView, borough: int | None) -> Figure:
    extra_cost = _within(view, view.sites, borough)["extra_cost"].sum()
    sites = view.outcome.projects["site"]  # not the ranked list, which is slow to make
    sites = sites[sites.isin(_within(view, view.sites, borough).index)]
    return Figure(
        tr("Contracts") if view.by_contract else tr("Projects"),
        COUNT(sites.nunique() if view.by_contract else len(sites)),
        works_phrase(_totals(view, borough)),
        tr("They cost {extra_cost} on top of today's upkeep.", extra_cost=MONEY(extra_cost, view.currency)),
    )


def _near_works(view: PlanView, borough: int | None) -> Figure:
    done = delivered(view, borough)
    return Figure(
        tr("Residents near works"),
        COUNT(done.near_works),
        near_words(done),
        tr(
            "The residents within a five-minute walk ({metres}) of a park that is improved or built. It counts who "
            "lives near, whether or not they go.",
            metres=METRES(five_minutes(view.result.scenario)),
        ),
    )


def _parks(view: PlanView, borough: int | None) -> Figure:
    done = delivered(view, borough)
    return Figure(
        tr("Parks with works"),
        COUNT(done.improved_parks + done.new_parks),
        f"{amenity_words(done)}; {HECTARES(done.hectares)}",
        tr(
            "{works}, with one contract each. The area is that of the whole parks, of which {new} is new.",
            works=works_phrase(_totals(view, borough)),
            new=HECTARES(done.new_hectares),
        ),
    )


def _visit_cost(view: PlanView, borough: int | None) -> Figure | None:
    cost = cost_of_a_visit(view, borough)
    if cost is None:
        return None
    return Figure(
        tr("Cost per new visit"),
        cost_range_words(cost, view.currency),
        tr("Our guess: {cost}. Value of a day out: USD 3.90 to 11.71", cost=ROUGH_MONEY(cost.middle, view.currency)),
        tr("Over the life of the works, from a model of visits and not from counts."),
        tuple(visit_cost_assumptions(view, borough)),
    )


def _parts_of_the_money(row: pd.Series, currency: str) -> Iterator[str]:
    if row.get("from_funds"):
        yield tr("{money} paid by funds", money=MONEY(row["from_funds"], currency))
    if row.get("held_back"):
        yield tr("{money} held back", money=MONEY(row["held_back"], currency))


def works_phrase(row: pd.Series) -> str:
    improved = counted(row["improved_parks"], "{n} park improved", "{n} parks improved")
    return f"{improved}, " + counted(row["new_parks"], "{n} new park", "{n} new parks")


def figures_html(figures: list[Figure]) -> str:
    return f'<div class="ugs-figures">{"".join(map(_card, figures))}</div>'


def _card(shown: Figure) -> str:
    label = f"<span>{escape(shown.label)}</span>"
    if shown.assumptions:
        lines = "".join(f"<li>{escape(line)}</li>" for line in shown.assumptions)
        opener = f"<summary>{escape(shown.label)} <u>{escape(tr('How?'))}</u></summary>"
        label = f'<details title="">{opener}<ul>{lines}</ul></details>'
    return (
        f'<div class="ugs-figure" title="{escape(shown.meaning)}">{label}'
        f"<b>{escape(shown.value)}</b><span>{escape(shown.beside)}</span></div>"
    )


def credit_line(city: City) -> str:
    named = (
        f"{translated(source.publisher)} ({translated(source.licence)})".removesuffix(" ()")
        for source in city.sources
        if source.publisher
    )
    return tr("Data: {text}.", text=text) if (text := "; ".join(dict.fromkeys(named))) else ""


def borough_sentence(view: PlanView, borough: int) -> str:
    row = view.boroughs.loc[borough]
    currency = view.currency
    sites = view.sites[view.sites["borough"] == row["borough"]]
    upkeep, projects = (MONEY(sites[name].sum(), currency) for name in ("upkeep_today", "extra_cost"))
    shares = {name: SHARE(row[name]) for name in ("share_today", "share")}
    return " ".join(
        [
            tr(
                "The share of residents expected to visit a park is {share}, against {share_today} with nothing done.",
                **shares,
            )
            if view.result.setup.changes
            else tr(
                "The plan takes the share of residents expected to visit a park from {share_today} to {share}.",
                **shares,
            ),
            tr(
                "Of a budget of {budget}, projects take {projects}: {works}.",
                budget=MONEY(row["budget"] + row.get("from_funds", 0), currency),
                projects=projects,
                works="; ".join([works_phrase(row), *_parts_of_the_money(row, currency)]),
            ),
            tr("Keeping its parks as they are takes {upkeep}.", upkeep=upkeep)
            if view.result.scenario.upkeep_in_budget
            else tr("Today's upkeep, {upkeep}, is paid apart.", upkeep=upkeep),
        ]
    )


def final_budgets(result: Result) -> pd.DataFrame:
    """Return each borough's baseline and fair budgets as the plans have them, which is after any pooling."""
    budgets = result.budgets[["baseline", "fair"]]
    return budgets.assign(**{name: result.outcomes[name].budgets for name in budgets if name in result.outcomes})


def is_any_pooled(result: Result) -> bool:
    """Return whether pooling moved money under any split."""
    return any(outcome.moved is not None and outcome.moved.any() for outcome in result.outcomes.values())


def budget_sentences(result: Result) -> list[str]:
    table = result.budgets[result.setup.has_money]
    scenario = result.scenario
    currency = result.setup.currency
    if len(table) == 1:
        money = MONEY(table["baseline"].sum(), currency)
        return [tr("There is one budget, of {money} over the whole plan, so no split moves any money.", money=money)]
    final = final_budgets(result).loc[table.index]
    moved = final["fair"] - final["baseline"]
    moved = moved.where(moved.abs() > SAME_BUDGET, 0)
    effect = tr("Here no money moves: the table says what holds each borough.")
    if moved.any():
        values = {"money": MONEY(-moved.clip(upper=0).sum(), currency), "others": (moved > 0).sum()}
        effect = counted(
            (moved < 0).sum(),
            "In all, Fair moves {money} from {n} borough to {others}.",
            "In all, Fair moves {money} from {n} boroughs to {others}.",
            **values,
        )
    if is_any_pooled(result):
        effect = tr("What a borough cannot spend is then pooled, with no such limit. {effect}", effect=effect)
    floor = (
        tr("A borough gets more if it needs more to keep its parks open.")
        if scenario.upkeep_in_budget
        else tr("Today's upkeep, {upkeep}, is paid apart.", upkeep=MONEY(table["upkeep"].sum(), currency))
    )
    return [
        tr(
            "Baseline: {per_capita} per resident per year, or {baseline} over the whole plan. {floor}",
            per_capita=MONEY(per_resident(result), currency),
            baseline=MONEY(table["baseline"].sum(), currency),
            floor=floor,
        ),
        tr(
            "Fair: the same total goes first to the boroughs of highest priority (ρ), each within {delta} of its "
            "baseline. {effect}",
            delta=SHARE(scenario.delta),
            effect=effect,
        ),
        tr("The rule is all or nothing: only the order of ρ counts, so a small change in ρ can move a lot of money."),
    ]
