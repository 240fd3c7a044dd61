"""Why a plan gives a park nothing, in words."""

import numpy as np

from ugs_core.planning.designs.locks import locks
from ugs_core.planning.designs.obstacles import HAS_ONE, NOT_BUILT, NOT_DUE
from ugs_core.present.view import PlanView
from ugs_core.present.words import ROUGH_MONEY, work_name
from ugs_core.questions.rankings.left_out import LeftOutPark
from ugs_core.utils.errors import listing
from ugs_core.utils.language import tr, translated

SHARED = 0.8  # works that keep less of their gain beside the plan's serve the same residents


def why_left_out(view: PlanView, park: LeftOutPark) -> str:
    if park.works is None:
        return _why_no_works(view, park.site)
    design_space = view.result.setup.design_space
    borough = view.sites["borough"][park.site]
    rivals = view.projects[view.projects["borough"] == borough]
    each = park.works.cost / park.works.gain
    sentences = [
        tr(
            "{works} would cost about {cost} for each resident gained.",
            works=work_name(design_space.site_options[park.site].work(park.works.design), design_space.project_names),
            cost=ROUGH_MONEY(each, view.currency),
        )
    ]
    usual = rivals["cost"].sum() / rivals["gain"].sum() if rivals["gain"].sum() > 0 else np.inf
    if np.isfinite(usual):
        sentences.append(tr("The plan pays {cost} on average in its borough.", cost=ROUGH_MONEY(usual, view.currency)))
    if park.works.gain < SHARED * park.gain_alone:
        sentences.append(tr("Other works in the plan serve the same residents."))
    if each <= usual:
        sentences.append(_what_came_first(view, rivals["site"].tolist()))
    return " ".join(sentences)


def _what_came_first(view: PlanView, sites: list[int]) -> str:
    """For works of good value, beside these sites that have the borough's money."""
    if not sites:
        return tr("It does not fit in the money and the limits.")
    setup = view.result.setup
    is_bound = setup.sites.required if setup.urgency is None else setup.sites.required | setup.urgency.any(axis=1)
    if is_bound[sites].any():
        return tr("Promises or replacements come first there, and it does not fit beside the rest.")
    return tr("It does not fit in the money and the limits beside the plan's other works.")


def _why_no_works(view: PlanView, site: int) -> str:
    design_space = view.result.setup.design_space
    sites = design_space.sites
    if (sites.allowed & sites.has_works)[site].any():
        return tr("No works there would gain anybody, as no resident being planned for would use them.")
    name = str(design_space.ids[site])
    if any(name in (locked, locked.rpartition(":")[0]) for locked in locks(design_space.decided)):
        return tr("You ruled it out.")
    reasons = [
        design_space.obstacles[key][site]
        for key in design_space.site_options[site].names
        if key in design_space.obstacles
    ]
    reasons = [reason for reason in reasons if reason and reason not in (HAS_ONE, NOT_DUE, NOT_BUILT)] or reasons
    named = listing(map(translated, dict.fromkeys(filter(None, reasons))))
    return tr("It can take no works: {list}.", list=named) if named else tr("It has no other design.")
