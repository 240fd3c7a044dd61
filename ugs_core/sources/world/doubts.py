"""Signs that a town built from the map is not the real one: each gives a doubt, or at worst a refusal."""

from dataclasses import dataclass

import geopandas as gpd
import shapely

from ugs_core.sources.world.areas import is_near
from ugs_core.sources.world.extract import MapData
from ugs_core.sources.world.outline import Boundary
from ugs_core.sources.world.parks import is_tagged_as_park
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import in_sequence, recorded, tr

FAR_OFF = 0.25  # of the known population
MANY = 0.05
MOST = 0.5
FEWEST_TO_REFUSE = 5
STREET_METRES = 500
MOST_PEOPLE_PER_PARK = 20_000


@dataclass(frozen=True)
class Remarks:
    """What goes into `city.toml`. Doubts follow every plan until they are accepted."""

    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    def __add__(self, other: "Remarks") -> "Remarks":
        return Remarks(self.notes + other.notes, self.doubts + other.doubts)


def require_streets(data: MapData, land: shapely.Geometry, name: str) -> None:
    streets = data.features[data.features["highway"] != ""]
    if not len(streets.sindex.query(land, "intersects")):
        raise InputError(
            tr("The extract has no street in {name}: it is of another place, or cut off. Take another.", name=name)
        )


def about_broken_shapes(data: MapData, land: shapely.Geometry) -> Remarks:
    """Of the town's parks and streets."""
    drawn, broken = (table.iloc[table.sindex.query(land, "intersects")] for table in (data.features, data.broken))
    lost_parks = int(is_tagged_as_park(broken).sum())
    parks = lost_parks + int((is_tagged_as_park(drawn) & (drawn.area > 0)).sum())
    lost_streets = int((broken["highway"] != "").sum())
    streets = lost_streets + int((drawn["highway"] != "").sum())
    if lost_parks > MOST * parks and lost_parks >= FEWEST_TO_REFUSE:
        raise InputError(
            tr(
                "{lost:,} of the town's {parks:,} park outlines are cut off or broken in this extract, so a plan "
                "would miss most parks. Take a whole extract, such as Geofabrik's.",
                lost=lost_parks,
                parks=parks,
            )
        )
    about_parks = recorded(
        "{lost:,.0f} of {parks:,.0f} park outlines are cut off or broken in the extract, and left out.",
        lost=lost_parks,
        parks=parks,
    )
    about_streets = recorded(
        "{lost:,.0f} of {streets:,.0f} streets are cut off or broken in the extract, and left out.",
        lost=lost_streets,
        streets=streets,
    )
    return _graded(about_parks, lost_parks, parks) + _graded(about_streets, lost_streets, streets)


def _graded(sentence: str, lost: float, total: float) -> Remarks:
    if lost > MANY * total:
        return Remarks(doubts=(sentence,))
    return Remarks(notes=(sentence,)) if lost else Remarks()


def about_coverage(data: MapData, homes: gpd.GeoDataFrame, parks: int) -> Remarks:
    """People whom the map knows nothing of."""
    people = homes["people"].sum()
    unmapped = homes["people"][~is_near(homes, data.features[data.features["highway"] != ""], STREET_METRES)].sum()
    doubts = []
    if unmapped > MANY * people:
        doubts.append(
            recorded(
                "{unmapped:,.0f} of {people:,.0f} residents live where the extract has no street. It may not cover "
                "the town.",
                unmapped=unmapped,
                people=people,
            )
        )
    if people > MOST_PEOPLE_PER_PARK * parks:
        doubts.append(
            recorded(
                "Parks on the map: {parks:,.0f}, for {people:,.0f} residents. Others may be unmapped: add your own "
                "parks.",
                parks=parks,
                people=people,
            )
        )
    return Remarks(doubts=tuple(doubts))


def about_outline(outline: Boundary) -> Remarks:
    notes = [recorded("The boundary is {name} ({kind}).", name=outline.name, kind=outline.kind)]
    if outline.far_parts:
        notes.append(recorded("Parts of it that lie far off are left out: {count:,.0f}.", count=outline.far_parts))
    if outline.is_circle and outline.known_population:
        notes.append(recorded("Its width follows the known population, so a close match with that proves little."))
    if outline.stands_in:
        doubt = recorded(
            "The boundary of {title} is cut off or broken in the extract, so the plan is for {stand_in}.",
            title=outline.title,
            stand_in=outline.kind if outline.drawn else outline.name,
        )
        return Remarks(tuple(notes), (doubt,))
    if outline.drawn:
        notes.append(recorded("The map has no boundary for it, so the town is {kind}.", kind=outline.kind))
    return Remarks(tuple(notes))


def about_population(people: float, expected: int, source: str) -> Remarks:
    if not expected:
        note = recorded(
            "The grid gives {people:,.0f} residents. No other figure was at hand to check that against.", people=people
        )
        return Remarks((note,))
    note = recorded(
        "The grid gives {people:,.0f} residents, {difference:+.1%} against the {expected:,.0f} of {source}.",
        people=people,
        difference=people / expected - 1,
        expected=expected,
        source=source,
    )
    if abs(people / expected - 1) > FAR_OFF:
        return Remarks(
            doubts=(in_sequence(note, recorded("They may cover different ground: check the outline on the map.")),)
        )
    return Remarks((note,))
