"""A city's own layers and report, before any plan."""

import pandas as pd

from ugs_core.city.city import City
from ugs_core.city.report import Finding
from ugs_core.present.colours import BUILT, IMPROVED, PURPLES, Scale
from ugs_core.present.picture import Key, Legend, Marks, Picture
from ugs_core.present.shading import painted
from ugs_core.present.summary import Figure
from ugs_core.present.tables import Column, Table
from ugs_core.present.words import AREA, COUNT, RATIO

SERIOUS_FIRST = ("refused", "left out", "assumed", "repaired", "read")


def city_picture(city: City) -> Picture:
    sites = pd.concat([city.parks.assign(key=0), city.candidates.assign(key=1)], ignore_index=True)
    spots = sites.centroid.to_crs(4326)
    table = pd.DataFrame(
        {"site_id": sites["id"], "title": sites["name"].mask(sites["name"] == "", sites["id"])}
    ).assign(
        key=sites["key"],
        lon=spots.x,
        lat=spots.y,
        lines=[[f"{AREA(site.area_m2)}, {site.borough}", f"Id {site.id}"] for site in sites.itertuples()],
    )
    legend = Legend("Sites", [Key("Park", IMPROVED[-1], "circle", 3), Key("Candidate", BUILT[1], "diamond", 5)])
    people = city.demand["people"].to_numpy(float)
    fill = painted(
        city,
        "People per point",
        people,
        COUNT if people.mean() > 10 else RATIO,
        Scale.spanning(people, PURPLES[1:]),
        False,
    )
    return Picture(city, city.name, fill, Marks(table, legend))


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
    ordered = sorted(findings, key=lambda finding: SERIOUS_FIRST.index(finding.kind))
    kinds, lines = pd.Series([f.kind.capitalize() for f in ordered]), pd.Series(map(str, ordered))
    return Table([Column("Report", kinds), Column("", lines)])


def sources_table(city: City) -> Table:
    table = pd.DataFrame([source.model_dump() for source in city.sources])
    return Table([Column(str(name).capitalize(), table[name]) for name in table])
