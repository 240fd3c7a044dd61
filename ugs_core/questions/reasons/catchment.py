"""The homes that one site serves."""

from dataclasses import dataclass

import numpy as np

from ugs_core.model.scoring import score_access
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.utils.arrays import Bools, Floats

CORE = 0.9  # of a site's visitors


@dataclass(frozen=True, eq=False)
class Catchment:
    chance: Floats  # by demand point, of visiting this site
    core: Bools  # the homes that send most of its visitors
    gained: Floats  # [point, age] the visitors to any park that its projects add, given all the others


def catchment(outcome: AllocationOutcome, site: int, key: str = "") -> Catchment:
    """Return one site's catchment. A site that is not built is taken at its plainest design.

    With a project's `key`, the gain is that project's alone.
    """
    visits = outcome.setup.visits
    people = visits.people.count
    designs = outcome.designs.copy()
    designs[site] = max(designs[site], 1)
    access = score_access(visits, designs)

    own_appeal = np.zeros(access.appeal.shape)
    own_appeal[site] = access.appeal[site]
    own_pull = (visits.nearness @ own_appeal.ravel()).reshape(people.shape)
    visitors = (people * own_pull * (1 - access.share)).sum(axis=1)
    chance = visitors / np.maximum(people.sum(axis=1), 1e-9)
    keenest_first = np.argsort(-chance)
    core = np.zeros(len(chance), bool)
    core[keenest_first] = np.cumsum(visitors[keenest_first]) < CORE * visitors.sum()

    options = outcome.setup.design_space.site_options[site]
    other_projects = set(options.done(outcome.designs[site])) - {key} if key else set()
    designs[site] = options.design_with(other_projects) or visits.sites.today[site]
    gained = people * (access.share - score_access(visits, designs).share)
    return Catchment(chance, core, gained)
