"""The picture of a plan."""

import itertools
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.designs.options import numbered_work
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.present.captions import scenario_title, slider_values
from ugs_core.present.colours import BUILT, IMPROVED, KINDS_OF_WORK, NEED, PARK, Scale, ramp
from ugs_core.present.contracts import year_words
from ugs_core.present.maps.legend import Key, Legend
from ugs_core.present.maps.picture import Marks, Picture
from ugs_core.present.maps.shading import painted, shadings
from ugs_core.present.proof import proof
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.view import PlanView
from ugs_core.present.words import AREA, COUNT, MONEY, SHARE, WHOLE_SHARE
from ugs_core.questions.reasons.catchment import Catchment
from ugs_core.questions.years.phasing import Programme
from ugs_core.settings.topics.projects import replacement_key
from ugs_core.utils.language import tr, translated

KINDS = ("existing", "new")

REPLACEMENT = " "  # one key on the map for those of every kind; no project has it
NUMBERED = 10  # the first projects, whose ranks are written on the map
NUMBERED_IN_PRINT = 24

SMALLEST = 0.55
LARGEST = 2.0  # of a key's size


def plan_picture(
    view: PlanView, shading: str | None = "need", scale: Scale | None = None, *, new_sites: bool = False
) -> Picture:
    """Only projects are marked; or with `new_sites`, only the sites for new parks, chosen or not."""
    summary = view.summary
    choices = shadings(view.city)
    sites = view.changed_sites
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
        view.cache,
        tr("{place}: park plan ({split})", place=view.place, split=view.name),
        choices[shading].fill(view, scale) if shading in choices else None,
        site_marks(view, sites),
        [headline, f"{scenario} · {slider_values(view.result)}", proof(view)],
        boroughs=view.part_planned,
    )


def ranked_in(picture: Picture, view: PlanView, borough: int | None, most: int = NUMBERED) -> Picture:
    """With the ranks of one borough's first projects, in place of the city's."""
    if borough is None or (marks := picture.marks) is None:
        return picture
    own = view.projects_in(view.boroughs["borough"][borough])
    return replace(picture, marks=replace(marks, table=marks.table.assign(number=_ranks(own, marks.table, most))))


def borough_picture(view: PlanView, borough: int) -> Picture:
    """For print: one borough's projects alone, so that the legend names only what is on view."""
    sites = view.changed_sites[view.changed_sites["borough"] == view.boroughs["borough"][borough]]
    fill = shadings(view.city)["need"].fill(view, None)
    picture = Picture(view.city, view.cache, view.boroughs["borough"][borough], fill, site_marks(view, sites))
    return ranked_in(picture, view, borough, NUMBERED_IN_PRINT)


def _ranks(projects: pd.DataFrame, sites: pd.DataFrame, most: int = NUMBERED) -> pd.Series:
    return projects[:most].groupby("site")["rank"].first().astype("str").reindex(sites.index).fillna("")


def site_marks(view: PlanView, sites: pd.DataFrame, whole: PlanView | None = None) -> Marks:
    """A park with several projects has the colour of its dearest, and the size of them all.

    If the `view` is of a part of a plan, the ranks and years are those of the `whole`.
    """
    whole = whole or view
    design_space = view.result.setup.design_space
    currency = view.currency
    dearest = view.outcome.projects.sort_values("cost", kind="stable").groupby("site")["project"].last()
    leading = (
        dearest.reindex(sites.index).fillna("").where(sites["kind"] != SiteKind.NEW, _founding(design_space, sites))
    )
    leading = leading.mask(leading.isin(_replacements(design_space)), REPLACEMENT)
    shown = list(zip(sites["kind"], leading, strict=True))
    keys = {pair: key for kind in set(sites["kind"]) for pair, key in _project_keys(design_space, kind).items()}
    order = sorted(filter(set(shown).__contains__, keys), key=lambda pair: KINDS.index(pair[0]))

    years = whole.projects.set_index("site")["year"].to_dict() if whole.by_contract else {}
    usual_cost = view.changed_sites["extra_cost"].quantile(0.7) if len(view.changed_sites) else 1
    table = sites[["site_id", "title", "lon", "lat"]].assign(
        key=[order.index(pair) for pair in shown],
        growth=np.sqrt(sites["extra_cost"].clip(lower=0) / max(usual_cost, 1)).clip(SMALLEST, LARGEST),
        number=_ranks(whole.projects, sites),
        lines=[
            [
                site.work,
                *([year_words(years[site.Index], whole)] if site.Index in years else []),
                *[tr("Cost: {extra_cost}", extra_cost=MONEY(site.extra_cost, currency))] * bool(site.extra_cost),
                tr(
                    "Expected visitors: {visitors} ({before} {visitors_today})",
                    before=view.before.lower(),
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


def _founding(design_space: DesignSpace, sites: pd.DataFrame) -> list[str]:
    return [next(iter(design_space.site_options[site].done(design)), "") for site, design in sites["design"].items()]


def _replacements(design_space: DesignSpace) -> set[str]:
    return set(map(replacement_key, design_space.assets.replacements))


def _project_keys(design_space: DesignSpace, kind: str) -> dict[tuple[str, str], Key]:
    """First the key for nothing done."""
    site_options = list(
        dict.fromkeys(design_space.site_options[site] for site in np.flatnonzero(design_space.table["kind"] == kind))
    )
    replacements = _replacements(design_space)
    site_options.sort(key=lambda design_options: len(design_options.names.keys() - replacements), reverse=True)
    names: dict[str, str] = {}
    for design_options in site_options:
        for key in (done[0] for done in design_options.projects if done and done[0] not in replacements):
            name = design_options.names[key]
            if design_options.numbered:  # without the planner's name for it, which may differ between sites
                name = numbered_work(design_options.steps[key][1], design_options.new)
            names.setdefault(key, translated(name))
    if replacements and kind != SiteKind.NEW:
        names[REPLACEMENT] = tr("Replacement")
    if kind == SiteKind.NEW:
        symbol = "diamond"
        size = 4.0
        nothing = Key(translated(site_options[0].nothing), "#ffffff", "diamond", 6)
        colours = ramp(BUILT, len(names)) if len(names) > 1 else [BUILT[1]]
    else:
        symbol = "circle"
        size = 3.3
        nothing = Key(translated(site_options[0].nothing), PARK, "circle", 3.3)
        colours = (
            ramp(IMPROVED, len(names))
            if all(design_options.numbered for design_options in site_options)
            else list(KINDS_OF_WORK)
        )
    looks = zip(names.items(), itertools.cycle(colours))
    return {(kind, ""): nothing} | {(kind, key): Key(name, colour, symbol, size) for (key, name), colour in looks}


def year_picture(view: PlanView, programme: Programme, year: int) -> Picture:
    """What is done by the end of a year, with the ranks and years that it has in the whole plan."""
    done = PlanView(programme.after(year), "given")
    return replace(plan_picture(done, None), marks=site_marks(done, done.changed_sites, whole=view))


def site_picture(view: PlanView, site: int, drawn: Catchment, *, near_only: bool = False) -> Picture:
    """A close view of a site and of the homes that it serves."""
    row = view.sites.loc[site]
    homes = view.city.demand.geometry[drawn.core]
    spot = gpd.GeoSeries.from_xy([row["lon"]], [row["lat"]], crs=4326).to_crs(view.city.crs)
    window = pd.concat([homes, spot.buffer(400)]).to_crs(4326).total_bounds.round(5)
    chance = np.where(drawn.chance >= 0.01, drawn.chance, np.nan)
    scale = Scale((0.05, 0.1, 0.2, 0.4), NEED)
    fill = painted(view.city, tr("Its catchment: the chance of visiting it"), chance, WHOLE_SHARE, scale, False)
    sites = view.changed_sites
    west, south, east, north = window
    if near_only:  # a printed legend then names only what is on view
        sites = sites[
            sites["lon"].between(1.5 * west - east / 2, 1.5 * east - west / 2) & sites["lat"].between(south, north)
        ]
    marks = site_marks(view, sites)
    return Picture(
        view.city, view.cache, row["title"], fill, marks, [], (row["lon"], row["lat"]), tuple(window.tolist())
    )


def pair_of_pictures(comparison: Comparison, shading: str) -> list[Picture]:
    """The two plans, on one colour scale and in one frame."""
    scale = shadings(comparison.right.city)[shading].scale(*comparison.views)
    pictures = [_without_ranks(plan_picture(view, shading, scale)) for view in comparison.views]
    is_one_place = pictures[0].boroughs == pictures[1].boroughs
    return pictures if is_one_place else [replace(picture, boroughs=()) for picture in pictures]


def _without_ranks(picture: Picture) -> Picture:
    """For a map with no list beside it."""
    assert picture.marks is not None
    legend = replace(picture.marks.legend, note=tr("Colour: the dearest project. Size: cost."))
    return replace(picture, marks=Marks(picture.marks.table.assign(number=""), legend))


def difference_picture(comparison: Comparison, shading: str) -> Picture:
    left = comparison.left
    right = comparison.right
    fill = shadings(right.city)[shading].difference(left, right)
    title = tr("From {first_plan} to {second_plan}", first_plan=comparison.names[0], second_plan=comparison.names[1])
    return Picture(right.city, right.cache, title, fill, boroughs=right.part_planned)
