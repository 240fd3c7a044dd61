"""Warnings on what the city's records cannot show, and on promises that overrule our assumptions."""

from collections.abc import Iterator, Mapping

from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.setup import Setup
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.topics.projects import kind_name
from ugs_core.utils.errors import listing
from ugs_core.utils.language import about_files, tr, translated

TOP_OF_THE_LIST = 30
RARELY_RECORDED = 0.1
MOST_NAMED = 10


def about_records(setup: Setup) -> Iterator[str]:
    """Name the kinds that are left out for want of data, with the data that would bring them in."""
    withheld = {}
    unchecked = []
    for key, records in setup.design_space.amenities.items():
        kind = setup.scenario.catalogue[key]
        name = translated(kind_name(key, kind)).lower()
        if kind.offered and records.partial:
            recorded, parks = records.partial
            withheld[key] = tr("{name} (on record in {n:,} of {parks:,} parks)", name=name, n=recorded, parks=parks)
        elif kind.offered and not records.is_listed and kind.needs_data:
            withheld[key] = name
        elif kind.offered and not records.is_listed:
            unchecked.append(name)
    if withheld:
        data = tr("a full list of them")
        if "walking_loop" in withheld and setup.scenario.needs_evidence:
            data = tr("a full list of them (for loops, streets with their paths will do)")
        cure = about_files(
            tr("Add {data}, or name those whose list is full under `complete` in city.toml.", data=data),
            tr("On the Data page, add {data}, or say which lists are complete.", data=data),
        )
        yield tr(
            "These are not offered, because the data does not say which parks lack them: {list}. {advice}",
            list=listing(withheld.values(), MOST_NAMED),
            advice=cure,
        )
    if unchecked:
        yield tr(
            "The data lists none of these, so the plan takes it that no park has one: {list}. If some do, add them to "
            "the amenities.",
            list=listing(unchecked),
        )


def about_promised_sizes(outcomes: Mapping[str, AllocationOutcome]) -> str:
    """Name the promised works that are kept although they seem not to fit."""
    named = []
    for outcome in outcomes.values():
        design_space = outcome.setup.design_space
        projects = outcome.projects[(outcome.setup.sites.required & design_space.in_scope)[outcome.projects["site"]]]
        for site, key, work in projects[["site", "project", "work"]].itertuples(index=False):
            if doubt := design_space.doubt_about(site, key):
                kind = translated(design_space.project_names[work]).lower()
                named.append(
                    tr("{title}: {text}", title=f"{design_space.called(site)}, {kind}", text=translated(doubt))
                )
    named = list(dict.fromkeys(named))
    if not named:
        return ""
    return tr(
        "These promises are kept, although by the sizes that we assume they may not fit. Check on site. {list}.",
        list="; ".join(named[:MOST_NAMED]) + "; …" * (len(named) > MOST_NAMED),
    )


def about_the_leading_kind(setup: Setup, outcomes: Mapping[str, AllocationOutcome]) -> str:
    """An amenity that the data seldom records looks missing everywhere, unless the scenario needs evidence."""
    first = next((outcome.ranked[:TOP_OF_THE_LIST] for outcome in outcomes.values()), None)
    if setup.scenario.needs_evidence or first is None or len(first) < TOP_OF_THE_LIST:
        return ""
    counts = first["project"].value_counts()
    parks = (setup.design_space.table["kind"] == SiteKind.EXISTING).to_numpy()
    key = counts.index[0]
    has = setup.amenities()
    if key not in has or counts[key] < TOP_OF_THE_LIST / 3 or has[key][parks].mean() > RARELY_RECORDED:
        return ""
    return tr(
        "{kind} is {count} of the first {top} projects, and the data records one in only {parks_with_one:,} of "
        "{parks:,} parks. Check on site that those parks lack it.",
        kind=translated(kind_name(key, setup.scenario.catalogue[key])),
        count=counts[key],
        top=TOP_OF_THE_LIST,
        parks_with_one=has[key][parks].sum(),
        parks=parks.sum(),
    )
