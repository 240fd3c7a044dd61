"""How walks are measured, and how far people go."""

from typing import Literal

from ugs_core.settings.fields import Settings, setting
from ugs_core.utils.language import Phrase


class WalkingSettings(Settings):
    distance: Literal["straight", "streets", "table"] = setting(
        "straight",
        Phrase("How walks are measured"),
        Phrase("The straight line times the detour factor, along the city's streets, or from its own distance table."),
    )
    use_entrances: bool = setting(
        True, Phrase("Walk to entrances"), Phrase("Measure to a park's nearest entrance, where the city gives them.")
    )
    to_edge: bool = setting(
        False,
        Phrase("Walk to a park's edge"),
        Phrase(
            "Measure to the outline of a park with no entrances. Its centre makes a big park look far from across the "
            "street."
        ),
    )
    street_snap: float = setting(
        150.0,
        Phrase("Farthest from a street"),
        Phrase("Homes and sites farther than this from any street fall back to the straight line."),
        "m",
        ge=1,
        le=2000,
    )
    reach_children: float = setting(
        500.0, Phrase("Reach of children"), Phrase("The farthest that children walk to any park."), "m", ge=0, le=5000
    )
    reach: float = setting(
        500.0,
        Phrase("Reach of adults and seniors"),
        Phrase("The farthest they walk to a small park."),
        "m",
        ge=0,
        le=5000,
    )
    reach_large: float = setting(
        800.0,
        Phrase("Reach to a large park"),
        Phrase("The farthest that adults and seniors walk to a large park."),
        "m",
        ge=0,
        le=5000,
    )
    large_park_m2: float = setting(
        50_000.0, Phrase("Size of a large park"), Phrase("Parks of this area or more are large."), "m²", ge=0, le=1e9
    )
    detour: float = setting(
        1.3, Phrase("Detour factor"), Phrase("A walk is this many times the straight line."), ge=1, le=3
    )
    flat_distance: bool = setting(
        False,
        Phrase("Flat distance to new sites"),
        Phrase(
            "Count a new park as 500 m from its own zone and 1,000 m from elsewhere, as when its place in the zone is "
            "unknown. This flatters new parks."
        ),
    )

    round_parks: bool = setting(
        False,
        Phrase("Take parks given as points to be round"),
        Phrase("A walk to the edge then ends at a circle of the park's area, and not at its centre."),
    )

    skip_missing_layers: bool = setting(
        False,
        Phrase("Do without layers that the city lacks"),
        Phrase("With no streets or distance table, walks are straight lines; with no large parks, none are counted."),
    )
