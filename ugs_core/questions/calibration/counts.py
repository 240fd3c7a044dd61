"""Matching counts of visitors per park to a city."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ugs_core.model.likelihood import Choices, Counts
from ugs_core.model.people import People
from ugs_core.planning.setup import Setup
from ugs_core.questions.calibration.choice_sets import as_places, choices_of
from ugs_core.questions.calibration.evidence import STRAY_PART, Matched, at_known_parks
from ugs_core.settings.fields import AGES
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import tr

COUNTS_REACH = 5000.0


def match_counts(setup: Setup, table: pd.DataFrame) -> list[Matched]:
    """Match the counts to the city within the plan's reach and within a far wider one, and return the usable versions.

    Both are tried because counts do not show how far people came.
    """
    table, notes = at_known_parks(setup, table, blank_allowed=False)
    observed = table.groupby("site")["visitors"].sum()
    if len(observed) < len(table):
        notes.append(
            tr(
                "{count:,} rows were added up into counts at {parks:,} parks. If they are flows, name the column of "
                "homes demand_id or zone, with values that the city's demand has.",
                count=len(table),
                parks=len(observed),
            )
        )
    people = setup.static.people
    homes = pd.DataFrame(people.count + 1e-9, columns=AGES).assign(origin=0, x=people.xy[:, 0], y=people.xy[:, 1])
    places, _, grouped = as_places(setup, homes.assign(point=homes.index), COUNTS_REACH)
    wide = tr(
        "Counts do not say where visitors live. They fit best with everyone within {metres:,.0f} m, as used.",
        metres=COUNTS_REACH,
    )
    near = tr("Counts cannot tell who came from beyond the reach: every visitor is taken to live within it.")
    versions = [
        _counted(setup, choices_of(setup, people, None), people, observed, [*notes, near]),
        _counted(setup, choices_of(setup, places, COUNTS_REACH), places, observed, [*notes, wide, *grouped]),
    ]
    usable = [version for version in versions if len(version.observed) > 1 and version.observed.sum()]
    if not usable:
        raise InputError(
            tr("Counts need at least two parks with residents in reach, and some visitors. Add more parks.")
        )
    most = max(version.observed.sum() for version in usable)
    return [version for version in usable if version.observed.sum() >= (1 - STRAY_PART) * most]


def _counted(setup: Setup, choices: Choices, people: People, observed: pd.Series, notes: list[str]) -> Matched:
    entries = np.arange(len(choices.site))
    shape = (len(setup.design_space.ids), len(choices.site) + choices.rows)
    visitors = csr_array((people.count.ravel()[choices.row], (choices.site, entries)), shape)
    reached = visitors.sum(axis=1)[observed.index] > 1e-3
    if not reached.all():
        notes.append(
            tr(
                "Left out, as nobody lives within their reach: {list}, with {observed:,.0f} visitors.",
                list=listing(setup.design_space.ids[observed.index[~reached]]),
                observed=observed[~reached].sum(),
            )
        )
    observed = observed[reached]
    return Matched(Counts(choices, visitors[observed.index.to_numpy()], observed.to_numpy(float)), observed, notes)
