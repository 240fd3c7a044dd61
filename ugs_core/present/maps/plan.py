"""The picture of a plan."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from ugs_core.planning.offering.offer import Offer
from ugs_core.present.colours import BUILT, CONTEXT, IMPROVED, KEPT, KINDS_OF_WORK, Scale, ramp
from ugs_core.present.maps.legend import Key, Legend
from ugs_core.present.maps.picture import Marks, Picture
from ugs_core.present.maps.shading import shadings
from ugs_core.present.summary import proof
from ugs_core.present.view import View
from ugs_core.present.words import AREA, COUNT, MONEY, SHARE
from ugs_core.questions.phasing import Programme

KINDS = {"existing": "Existing parks", "new": "New sites"}


def plan_picture(
    view: View,
    shading: str | None = "share",
    kinds: tuple[str, ...] = tuple(KINDS),
    scale: Scale | None = None,
    *,
    projects_only: bool = False,
) -> Picture:
    summary, choices = view.summary, shadings(view.city)
    sites = view.changed_sites if projects_only else view.sites
    headline = (
        f"{SHARE(summary['share'])} of residents are expected to visit a park, against "
        f"{SHARE(summary['share_today'])} today, for {MONEY(summary['spent'], view.city.currency)}."
    )
    return Picture(
        view.city,
        f"{view.city.name}: {view.name.lower()} plan",
        choices[shading].fill(view, scale) if shading in choices else None,
        site_marks(view, sites[sites["kind"].isin(kinds)], projects_only),
        [headline, f"Scenario: {view.result.scenario.name}. {proof(view)}"],
    )


def with_highlight(picture: Picture, place: tuple[float, float] | None) -> Picture:
    return replace(picture, highlight=place)


def site_marks(view: View, sites: pd.DataFrame, projects_only: bool) -> Marks:
    """A park with several projects has the colour of its dearest."""
    offer, currency = view.result.setup.offer, view.city.currency
    dearest = view.outcome.projects.sort_values("cost", kind="stable").groupby("site")["project"].last()
    leading = dearest.reindex(sites.index).fillna("").where(sites["kind"] != "new", _founding(offer, sites))
    keys: dict[tuple[str, str], Key] = {}
    for kind in KINDS:
        if (sites["kind"] == kind).any() or (projects_only and (offer.table["kind"] == kind).any()):
            keys |= list(_project_keys(offer, kind).items())[projects_only:]
    order = {pair: number for number, pair in enumerate(keys)}
    table = sites[["site_id", "title", "lon", "lat"]].assign(
        key=[order[pair] for pair in zip(sites["kind"], leading, strict=True)],
        lines=[
            [
                site.work,
                *[f"Cost: {MONEY(site.cost, currency)}"] * bool(site.cost),
                f"Expected visitors: {COUNT(site.visitors)} (today {COUNT(site.visitors_today)})",
                f"{AREA(site.area_m2)}, {site.borough}",
            ]
            for site in sites.itertuples()
        ],
    )
    legend, places = list(keys.values()), offer.table.query("kind == 'context'")
    if len(places):
        spots, visitors = places.representative_point().to_crs(4326), view.outcome.access.visitors[places.index]
        lines = [["Costs no borough anything", f"Expected visitors: {COUNT(count)}"] for count in visitors]
        shown = {"site_id": places["id"], "title": places["name"].mask(places["name"] == "", places["id"])}
        table = pd.concat([table, pd.DataFrame(shown).assign(lon=spots.x, lat=spots.y, key=len(legend), lines=lines)])
        legend.append(Key("Large park, shore or path", CONTEXT, "circle", 3.3))
    return Marks(table, Legend("Parks", legend))


def _founding(offer: Offer, sites: pd.DataFrame) -> list[str]:
    return [next(iter(offer.menus[site].projects[design]), "") for site, design in sites["design"].items()]


def _project_keys(offer: Offer, kind: str) -> dict[tuple[str, str], Key]:
    """First the key for nothing done."""
    menus = list(dict.fromkeys(offer.menus[site] for site in np.flatnonzero(offer.table["kind"] == kind)))
    menus.sort(key=lambda menu: len(menu.names), reverse=True)
    names: dict[str, str] = {}
    for menu in menus:
        for key in (done[0] for done in menu.projects if done):
            names.setdefault(key, menu.names[key].partition(" (")[0] if menu.numbered else menu.names[key])
    if kind == "new":
        symbol, size, nothing = "diamond", 7.0, Key(menus[0].nothing, "#ffffff", "diamond", 3.5)
        colours = ramp(BUILT, len(names)) if len(names) > 1 else [BUILT[1]]
    else:
        symbol, size, nothing = "circle", 3.3, Key(menus[0].nothing, KEPT, "circle", 2.3)
        colours = ramp(IMPROVED, len(names)) if all(menu.numbered for menu in menus) else list(KINDS_OF_WORK)
    looks = zip(names.items(), itertools.cycle(colours))
    return {(kind, ""): nothing} | {(kind, key): Key(name, colour, symbol, size) for (key, name), colour in looks}


def year_picture(programme: Programme, year: int) -> Picture:
    return plan_picture(View(programme.after(year), "given"), "access", projects_only=True)
