"""A town's boundary among those of an extract."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.shapes import local_crs
from ugs_core.files.text import fold
from ugs_core.sources.world.town import Town
from ugs_core.utils.errors import InputError, nearest
from ugs_core.utils.language import formatted, recorded, tr, translated

TOWN_LEVELS = ("8", "7", "6", "9", "5", "4", "10", "2", "3")  # the likeliest first
MUNICIPAL_LEVELS = ("8", "7")
TOWN_KINDS = ("city", "town", "municipality", "borough", "village")  # the likeliest first
SAME_NAME = 0
PART_OF_NAME = 1
OTHER_NAME = 2
TIMES_OFF = 2.5  # a boundary with this many times more or fewer people is another place's
NEAR_DEGREES = 0.005  # a gazetteer's point may lie just off the shore
FAR_OFF_METRES = 20_000
WIDEST_CIRCLE = 2  # times the usual radius


@dataclass(frozen=True, eq=False)
class Boundary:
    name: str
    kind: str
    shape: shapely.Geometry  # in degrees
    title: str  # of the city: its own name if that is the one asked for
    level: int = 0
    population: int = 0  # as the map has it
    known_population: int = 0  # of the town that was asked for
    drawn: bool = False  # by us, for want of a boundary
    is_circle: bool = False  # and so still to be sized
    stands_in: bool = False  # for the town's own boundary, which the extract has but cut off or broken
    far_parts: int = 0  # left out of the shape

    def __str__(self) -> str:
        facts = [translated(self.kind)]
        if not self.drawn:
            area = gpd.GeoSeries([self.shape], crs=4326).to_crs(6933).area[0] / 1e6
            facts.append(formatted(area, ",.0f") + " " + tr("km²"))
        if self.population:
            facts.append(tr("{population:,} people", population=self.population))
        return f"{self.name} ({', '.join(facts)})"


def find_outlines(places: gpd.GeoDataFrame, name: str, town: Town | None, stem: str) -> list[Boundary]:
    """The likeliest first. `stem` is the extract's own name, which may be that of a country with no boundary in it."""
    match = _matches(places, [name])
    is_country = ((match == SAME_NAME) & ((places["ISO3166-1"] != "") | (places["place"] == "country"))).any()
    if town is None and not is_country:
        town = _town_on_the_map(places, name, match)
    if town is not None:
        return _outlines_of(town, places, name)

    # The column is added before rows are dropped, as an empty table would take on all the rows of `match`.
    areas = administrative(places.assign(match=match))
    areas = areas.assign(likelihood=areas["admin_level"].map(TOWN_LEVELS.index))
    named = areas[areas["match"] != OTHER_NAME].sort_values(["match", "likelihood"])
    outlines = [_boundary(row, row["name"]) for _, row in named.iterrows()]
    is_extract = fold(name) == fold(stem.removesuffix("-latest")) and not outlines
    has_own = ((named["match"] == SAME_NAME) & (named["admin_level"] == "2")).any()
    settled = places.geometry[(places["place"] != "") & places.geometry.notna()]
    if (is_country or is_extract) and not has_own and len(settled):
        everything = settled.make_valid().union_all().convex_hull.buffer(0.05)
        outlines.insert(0, Boundary(name, recorded("all the land of the extract"), everything, name, drawn=True))
    if not outlines:
        raise _not_found(places, name, match)
    return outlines


def _not_found(places: gpd.GeoDataFrame, name: str, match: pd.Series) -> InputError:
    if ((match == SAME_NAME) & (places["boundary"] == "administrative")).any():
        return InputError(
            tr("The boundary of {name} is cut off or broken in this extract. Take a larger extract.", name=name)
        )
    known = [*administrative(places)["name"], *places["name"][places["place"].isin(TOWN_KINDS)]]
    return InputError(
        tr("The map has no town called '{name}'.{hint} Check its spelling.", name=name, hint=nearest(name, known))
    )


def _town_on_the_map(places: gpd.GeoDataFrame, name: str, match: pd.Series) -> Town | None:
    """The map's own point for a town. A large one that starts with the name beats a village that bears it."""
    spots = places.assign(match=match)
    spots = spots[spots["place"].isin(TOWN_KINDS) & (spots.geom_type == "Point") & (spots["match"] != OTHER_NAME)]
    bearers = administrative(places[match == SAME_NAME])
    if len(bearers):  # of a village that only starts with the name of a county, the county is meant
        is_its_seat = spots["place"].isin(TOWN_KINDS[:2]) & spots.within(bearers.union_all())
        spots = spots[(spots["match"] == SAME_NAME) | is_its_seat]
    if spots.empty:
        return None
    spots = spots.assign(kind=spots["place"].map(TOWN_KINDS.index), people=spots["population"].map(_people))
    best = spots.sort_values(["kind", "match", "people"], ascending=[True, True, False]).iloc[0]
    own_name = name if best["match"] == SAME_NAME and fold(name) != fold(best["name"]) else best["name"]
    return Town(own_name, "", "", best["people"], best.geometry.x, best.geometry.y, tuple(best["names"].split("\n")))


def _outlines_of(town: Town, places: gpd.GeoDataFrame, typed: str) -> list[Boundary]:
    """Those that hold its centre, by how well their people, name and level fit; a circle where none is surely its."""
    places = places.assign(match=_matches(places, [typed, town.name], town.other_names))
    areas = administrative(places)
    areas = areas[shapely.dwithin(areas.geometry.to_numpy(), town.centre, NEAR_DEGREES)]
    is_municipality = areas["admin_level"].isin(MUNICIPAL_LEVELS) & areas.contains(town.centre)
    areas = areas[(areas["match"] != OTHER_NAME) | is_municipality]
    areas = areas.assign(
        misfit=[_is_far_off(_people(text), town.population) for text in areas["population"]],
        likelihood=areas["admin_level"].map(TOWN_LEVELS.index),
    )
    broken_levels = _levels_broken(places, areas)
    # Where the town's own boundary is broken, a province of the same name is no stand-in.
    areas["misfit"] |= (areas["match"] != OTHER_NAME) & (
        areas["admin_level"].astype(int) < min(broken_levels, default=0)
    )
    areas = areas.sort_values(["misfit", "match", "likelihood"])
    outlines = [
        _without_far_parts(_boundary(row, town.name if row["match"] == OTHER_NAME else row["name"]), town)
        for _, row in areas.iterrows()
    ]
    fitting = areas[~areas["misfit"].astype(bool)]
    if not (fitting["match"] != OTHER_NAME).any():
        kind = recorded("a circle around its centre")
        widest = town.circle(WIDEST_CIRCLE if town.population else 1)
        outlines.insert(len(fitting), Boundary(town.name, kind, widest, town.name, drawn=True, is_circle=True))
        outlines = [replace(outline, stands_in=bool(broken_levels)) for outline in outlines]
    return [replace(outline, known_population=town.population) for outline in outlines]


def _levels_broken(places: gpd.GeoDataFrame, holding: gpd.GeoDataFrame) -> list[int]:
    """Of the boundaries with the town's name that cannot be drawn, or whose drawn part misses the town's centre."""
    named = places[(places["match"] == SAME_NAME) & (places["boundary"] == "administrative")]
    lost = named[named["admin_level"].isin(TOWN_LEVELS) & ~named["id"].isin(holding["id"])]
    sound = holding["admin_level"][(holding["match"] == SAME_NAME) & ~holding["misfit"].astype(bool)]
    # A namesake elsewhere in the extract is no sign of damage once a municipality fits.
    return [] if sound.isin(TOWN_LEVELS[:3]).any() else [int(level) for level in lost["admin_level"]]


def _matches(places: gpd.GeoDataFrame, names: Iterable[str], other_names: Iterable[str] = ()) -> pd.Series:
    """How each place's names fit these. Only the main `names` count as the first or last words of a longer one."""
    same = {fold(name) for name in (*names, *other_names) if name}
    phrases = [_words(name) for name in names if len(fold(name)) > 3]

    def match(own_names: str) -> int:
        own = own_names.split("\n")
        if not same.isdisjoint(map(fold, own)):
            return SAME_NAME
        for words in map(_words, own):
            if any(phrase in (words[: len(phrase)], words[-len(phrase) :]) for phrase in phrases):
                return PART_OF_NAME
        return OTHER_NAME

    could_be_it = (places["admin_level"] != "") | places["place"].isin([*TOWN_KINDS, "country"])
    known = places["names"].where(could_be_it | (places["ISO3166-1"] != ""), "")
    return known.map({own: match(own) for own in known.unique()}).astype(int)


def _words(name: str) -> list[str]:
    return [fold(word) for word in re.split(r"[\s,/-]+", name) if word]


def _is_far_off(people: int, known: int) -> bool:
    return bool(people and known) and not 1 / TIMES_OFF < people / known < TIMES_OFF


def _boundary(row: pd.Series, title: str) -> Boundary:
    level = int(row["admin_level"])
    kind = recorded("administrative level {level}", level=level)
    return Boundary(row["name"], kind, row.geometry, title, level, _people(row["population"]))


def _without_far_parts(outline: Boundary, town: Town) -> Boundary:
    """Such as islands a day's sail away."""
    parts = gpd.GeoSeries(shapely.get_parts(outline.shape), crs=4326)
    main = int(np.argmin(shapely.distance(parts.to_numpy(), town.centre)))
    in_metres = parts.to_crs(local_crs(gpd.GeoSeries([town.centre], crs=4326)))
    near = in_metres.dwithin(in_metres[main], FAR_OFF_METRES)
    return outline if near.all() else replace(outline, shape=parts[near].union_all(), far_parts=int((~near).sum()))


def administrative(places: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    drawn = places.geom_type.isin(["Polygon", "MultiPolygon"]) & (places["name"] != "")
    areas = places[drawn & (places["boundary"] == "administrative") & places["admin_level"].isin(TOWN_LEVELS)]
    return areas.set_geometry(areas.make_valid(method="structure", keep_collapsed=False))


def _people(tagged: str) -> int:
    """Mappers write 159600, 159,600 and 159 600."""
    digits = re.sub(r"[ ,.](?=[0-9]{3}\b)", "", tagged)
    return int(digits) if re.fullmatch("[0-9]{1,9}", digits) else 0


def country_of(places: gpd.GeoDataFrame, shape: shapely.Geometry) -> str:
    """The one whose area holds it, or else the only one that the extract names."""
    codes = places["ISO3166-1"].mask(places["ISO3166-1"] == "", places["ISO3166-2"].str[:2])
    coded = places[codes != ""]
    holding = codes[coded.index[coded.make_valid().contains(shape.representative_point())]]
    known = holding if len(holding) else codes[coded.index]
    return str(known.iloc[0]) if known.nunique() == 1 else ""
