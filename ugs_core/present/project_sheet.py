"""A project's sheet, in words: the dashboard and the report show the same."""

import numpy as np
import pandas as pd

from ugs_core.basics.errors import listing
from ugs_core.basics.language import counted, tr
from ugs_core.planning.ground import deprivation_rank
from ugs_core.planning.offering.locks import locks
from ugs_core.present.tables.decisions import answer_sentence, site_sentence
from ugs_core.present.view import View
from ugs_core.present.words import COUNT, MONEY, WHOLE_SHARE, work_name
from ugs_core.questions.catchment import Catchment
from ugs_core.questions.story import QUICK_SAMPLES, Story

MOST_NAMED = 3


def project_facts(view: View, site: int, key: str, drawn: Catchment, story: Story) -> dict[str, str]:
    """By heading. `key` is one project of the site, or "" for them all. What is not known yet is left out."""
    here = view.projects[view.projects["site"] == site]
    ours = here[here["project"] == key] if key else here
    name, locked = view.sites["site_id"][site], locks(view.result.scenario)
    decided = name in locked or f"{name}:{key}" in locked
    sure = "" if decided else _how_sure(story)  # a decision holds under any guess
    if len(ours):
        facts = {
            tr("What is built"): _works(view, ours, here.drop(ours.index)),
            tr("When"): _when(view, ours, story),
            tr("Who gains"): _who(view, ours, drawn),
            tr("Why it was chosen"): _why(view, ours),
            tr("How sure we are"): sure,
            tr("What would replace it"): _otherwise(view, site, story),
        }
    else:
        facts = {
            tr("In this plan"): site_sentence(view, view.sites.loc[site]),
            tr("Why not"): tr("You ruled it out.") if decided else _otherwise(view, site, story),
            tr("If you allowed it"): _otherwise(view, site, story) if decided else "",
            tr("How sure we are"): sure,
        }
    return {heading: text for heading, text in facts.items() if text}


def _works(view: View, ours: pd.DataFrame, others: pd.DataFrame) -> str:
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
    catalogue = view.result.scenario.catalogue
    if any(key in catalogue and catalogue[key].works == "renewal" for key in ours["project"]):
        lines.append(tr("A renewal is a general refit of what the park has."))
    if len(unsure := ours["work"][ours["check_on_site"]]):
        named = listing(unsure.str.lower())
        lines.append(tr("Check on site: the data cannot rule out that it has this already ({named}).", named=named))
    if upkeep := ours["upkeep"].sum():
        amounts = {"upkeep": MONEY(upkeep, currency), "cost": MONEY(ours["cost"].sum(), currency)}
        lines.append(tr("With {upkeep} of added upkeep over the plan, that is {cost}.", **amounts))
    if len(others):
        ranked = (tr("{work} (rank {rank})", work=row.work, rank=COUNT(row.rank)) for row in others.itertuples())
        lines.append(tr("Also planned here: {named}.", named=listing(ranked)))
    return " ".join(lines)


def _when(view: View, ours: pd.DataFrame, story: Story) -> str:
    if story.years is None:
        return ""
    years, scenario = [story.years[key] for key in ours["project"]], view.result.scenario
    if not all(years):
        return tr("It does not fit in any year's money.")
    named = listing(sorted({year + (scenario.first_year or 1) - 1 for year in years}))
    if scenario.first_year:
        return tr("In {named}.", named=named)
    return counted(
        len(set(years)), "Year {named} of {years}.", "Years {named} of {years}.", named=named, years=scenario.years
    )


def _who(view: View, ours: pd.DataFrame, drawn: Catchment) -> str:
    """The total is that of the ranked list, shared out as the site's own gain is."""
    gain, parts = ours["gain"].sum(), drawn.gained / (drawn.gained.sum() or 1)
    children, _, seniors = parts.sum(axis=0) * gain
    text = tr(
        "{gain} more residents are expected to visit a park, including {children} children and {seniors} seniors.",
        gain=COUNT(gain),
        children=COUNT(children),
        seniors=COUNT(seniors),
    )
    if np.isfinite(rank := deprivation_rank(view.city, view.result.scenario.deprivation)).any():
        deprived = WHOLE_SHARE(parts[rank >= 0.8].sum())
        text += " " + tr("Of them, {deprived} are in the city's most deprived fifth.", deprived=deprived)
    return text


def _why(view: View, ours: pd.DataFrame) -> str:
    first, locked = ours.iloc[0], locks(view.result.scenario)
    if first["site_id"] in locked or f"{first['site_id']}:{first['project']}" in locked:
        return tr("You required it.")
    if (covered := ours["up_to_standard"].sum()) > 0:
        return tr("It brings {covered} people up to the standard.", covered=COUNT(covered))
    if not first["cost"] > 0:
        return tr("It costs nothing.")
    rivals = view.projects[view.projects["borough"] == first["borough"]]
    each, usual = (
        MONEY(money / max(people, 1e-9), view.currency)
        for money, people in ((first["cost"], first["gain"]), (rivals["cost"].sum(), rivals["gain"].sum()))
    )
    return tr(
        "{work}: number {place:,} of {count:,} for value in {borough}. It costs {each} for each resident gained, "
        "against {usual} on average there.",
        work=first["work"],
        place=(rivals["rank"] <= first["rank"]).sum(),
        count=len(rivals),
        each=each,
        usual=usual,
        borough=first["borough"],
    )


def _how_sure(story: Story) -> str:
    if (times := story.times_chosen) is None:
        return ""
    text = tr(
        "It is chosen in {times} of {quick_samples} plans made under other guesses.",
        times=times,
        quick_samples=QUICK_SAMPLES,
    )
    if 0.2 * QUICK_SAMPLES < times < 0.8 * QUICK_SAMPLES:
        text += " " + tr("That is a close call, for local knowledge to settle.")
    return text


def _otherwise(view: View, site: int, story: Story) -> str:
    if (answer := story.answer) is None:
        return ""
    changes = answer.changes.drop(site, errors="ignore")
    moved = (changes["cost_change"] * (1 if answer.chosen else -1)).loc[lambda money: money > 0]
    sites = moved.sort_values(ascending=False).index
    designs = changes["design_otherwise" if answer.chosen else "design"][sites]
    works = zip(view.sites["title"][sites], view.result.setup.offer.work(sites, designs), strict=True)
    if not (named := listing((f"{title} ({work_name(work)})" for title, work in works), MOST_NAMED)):
        return answer_sentence(answer, view)
    money = (
        tr("The money would go to {named}.", named=named)
        if answer.chosen
        else tr("The money would come from {named}.", named=named)
    )
    return f"{money} {answer_sentence(answer, view)}"
