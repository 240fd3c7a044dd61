"""Presets: sets of values, and where each value comes from. The engine never asks which one is on."""

from typing import Any, Literal, get_args

from ugs_core.settings.fields import AGES
from ugs_core.settings.topics.projects import ProjectKind, life_of
from ugs_core.utils.errors import InputError, nearest
from ugs_core.utils.language import Phrase, recorded, tr

Preset = Literal["paper", "practical", "capital"]

CONTRACTS = recorded("Near Montreal contracts of 2014 to 2023, as the press reported them")
_AMENITY = {"works": "amenity", "needs_data": True}


def _kind(
    name: str, cost: float, upkeep: float, least: float, room: float, effects: tuple[float, ...]
) -> dict[str, Any]:
    sizes = {"least_park_m2": least, "room_m2": room}
    return {"name": name, "cost": cost, "upkeep": upkeep, **sizes, **dict(zip(AGES, effects, strict=True))}


CATALOGUE: dict[str, dict[str, Any]] = {
    "playground": _kind(recorded("Playground"), 600_000, 12_000, 1000, 400, (1, 0.15, 0.05)) | _AMENITY,
    "splash_pad": _kind(recorded("Splash pad"), 500_000, 15_000, 2000, 300, (0.5, 0.1, 0.05))
    | _AMENITY
    | {"cost_source": CONTRACTS},
    "court": _kind(recorded("Sports court"), 250_000, 4000, 3000, 600, (0.15, 0.15, 0))
    | _AMENITY
    | {"cost_source": CONTRACTS},
    "exercise": _kind(recorded("Exercise and seating area"), 250_000, 5000, 1000, 200, (0, 0.1, 0.4))
    | _AMENITY
    | {"cost_source": CONTRACTS},
    "walking_loop": _kind(recorded("Walking loop"), 400_000, 6000, 10_000, 1500, (0.03, 0.2, 0.4)) | _AMENITY,
    "renewal": _kind(recorded("Renewal"), 300_000, 0, 1000, 0, (0.5, 0.5, 0.1))
    | {"works": "renewal", "cost_per_m2": 130, "up_to_m2": 30_000, "cost_source": CONTRACTS},
    "new_park": _kind(recorded("New park"), 500_000, 0, 1000, 0, (0.5, 0.5, 0.1))
    | {"works": "new_park", "cost_per_m2": 600, "cost_source": CONTRACTS},
}
# In plain English, then as Montreal and Philadelphia name them.
NOT_FOR_PROJECTS = (
    *("Traffic island", "Median", "Verge", "Cemetery", "Golf"),
    *("Îlot de voirie", "Passage", "Rue partagée", "Parc écran", "Toit-vert", "Cimetière"),
    *("Breezeway island", "Athletic golf", "Operations", "Reservoir", "Museum", "Zoo", "Historic site"),
)
_RANGES = {
    "beta_children": (1.3, 2.1),
    "beta_adults": (1.1, 1.6),
    "beta_seniors": (1.3, 2.1),
    "no_choice_scale": (0.5, 2.0),
    "area_exponent": (0.2, 0.45),
    # Counts before and after renewals run from no gain to more than double the use.
    **{f"catalogue.{key}.effect_factor": (0.25, 1.75) for key in CATALOGUE},
    **{f"catalogue.{key}.cost_factor": (0.7, 1.5) for key in CATALOGUE},
}
PRESETS: dict[str, dict[str, Any]] = {
    "paper": {},
    "practical": {
        "based_on": "practical",
        "per_capita": 25,
        "upkeep_in_budget": False,
        "land_cost": 800,
        "beta_children": 1.7,
        "beta_adults": 1.4,
        "beta_seniors": 1.7,
        "distance_offset": 100,
        "no_choice_distance": 50,
        "area_exponent": 0.25,
        "small_park_m2": 1000,
        "base_children": 0.5,
        "attractiveness_exponent": 0,
        "context_places": True,
        "cross_borders": True,
        "distance": "streets",
        "skip_missing_layers": True,
        "to_edge": True,
        "round_parks": True,
        **dict.fromkeys(("reach_children", "reach", "reach_large"), 1200),
        "catalogue": CATALOGUE,
        "no_projects_in": NOT_FOR_PROJECTS,
        "new_parks_on": "lots",
        "propose_area_m2": 4000,
        "ranges": _RANGES,
        "use_condition": True,
        "gap": 0.01,
        "gap_of_gain": 0.005,
    },
}

# Trials found no clear effect of these, so `capital` halves it, and its range runs from none to the whole.
_DOUBTFUL = ("court", "exercise")


def _as_capital_has_it(key: str, kind: dict[str, Any]) -> dict[str, Any]:
    effects = {age: kind[age] / 2 for age in AGES} if key in _DOUBTFUL else {}
    life = {"life": life_of(key, ProjectKind(**kind))} if kind["works"] == "amenity" else {}
    return kind | effects | life


PRESETS["capital"] = PRESETS["practical"] | {
    "based_on": "capital",
    "works_together": True,
    "setup_cost": 150_000,
    "fees": 0.3,
    "pool_unspent": True,
    "new_park_spacing": 300,
    "rest_years": 10,
    "replacement": "first",
    "replacement_reserve": None,
    "needs_evidence": True,
    "search_area_share": 0.2,
    "points_weight": 2,
    "catalogue": {key: _as_capital_has_it(key, kind) for key, kind in CATALOGUE.items()},
    "ranges": _RANGES | {f"catalogue.{key}.effect_factor": (0, 2) for key in _DOUBTFUL},
    "gap_of_gain": 0.01,
}

# A value that is not listed is assumed.
SOURCES: dict[tuple[str, float], str] = {
    ("per_capita", 42): Phrase("The paper, for Montreal"),
    ("per_capita", 25): Phrase("Ahuntsic-Cartierville's capital spending on parks, 2010 to 2016"),
    ("maintenance_cost", 3.1): Phrase("The paper; Montreal reported 3.35 in 2018"),
    ("land_cost", 15): Phrase("The paper, for Montreal"),
    ("land_cost", 800): Phrase("One Montreal purchase of waterfront lots; others ran from 4 to 2,900"),
    ("beta_adults", 1.4): Phrase("Phone data on park visits in Philadelphia and Alameda County: 1.14 to 1.52"),
    ("area_exponent", 0.25): Phrase("Fitted to phone data on park visits in Philadelphia, 2021: 0.20 to 0.29"),
    ("distance_offset", 100): Phrase("Fitted to phone data on park visits in Philadelphia, 2021: 105 m"),
    ("small_park_m2", 1000): Phrase("In Alameda County's phone data, smaller parks had a median of no visits"),
    **dict.fromkeys(
        (("beta_children", 1.5), ("beta_adults", 1), ("beta_seniors", 1.5), ("no_choice_distance", 1000)),
        Phrase("Assumed by the paper"),
    ),
    ("fees", 0.3): Phrase("Design 15 to 25 % and contingency 10 to 20 % (Arden Hills, 2016)"),
    ("visits_per_resident", 22): Phrase("Adults in the United States (NRPA, 2017); about 20 in England"),
    ("detour", 1.3): Phrase("The paper; we measured 1.35 to 1.44 in three Montreal boroughs"),
}


def preset_values(name: str) -> dict[str, Any]:
    if name not in get_args(Preset):
        raise InputError(
            tr(
                "There is no preset {name!r}.{hint} Choose capital, practical or paper.",
                name=name,
                hint=nearest(str(name), PRESETS),
            )
        )
    return PRESETS[name]


def at_starting_price(key: str, kind: ProjectKind) -> bool:
    start = CATALOGUE.get(key, {})
    return (kind.cost, kind.cost_per_m2, kind.cost_factor) == (start.get("cost"), start.get("cost_per_m2", 0), 1)
