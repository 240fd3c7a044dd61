"""A project's sheet, in words: the dashboard and the report show the same."""

import numpy as np
import pandas as pd

from ugs_core.planning.designs.locks import locks
from ugs_core.planning.years import calendar_year
from ugs_core.present.contracts import year_words
from ugs_core.present.priority import has_priority
from ugs_core.present.tables.assets import owned_sentence
from ugs_core.present.tables.decisions import answer_sentence, site_sentence
from ugs_core.present.tables.funds import has_funds, paid_from
from ugs_core.present.tables.points import points_sentence
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, MONEY, WHOLE_SHARE, work_name
from ugs_core.questions.reasons.catchment import Catchment
from ugs_core.questions.reasons.explanation import Explanation
from ugs_core.questions.uncertainty.firmness import QUICK_SAMPLES, next_best
from ugs_core.utils.currency import roughly
from ugs_core.utils.errors import listing
from ugs_core.utils.language import counted, tr, translated

MOST_NAMED = 3


def project_facts(view: PlanView, site: int, key: str, drawn: Catchment, explanation: Explanation) -> dict[str, str]:
    """By heading. `key` is one project of the site, or "" for them all. What is not known yet is left out."""
    here = view.single_works[view.single_works["site"] == site]
    ours = here[here["project"] == key] if key else here
    name = view.sites["site_id"][site]
    locked = locks(view.result.setup.design_space.decided)
    decided = name in locked or f"{name}:{key}" in locked
    sure = "" if decided else _how_sure(explanation)  # a decision holds under any guess
    if len(ours) and view.by_contract:
        contract = view.projects[view.projects["site"] == site]
        is_required = view.result.setup.sites.required[site]
        facts = {
            tr("Suggested works"): _contract(view, here),
            tr("When"): _year_of(view, contract.iloc[0]),
            tr("Paid from"): paid_from(view).get(site, "") if has_funds(view) else "",
            tr("Who gains"): _who(view, contract, drawn),
            tr("Why it was chosen"): tr("You required it.") if is_required else _why(view, contract),
            tr("How sure we are"): "" if is_required or key else _how_firm(explanation),
            tr("Next best for the same money"): _next_best(view, site),
            tr("What would replace it"): _otherwise(view, site, explanation),
        }
    elif len(ours):
        facts = {
            tr("What is built"): _works(view, ours, here.drop(ours.index)),
            tr("When"): _when(view, ours, explanation),
            tr("Who gains"): _who(view, ours, drawn),
            tr("Why it was chosen"): _why(view, ours),
            tr("How sure we are"): sure,
            tr("What would replace it"): _otherwise(view, site, explanation),
        }
    else:
        facts = {
            tr("In this plan"): site_sentence(view, view.sites.loc[site]),
            tr("Why not"): tr("You ruled it out.") if decided else _otherwise(view, site, explanation),
            tr("If you allowed it"): _otherwise(view, site, explanation) if decided else "",
            tr("How sure we are"): sure,
        }
    facts[tr("Its points")] = points_sentence(view, site)
    facts[tr("What it has")] = owned_sentence(view, site)
    notes = [row.note for row in view.result.setup.design_space.decided.decisions if row.park == name]
    facts[tr("Your note")] = " ".join(dict.fromkeys(filter(None, notes)))
    return {heading: text for heading, text in facts.items() if text}


def _works(view: PlanView, ours: pd.DataFrame, others: pd.DataFrame) -> str:
    currency = view.currency
    lines = [
        tr(
            "{work} (rank {rank}): {capital}.",
            work=row.work,
            rank=COUNT(row.rank),
            capital=MONEY(row.capital, currency),
        )
        for row in ours.itertuples()
    ]
    lines += _cautions(view, ours)
    if len(others):
        ranked = (tr("{work} (rank {rank})", work=row.work, rank=COUNT(row.rank)) for row in others.itertuples())
        lines.append(tr("Also planned here: {list}.", list=listing(ranked)))
    return " ".join(lines)


def _contract(view: PlanView, works: pd.DataFrame) -> str:
    contract = tr(
        "{works}: about {capital}.",
        works=view.sites["work"][works["site"].iloc[0]],
        capital=MONEY(works["capital"].sum(), view.currency),
    )
    scenario = view.result.scenario
    included = [tr("That includes fees and the set-up.")] * bool(scenario.fees and scenario.setup_cost)
    return " ".join([contract, *included, *_cautions(view, works)])


def _year_of(view: PlanView, contract: pd.Series) -> str:
    when = year_words(contract["year"], view)
    return (
        tr("{when}, as you promised.", when=when)
        if view.result.setup.design_space.promised_years[contract["site"]]
        else f"{when}."
    )


def _next_best(view: PlanView, site: int) -> str:
    other = next_best(view.outcome, site)
    if other is None:
        return tr("No other works fit here for that money.")
    design_space = view.result.setup.design_space
    return tr(
        "{works}, for {cost}: {part} of the gain.",
        works=work_name(design_space.site_options[site].work(other.design), design_space.project_names),
        cost=MONEY(other.cost, view.currency),
        part=WHOLE_SHARE(other.part_of_the_gain),
    )


def _how_firm(explanation: Explanation) -> str:
    if explanation.times_chosen is None:
        return ""
    text = tr(
        "Under other guesses, the park is funded in {times} of {samples} plans, and has just these works in {same}.",
        times=explanation.times_chosen,
        samples=QUICK_SAMPLES,
        same=explanation.times_the_same,
    )
    return text + _if_close(explanation.times_chosen)


def _cautions(view: PlanView, ours: pd.DataFrame) -> list[str]:
    lines = []
    currency = view.currency
    catalogue = view.result.scenario.catalogue
    if any(key in catalogue and catalogue[key].works == "renewal" for key in ours["project"]):
        lines.append(tr("A renewal is a general refit of what the park has."))
    doubts = pd.Series(
        map(view.result.setup.design_space.doubt_about, ours["site"], ours["project"]), ours.index, "str"
    )
    for work, doubt in zip(ours["work"][doubts != ""], doubts[doubts != ""], strict=True):
        lines.append(
            tr("Check on site: by our assumptions, {reason} ({work}).", reason=translated(doubt), work=work.lower())
        )
    if len(unsure := ours["work"][ours["check_on_site"] & (doubts == "")]):
        named = listing(unsure.str.lower())
        lines.append(tr("Check on site: the data cannot rule out that it has this already ({list}).", list=named))
    if upkeep := ours["upkeep"].sum():
        amounts = {"upkeep": MONEY(upkeep, currency), "cost": MONEY(ours["cost"].sum(), currency)}
        lines.append(tr("With {upkeep} of added upkeep over the plan, that is {cost}.", **amounts))
    return lines


def _when(view: PlanView, ours: pd.DataFrame, explanation: Explanation) -> str:
    if explanation.years is None:
        return ""
    years = [explanation.years[key] for key in ours["project"]]
    scenario = view.result.scenario
    if not all(years):
        return tr("It does not fit in any year's money.")
    named = listing(sorted({calendar_year(year, scenario) for year in years}))
    if scenario.first_year:
        return tr("In {list}.", list=named)
    return counted(
        len(set(years)), "Year {list} of {years}.", "Years {list} of {years}.", list=named, years=scenario.years
    )


def _who(view: PlanView, ours: pd.DataFrame, drawn: Catchment) -> str:
    """The total is that of the ranked list, shared out as the site's own gain is."""
    gain = ours["gain"].sum()
    parts = drawn.gained / (drawn.gained.sum() or 1)
    children, _, seniors = parts.sum(axis=0) * gain
    text = tr(
        "{gain} more residents are expected to visit a park, including {children} and {seniors}.",
        gain=view.people(gain),
        children=counted(children, "{people} child", "{people} children", people=view.people(children)),
        seniors=counted(seniors, "{people} senior", "{people} seniors", people=view.people(seniors)),
    )
    if np.isfinite(rank := view.result.setup.deprivation).any():
        deprived = WHOLE_SHARE(parts[rank >= 0.8].sum())
        text += " " + tr("Of them, {deprived} are in the city's most deprived fifth.", deprived=deprived)
    points = view.result.setup.points
    if points is not None and has_priority(view.result):
        text += " " + tr("Priority residents: {people}.", people=view.people(parts[points.is_priority].sum() * gain))
    return text


def _why(view: PlanView, ours: pd.DataFrame) -> str:
    first = ours.iloc[0]
    locked = locks(view.result.setup.design_space.decided)
    if first["site_id"] in locked or f"{first['site_id']}:{first['project']}" in locked:
        return tr("You required it.")
    due = view.assets.due
    if view.result.scenario.replacement == "first" and due["replaced"][due["site"] == first["site"]].count():
        return tr("It replaces what is due, which comes before anything new.")
    if (covered := ours["up_to_standard"].sum()) > 0:
        return tr("It brings {covered} people up to the standard.", covered=COUNT(covered))
    if not first["cost"] > 0:
        return tr("It costs nothing.")
    rivals = view.projects[view.projects["borough"] == first["borough"]]
    rounded = roughly if view.by_contract else float
    each, usual = (
        MONEY(rounded(money / max(people, 1e-9)), view.currency)
        for money, people in ((first["cost"], first["gain"]), (rivals["cost"].sum(), rivals["gain"].sum()))
    )
    return tr(
        "{work}: number {place:,} of {count:,} for value in {borough}. It costs {cost} for each resident gained, "
        "against {average_cost} on average there.",
        work=first["work"],
        place=(rivals["rank"] <= first["rank"]).sum(),
        count=len(rivals),
        cost=each,
        average_cost=usual,
        borough=first["borough"],
    )


def _how_sure(explanation: Explanation) -> str:
    if (times := explanation.times_chosen) is None:
        return ""
    text = tr(
        "It is chosen in {times} of {samples} plans made under other guesses.", times=times, samples=QUICK_SAMPLES
    )
    return text + _if_close(times)


def _if_close(times: int) -> str:
    is_close = 0.2 * QUICK_SAMPLES < times < 0.8 * QUICK_SAMPLES
    return " " + tr("That is a close call, for local knowledge to settle.") if is_close else ""


def _otherwise(view: PlanView, site: int, explanation: Explanation) -> str:
    if (answer := explanation.answer) is None:
        return ""
    changes = answer.changes.drop(site, errors="ignore")
    moved = (changes["cost_change"] * (1 if answer.chosen else -1)).loc[lambda money: money > 0]
    sites = moved.sort_values(ascending=False).index
    designs = changes["design_otherwise" if answer.chosen else "design"][sites]
    works = zip(view.sites["title"][sites], view.result.setup.design_space.work(sites, designs), strict=True)
    project_names = view.result.setup.design_space.project_names
    named = listing((f"{title} ({work_name(work, project_names)})" for title, work in works), MOST_NAMED)
    if not named:
        return answer_sentence(answer, view)
    money = (
        tr("The money would go to {list}.", list=named)
        if answer.chosen
        else tr("The money would come from {list}.", list=named)
    )
    return f"{money} {answer_sentence(answer, view)}"
