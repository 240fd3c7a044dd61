"""Works in places that may be no park, until the user has said what they are."""

from collections.abc import Iterator, Mapping
from operator import attrgetter

import numpy as np

from ugs_core.city.layers.park_roles import ParkLabel, by_column, labels_of
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.setup import Setup
from ugs_core.utils.language import about_files, counted, tr


def about_types(setup: Setup, outcomes: Mapping[str, AllocationOutcome]) -> Iterator[str]:
    # Where a role bars works, a place still has its worn-out amenities replaced.
    role = attrgetter("cautious_role" if setup.scenario.needs_evidence else "role")
    unreviewed = [label for label in labels_of(setup.city) if label.said is None and role(label) == "works"]
    has_works = np.zeros(len(setup.sites.today), bool)
    for outcome in outcomes.values():
        has_works |= outcome.designs != setup.sites.today
    funded = set(setup.design_space.table["id"][has_works & setup.design_space.in_scope & ~setup.sites.required])

    def named(chosen: list[ParkLabel]) -> str:
        counts = {label: len(label.site_ids & funded) for label in chosen}
        return by_column(
            {
                label: counted(counts[label], "{label} ({n} park)", "{label} ({n} parks)", label=label.value)
                for label in sorted(filter(counts.get, counts), key=counts.__getitem__, reverse=True)
            }
        )

    advice = about_files(
        tr("`ugs check` lists the types, and city.toml says what each is."),
        tr("Say what each is under “What is a park”, on the Data page."),
    )
    if doubtful := named([label for label in unreviewed if label.guess not in (None, "works")]):
        yield tr(
            "Works are planned in places that by their labels are no parks, or take none: {list}. {advice}",
            list=doubtful,
            advice=advice,
        )
    if unplaced := named([label for label in unreviewed if label.is_unplaced]):
        yield tr(
            "Are these parks? Works are planned in places of a type or status that we do not recognise: {list}. "
            "{advice}",
            list=unplaced,
            advice=advice,
        )
