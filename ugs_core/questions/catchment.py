"""The homes that one site serves."""

from dataclasses import dataclass

import numpy as np

from ugs_core.basics.arrays import Bools, Floats
from ugs_core.model.scoring import score_access
from ugs_core.planning.results.outcome import Outcome

CORE = 0.9  # of a site's visitors


@dataclass(frozen=True, eq=False)
class Catchment:
    chance: Floats  # by demand point, of visiting this site
    core: Bools  # the homes that send most of its visitors
    gained: Floats  # [point, age] the visitors to any park that its projects add, given all the others


def catchment(outcome: Outcome, site: int, key: str = "") -> Catchment:
    """Of a site that is not built, as it would be at its plainest. With a `key`, the gain is that one project's."""
    visits, designs, menu = outcome.setup.visits, outcome.designs.copy(), outcome.setup.offer.menus[site]
    people, others = visits.people.count, set(menu.projects[designs[site]]) - {key} if key else ()
    designs[site] = max(designs[site], 1)
    access = score_access(visits, designs)
    own = access.appeal * (np.arange(len(designs)) == site)[:, None]
    visitors = (people * (visits.nearness @ own.ravel()).reshape(people.shape) * (1 - access.share)).sum(axis=1)
    chance = visitors / np.maximum(people.sum(axis=1), 1e-9)
    keenest = np.argsort(-chance)
    core = np.isin(np.arange(len(chance)), keenest[np.cumsum(visitors[keenest]) < CORE * visitors.sum()])
    designs[site] = menu.design_with(others) or visits.sites.today[site]
    return Catchment(chance, core, people * (access.share - score_access(visits, designs).share))
