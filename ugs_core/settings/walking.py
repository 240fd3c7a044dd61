"""How walks are measured, and how far people go."""

from typing import Literal

from ugs_core.settings.fields import Settings, setting


class WalkingSettings(Settings):
    distance: Literal["straight", "streets", "table"] = setting(
        "straight",
        "How walks are measured",
        "The straight line times the detour factor, along the city's streets, or from its own distance table.",
    )
    use_entrances: bool = setting(
        True, "Walk to entrances", "Measure to a park's nearest entrance, where the city gives them."
    )
    to_edge: bool = setting(
        False,
        "Walk to a park's edge",
        "Measure to the outline of a park with no entrances. Its centre makes a big park look far from across "
        "the street.",
    )
    street_snap: float = setting(
        150.0,
        "Farthest from a street",
        "Homes and sites farther than this from any street fall back to the straight line.",
        "m",
        ge=1,
        le=2000,
    )
    reach_children: float = setting(
        500.0, "Reach of children", "The farthest that children walk to any park.", "m", ge=0, le=5000
    )
    reach: float = setting(
        500.0, "Reach of adults and seniors", "The farthest they walk to a small park.", "m", ge=0, le=5000
    )
    reach_large: float = setting(
        800.0, "Reach to a large park", "The farthest that adults and seniors walk to a large park.", "m", ge=0, le=5000
    )
    large_park_m2: float = setting(
        50_000.0, "Size of a large park", "Parks of this area or more are large.", "m²", ge=0, le=1e9
    )
    detour: float = setting(1.3, "Detour factor", "A walk is this many times the straight line.", ge=1, le=3)
    flat_distance: bool = setting(
        False,
        "Flat distance to new sites",
        "Count a new park as 500 m from its own zone and 1,000 m from elsewhere, as when its "
        "place in the zone is unknown. This flatters new parks.",
    )

    round_parks: bool = setting(
        False,
        "Take parks given as points to be round",
        "A walk to the edge then ends at a circle of the park's area, and not at its centre.",
    )

    skip_missing_layers: bool = setting(
        False,
        "Do without layers that the city lacks",
        "With no streets or distance table, walks are straight lines; with no large parks, none are counted.",
    )
