"""The picture of a plan."""

from dataclasses import replace

import pandas as pd

from ugs_core.present.colours import BUILT, CONTEXT, IMPROVED, KEPT, Scale, ramp
from ugs_core.present.maps.picture import Key, Legend, Marks, Picture
from ugs_core.present.maps.shading import shadings
from ugs_core.present.summary import proof
from ugs_core.present.view import View, describe_design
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
    sites = view.projects if projects_only else view.sites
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
    menus, new = view.result.setup.offer.menus, view.result.setup.offer.sites.new
    keys: dict[tuple[str, int], Key] = {}
    for kind in KINDS:
        if (sites["kind"] == kind).any() or (projects_only and (new == (kind == "new")).any()):
            top = max(len(menu.theta) for menu, is_new in zip(menus, new, strict=True) if is_new == (kind == "new"))
            keys |= list(_design_keys(kind, top).items())[projects_only:]
    order = {pair: number for number, pair in enumerate(keys)}
    currency = view.city.currency
    table = sites[["site_id", "title", "lon", "lat"]].assign(
        key=[order[pair] for pair in zip(sites["kind"], sites["design"], strict=True)],
        lines=[
            [
                site.work,
                f"Cost: {MONEY(site.cost, currency)}",
                f"Expected visitors: {COUNT(site.visitors)} (today {COUNT(site.visitors_today)})",
                f"{AREA(site.area_m2)}, {site.borough}",
            ]
            for site in sites.itertuples()
        ],
    )
    legend, places = list(keys.values()), view.result.setup.offer.table.query("kind == 'context'")
    if len(places):
        spots, visitors = places.representative_point().to_crs(4326), view.outcome.access.visitors[places.index]
        lines = [["Costs no borough anything", f"Expected visitors: {COUNT(count)}"] for count in visitors]
        shown = {"site_id": places["id"], "title": places["name"].mask(places["name"] == "", places["id"])}
        table = pd.concat([table, pd.DataFrame(shown).assign(lon=spots.x, lat=spots.y, key=len(legend), lines=lines)])
        legend.append(Key("Large park, shore or path", CONTEXT, "circle", 3.3))
    return Marks(table, Legend("Parks", legend))


def _design_keys(kind: str, top: int) -> dict[tuple[str, int], Key]:
    if kind == "new":
        looks = {0: ("#ffffff", 3.5)} | {n + 1: (colour, 7.0) for n, colour in enumerate(ramp(BUILT, top))}
    else:
        looks = {1: (KEPT, 2.3)} | {n + 2: (colour, 3.3) for n, colour in enumerate(ramp(IMPROVED, top - 1))}
    symbol = "diamond" if kind == "new" else "circle"
    return {(kind, n): Key(describe_design(kind, n), colour, symbol, size) for n, (colour, size) in looks.items()}


def year_picture(programme: Programme, year: int) -> Picture:
    return plan_picture(View(programme.after(year), "given"), "access", projects_only=True)
