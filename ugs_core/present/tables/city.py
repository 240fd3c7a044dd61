"""A city's totals, findings and sources."""

from collections.abc import Iterable

import pandas as pd

from ugs_core.city.city import City
from ugs_core.city.schema import LAYER_TITLES
from ugs_core.present.summary import Figure
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.words import COUNT
from ugs_core.utils.findings import Finding, FindingKind
from ugs_core.utils.language import Phrase, counted, tr, translated

KINDS_OF_FINDING = {
    FindingKind.REFUSED: Phrase("Refused"),
    FindingKind.DOUBT: Phrase("Doubt"),
    FindingKind.LEFT_OUT: Phrase("Left out"),
    FindingKind.ASSUMED: Phrase("Assumed"),
    FindingKind.REPAIRED: Phrase("Repaired"),
    FindingKind.READ: Phrase("Read"),
}


def city_figures(city: City) -> list[Figure]:
    parks = city.parks
    demand = city.demand
    return [
        Figure(
            tr("Boroughs"),
            COUNT(len(city.boroughs)),
            tr("{area_km2} km²", area_km2=COUNT(city.boroughs["area_km2"].sum())),
            tr("Each has its own budget."),
        ),
        Figure(
            tr("Residents"),
            COUNT(demand["people"].sum()),
            tr("at {count} points", count=COUNT(len(demand))),
            tr("Inside the boroughs."),
        ),
        Figure(
            tr("Parks"),
            COUNT(len(parks)),
            tr("{area_m2} ha", area_m2=COUNT(parks["area_m2"].sum() / 10000.0)),
            tr("Those that the boroughs pay for."),
        ),
        Figure(
            tr("Candidate sites"),
            COUNT(len(city.candidates)),
            tr("for new parks"),
            tr("Given by the city, or proposed."),
        ),
    ]


def findings_table(findings: tuple[Finding, ...]) -> Table:
    ordered = serious_first(findings)
    kinds = pd.Series([str(KINDS_OF_FINDING[f.kind]) for f in ordered])
    lines = pd.Series(map(finding_line, ordered))
    return Table([Column(tr("Report"), kinds), Column(tr("Finding"), lines)])


def finding_line(finding: Finding) -> str:
    """Under its layer's title, where the commands give its file."""
    return (
        tr("{title}: {text}", title=LAYER_TITLES[finding.layer], text=finding.message)
        if finding.layer in LAYER_TITLES
        else finding.message
    )


def sources_table(city: City) -> Table:
    headings = {"what": tr("Data"), "publisher": tr("Publisher"), "licence": tr("Licence"), "date": tr("Date")}
    table = pd.DataFrame([list(map(translated, source.texts)) for source in city.sources], columns=list(headings))
    return Table([Column(heading, table[name]) for name, heading in headings.items()])


def park_types(city: City) -> list[str]:
    return sorted(set(city.parks.get("type", ())) - {""})


def totals_sentence(city: City) -> str:
    """What a planner can check at a glance."""
    return tr(
        "{name}: {residents}, {parks} of {area_m2:,.1f} ha, and {boroughs} on {area_km2:,.1f} km².",
        name=city.name,
        residents=counted(city.demand["people"].sum(), "{n} resident", "{n} residents"),
        parks=counted(len(city.parks), "{n} park", "{n} parks"),
        area_m2=city.parks["area_m2"].sum() / 10000.0,
        boroughs=counted(len(city.boroughs), "{n} borough", "{n} boroughs"),
        area_km2=city.boroughs["area_km2"].sum(),
    )


def serious_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: list(KINDS_OF_FINDING).index(finding.kind))
