"""The picture of a plan."""

import itertools
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.basics.language import tr, translated
from ugs_core.planning.offering.offer import Offer
from ugs_core.present.captions import scenario_title, slider_values
from ugs_core.present.colours import BUILT, IMPROVED, KINDS_OF_WORK, NEED, PARK, Scale, ramp
from ugs_core.present.maps.legend import Key, Legend
from ugs_core.present.maps.picture import Marks, Picture
from ugs_core.present.maps.shading import painted, shadings
from ugs_core.present.proof import proof
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.view import View
from ugs_core.present.words import AREA, COUNT, MONEY, SHARE, WHOLE_SHARE
from ugs_core.questions.catchment import Catchment
from ugs_core.questions.phasing import Programme

KINDS = ("existing", "new")

NUMBERED = 10  # the first projects, whose ranks are written on the map

SMALLEST, LARGEST = 0.55, 2.0  # of a key's size


def plan_picture(
    view: View, shading: str | None = "need", scale: Scale | None = None, *, new_sites: bool = False
) -> Picture:
    """Only projects are marked; or with `new_sites`, only the sites for new parks, chosen or not."""
    summary, choices, sites = view.summary, shadings(view.city), view.changed_sites
    if new_sites:
        sites = view.sites.query("kind == 'new'")
    headline = tr(
        "{share} of residents are expected to visit a park, against {share_today} today, for {spent}.",
        share=SHARE(summary["share"]),
        share_today=SHARE(summary["share_today"]),
        spent=MONEY(summary["spent"], view.currency),
    )
    scenario = tr("Scenario: {name}", name=scenario_title(view.result.scenario))
    return Picture(
        view.city,
        tr("{name}: park plan ({name_2})", name=view.place, name_2=view.name),
        choices[shading].fill(view, scale) if shading in choices else None,
        site_marks(view, sites),
        [headline, f"{scenario} · {slider_values(view.result)}", proof(view)],
        boroughs=view.part_planned,
    )


def ranked_in(picture: Picture, view: View, borough: int | None) -> Picture:
    """With the ranks of one borough's first projects, in place of the city's."""
    if borough is None or (marks := picture.marks) is None:
        return picture
    own = view.projects[view.projects["borough"] == view.boroughs["borough"][borough]]
    return replace(picture, marks=replace(marks, table=marks.table.assign(number=_ranks(own, marks.table))))


def _ranks(projects: pd.DataFrame, sites: pd.DataFrame) -> pd.Series:
    return projects[:NUMBERED].groupby("site")["rank"].first().astype("str").reindex(sites.index).fillna("")


def site_marks(view: View, sites: pd.DataFrame) -> Marks:
    """A park with several projects has the colour of its dearest, and the size of them all."""
    offer, currency = view.result.setup.offer, view.currency
    dearest = view.outcome.projects.sort_values("cost", kind="stable").groupby("site")["project"].last()
    leading = dearest.reindex(sites.index).fillna("").where(sites["kind"] != "new", _founding(offer, sites))
    shown = list(zip(sites["kind"], leading, strict=True))
    keys = {pair: key for kind in set(sites["kind"]) for pair, key in _project_keys(offer, kind).items()}
    order = sorted(filter(set(shown).__contains__, keys), key=lambda pair: KINDS.index(pair[0]))

    usual_cost = view.changed_sites["extra_cost"].quantile(0.7) if len(view.changed_sites) else 1
    table = sites[["site_id", "title", "lon", "lat"]].assign(
        key=[order.index(pair) for pair in shown],
        growth=np.sqrt(sites["extra_cost"].clip(lower=0) / max(usual_cost, 1)).clip(SMALLEST, LARGEST),
        number=_ranks(view.projects, sites),
        lines=[
            [
                site.work,
                *[tr("Cost: {extra_cost}", extra_cost=MONEY(site.extra_cost, currency))] * bool(site.extra_cost),
                tr(
                    "Expected visitors: {visitors} (today {visitors_today})",
                    visitors=COUNT(site.visitors),
                    visitors_today=COUNT(site.visitors_today),
                ),
                f"{AREA(site.area_m2)}, {site.borough}",
            ]
            for site in sites.itertuples()
        ],
    )
    return Marks(
        table,
        Legend(
            tr("Projects"), [keys[pair] for pair in order], tr("Colour: the dearest project. Size: cost. Number: rank.")
        ),
    )


def _founding(offer: Offer, sites: pd.DataFrame) -> list[str]:
    return [next(iter(offer.menus[site].projects[design]), "") for site, design in sites["design"].items()]


def _project_keys(offer: Offer, kind: str) -> dict[tuple[str, str], Key]:
    """First the key for nothing done."""
    menus = list(dict.fromkeys(offer.menus[site] for site in np.flatnonzero(offer.table["kind"] == kind)))
    menus.sort(key=lambda menu: len(menu.names), reverse=True)
    names: dict[str, str] = {}
    for menu in menus:
        for key in (done[0] for done in menu.projects if done):
            names.setdefault(key, translated(menu.names[key].partition(" (")[0] if menu.numbered else menu.names[key]))
    if kind == "new":
        symbol, size, nothing = "diamond", 4.0, Key(translated(menus[0].nothing), "#ffffff", "diamond", 6)
        colours = ramp(BUILT, len(names)) if len(names) > 1 else [BUILT[1]]
    else:
        symbol, size, nothing = "circle", 3.3, Key(translated(menus[0].nothing), PARK, "circle", 3.3)
        colours = ramp(IMPROVED, len(names)) if all(menu.numbered for menu in menus) else list(KINDS_OF_WORK)
    looks = zip(names.items(), itertools.cycle(colours))
    return {(kind, ""): nothing} | {(kind, key): Key(name, colour, symbol, size) for (key, name), colour in looks}


def year_picture(programme: Programme, year: int) -> Picture:
    return plan_picture(View(programme.after(year), "given"), None)


def site_picture(view: View, site: int, drawn: Catchment, *, near_only: bool = False) -> Picture:
    """A close view of a site and of the homes that it serves."""
    row, homes = view.sites.loc[site], view.city.demand.geometry[drawn.core]
    spot = gpd.GeoSeries.from_xy([row["lon"]], [row["lat"]], crs=4326).to_crs(view.city.crs)
    window = pd.concat([homes, spot.buffer(400)]).to_crs(4326).total_bounds.round(5)
    chance = np.where(drawn.chance >= 0.01, drawn.chance, np.nan)
    scale = Scale((0.05, 0.1, 0.2, 0.4), NEED)
    fill = painted(view.city, tr("Its catchment: the chance of visiting it"), chance, WHOLE_SHARE, scale, False)
    sites, (west, south, east, north) = view.changed_sites, window
    if near_only:  # a printed legend then names only what is on view
        sites = sites[
            sites["lon"].between(1.5 * west - east / 2, 1.5 * east - west / 2) & sites["lat"].between(south, north)
        ]
    marks = site_marks(view, sites)
    return Picture(view.city, row["title"], fill, marks, [], (row["lon"], row["lat"]), tuple(window.tolist()))


def difference_picture(comparison: Comparison, shading: str) -> Picture:
    left, right = comparison.left, comparison.right
    fill = shadings(right.city)[shading].difference(left, right)
    title = tr("From {names} to {names_2}", names=comparison.names[0], names_2=comparison.names[1])
    return Picture(right.city, title, fill, boroughs=right.part_planned)
