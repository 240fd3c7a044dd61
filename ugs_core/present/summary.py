"""A plan in a few figures and sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ugs_core.city.city import City
from ugs_core.planning.money import at_borrowed_prices
from ugs_core.planning.results.result import Result
from ugs_core.present.captions import per_resident
from ugs_core.present.contracts import range_words
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, MONEY, SHARE, escape
from ugs_core.utils.language import counted, tr, translated


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    beside: str
    meaning: str


def headline_figures(view: PlanView, borough: int | None = None) -> list[Figure]:
    """One measure leads: who is expected to visit. The standard beside it counts only who lives near."""
    total = view.summary
    sites = view.sites
    projects = view.projects
    if borough is not None:
        total = view.boroughs.loc[borough]
        sites, projects = (table[table["borough"] == total["borough"]] for table in (sites, projects))
    currency = view.currency
    scenario = view.result.scenario
    gained = view.people.change((total["share"] - total["share_today"]) * total["population"])
    upkeep = MONEY(sites["upkeep_today"].sum(), currency)
    before = {"before": view.before, "share_today": SHARE(total["share_today"]), "gained": gained}
    beside = tr("{before}: {share_today} ({gained} people)", **before)
    meaning = tr(
        "The share of residents, from a model of visits and not from counts. It weighs how near, how large and how "
        "well equipped their parks are. It serves to compare plans, and does not say how often people go."
    )
    if span := range_words(view, borough):
        beside = tr("{before}: {share_today} ({gained} people; from {range})", range=span, **before)
        meaning += " " + tr("The range has every effect at the low end of what we would believe, or at the high end.")
    label = tr("Expected to visit a park") if borough is None else tr("Expected to visit, in this borough")
    if (now := view.share_now(borough)) is not None:
        label = tr("{label} (today {now})", label=label, now=SHARE(now))
        meaning += " " + tr("With nothing done, the amenities that are due stop counting.")
    funds = view.outcome.setup.funds
    money = total["budget"] + (funds.amount.sum() if funds and borough is None else total.get("from_funds", 0))
    return [
        Figure(label, SHARE(total["share"]), beside, meaning),
        Figure(
            translated(scenario.chosen_standard.name),
            SHARE(total["meets_standard"]),
            tr("{title}: {text}", title=view.before, text=SHARE(total["meets_standard_today"])),
            tr(
                "{chosen_standard} It counts who lives near enough, whether or not they go.",
                chosen_standard=scenario.chosen_standard,
            ),
        ),
        Figure(
            tr("Spent, at Montreal's prices") if at_borrowed_prices(view.city, scenario) else tr("Money spent"),
            MONEY(total["spent"], currency),
            counted(
                scenario.years, "of {budget} over {n} year", "of {budget} over {n} years", budget=MONEY(money, currency)
            )
            + "".join(f"; {words}" for words in _parts_of_the_money(total, currency)),
            tr("Projects, and {upkeep} to keep every park as it is.", upkeep=upkeep)
            if scenario.upkeep_in_budget
            else tr("Projects and the upkeep that they add. Today's upkeep, {upkeep}, is paid apart.", upkeep=upkeep),
        ),
        Figure(
            tr("Contracts") if view.by_contract else tr("Projects"),
            COUNT(len(projects)),
            works_phrase(total),
            tr(
                "They cost {extra_cost} on top of today's upkeep.",
                extra_cost=MONEY(sites["extra_cost"].sum(), currency),
            ),
        ),
    ]


def _parts_of_the_money(row: pd.Series, currency: str) -> Iterator[str]:
    if row.get("from_funds"):
        yield tr("{money} paid by funds", money=MONEY(row["from_funds"], currency))
    if row.get("held_back"):
        yield tr("{money} held back", money=MONEY(row["held_back"], currency))


def works_phrase(row: pd.Series) -> str:
    improved = counted(row["improved_parks"], "{n} park improved", "{n} parks improved")
    return f"{improved}, " + counted(row["new_parks"], "{n} new park", "{n} new parks")


def figures_html(figures: list[Figure]) -> str:
    cards = "".join(
        f'<div class="ugs-figure" title="{escape(shown.meaning)}"><span>{escape(shown.label)}</span>'
        f"<b>{escape(shown.value)}</b><span>{escape(shown.beside)}</span></div>"
        for shown in figures
    )
    return f'<div class="ugs-figures">{cards}</div>'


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


def budget_sentences(result: Result) -> list[str]:
    table = result.budgets
    scenario = result.scenario
    currency = result.setup.currency
    moved = (table["fair"] - table["baseline"]).round()
    effect = tr("Here no money moves: the table says what holds each borough.")
    if moved.any():
        values = {"money": MONEY(moved.clip(lower=0).sum(), currency), "others": (moved > 0).sum()}
        effect = counted(
            (moved < 0).sum(),
            "That moves {money} from {n} borough to {others}.",
            "That moves {money} from {n} boroughs to {others}.",
            **values,
        )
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
