"""A city's totals, findings and sources."""

from collections.abc import Iterable

import pandas as pd

from ugs_core.basics.findings import Finding
from ugs_core.city.city import City
from ugs_core.city.schema import LAYER_TITLES
from ugs_core.present.summary import Figure
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.words import COUNT, counted

KINDS_OF_FINDING = {
    "refused": "Refused",
    "doubt": "Doubt",
    "left out": "Left out",
    "assumed": "Assumed",
    "repaired": "Repaired",
    "read": "Read",
}


def city_figures(city: City) -> list[Figure]:
    parks, demand = city.parks, city.demand
    return [
        Figure(
            "Boroughs",
            COUNT(len(city.boroughs)),
            f"{COUNT(city.boroughs['area_km2'].sum())} km²",
            "Each has its own budget.",
        ),
        Figure("Residents", COUNT(demand["people"].sum()), f"at {COUNT(len(demand))} points", "Inside the boroughs."),
        Figure(
            "Parks", COUNT(len(parks)), f"{COUNT(parks['area_m2'].sum() / 1e4)} ha", "Those that the boroughs pay for."
        ),
        Figure("Candidate sites", COUNT(len(city.candidates)), "for new parks", "Given by the city, or proposed."),
    ]


def findings_table(findings: tuple[Finding, ...]) -> Table:
    ordered = serious_first(findings)
    kinds, lines = pd.Series([KINDS_OF_FINDING[f.kind] for f in ordered]), pd.Series(map(finding_line, ordered))
    return Table([Column("Report", kinds), Column("Finding", lines)])


def finding_line(finding: Finding) -> str:
    """Under its layer's title, where the commands give its file."""
    return f"{LAYER_TITLES[finding.layer]}: {finding.message}" if finding.layer in LAYER_TITLES else finding.message


def sources_table(city: City) -> Table:
    table = pd.DataFrame([source.model_dump() for source in city.sources])
    headings = {"what": "Data", "publisher": "Publisher", "licence": "Licence", "date": "Date"}
    return Table([Column(heading, table[name]) for name, heading in headings.items()])


def park_types(city: City) -> list[str]:
    return sorted(set(city.parks.get("type", ())) - {""})


def totals_sentence(city: City) -> str:
    """What a planner can check at a glance."""
    return (
        f"{city.name}: {counted(city.demand['people'].sum(), '{n} resident', '{n} residents')}, "
        f"{counted(len(city.parks), '{n} park', '{n} parks')} of "
        f"{city.parks['area_m2'].sum() / 1e4:,.1f} ha, and "
        f"{counted(len(city.boroughs), '{n} borough', '{n} boroughs')} on "
        f"{city.boroughs['area_km2'].sum():,.1f} km²."
    )


def serious_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: list(KINDS_OF_FINDING).index(finding.kind))
