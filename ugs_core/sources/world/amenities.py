"""What parks have by OpenStreetMap, and where it cannot tell. Every shape here is in metres."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.city.layers.amenities import PLAYGROUND_NAMES, Presence, parks_at
from ugs_core.city.layers.paths import LEAST_PATH_METRES, LOOP_METRES, PATHS, length_inside
from ugs_core.city.shapes import footprints
from ugs_core.settings.presets import CATALOGUE
from ugs_core.sources.world.areas import is_near, is_open, lines_where
from ugs_core.utils.language import in_sequence, recorded

COURT_SPORTS = "basketball|tennis|volleyball|multi|padel|pickleball|handball|futsal|netball"
FEWEST_MAPPED = 3  # parks with an amenity, below which nobody has been mapping it
LARGE_PARK_M2 = 5000
SEEN_ON_FOOT = ("playground", "fitness_station", "picnic_table", "bench", "drinking_water", "waste_basket")


def amenities(
    features: gpd.GeoDataFrame, parks: gpd.GeoDataFrame, context: gpd.GeoDataFrame | None
) -> tuple[pd.DataFrame, str]:
    """A row for each park and kind, as the map never says that one is absent; and how well they are mapped."""
    places = pd.concat([parks, context], ignore_index=True).reindex(columns=["id", "name", "area_m2", "geometry"])
    places = places.set_geometry(footprints(places), crs=features.crs)
    found = _mapped(features, places)
    counts = found["kind"].value_counts()
    kinds = [kind for kind, row in CATALOGUE.items() if row["works"] == "amenity"]
    rare = [kind for kind in kinds if counts.get(kind, 0) < FEWEST_MAPPED]

    own = places[: len(parks)]
    lacking = pd.concat(
        pd.DataFrame({"site_id": own["id"], "kind": kind, "presence": _lack(own, features, kind)}) for kind in kinds
    )
    table = pd.concat([found.assign(presence=Presence.YES.value), lacking]).drop_duplicates(["site_id", "kind"])
    table = table[~table["kind"].isin(rare)]

    note = recorded(
        "OpenStreetMap has an amenity in {count:,.0f} of the {parks:,.0f} parks. A park with none mapped may have some "
        "all the same.",
        count=own["id"].isin(found["site_id"]).sum(),
        parks=len(parks),
    )
    notes = [note]
    if unknown := table["site_id"][table["presence"] == Presence.UNKNOWN].nunique():
        notes.append(
            recorded(
                "Large parks mapped too barely to tell, where some amenities are not proposed: {count:,.0f}.",
                count=unknown,
            )
        )
    notes += [recorded("Too seldom mapped to go by: {kind}.", kind=CATALOGUE[kind]["name"]) for kind in rare]
    return table.sort_values(["site_id", "kind"]), in_sequence(*notes)


def _lack(parks: gpd.GeoDataFrame, features: gpd.GeoDataFrame, kind: str) -> np.ndarray:
    """What it means that a kind is not mapped. In a large park, nothing, unless its mapper would have seen one."""
    is_seen_on_foot = features["leisure"].isin(SEEN_ON_FOOT) | features["amenity"].isin(SEEN_ON_FOOT)
    if kind == "walking_loop":
        signs = lines_where(features, features["highway"].isin(PATHS))
        was_looked_at = length_inside(parks, signs) >= LEAST_PATH_METRES
    else:
        # Courts are traced from aerial photographs, which miss a playground under trees.
        signs = features[is_seen_on_foot | ((features["leisure"] == "pitch") & (kind == "court"))]
        was_looked_at = is_near(parks, signs.representative_point())
    return np.where(was_looked_at | (parks.area < LARGE_PARK_M2), Presence.NOT_SEEN, Presence.UNKNOWN)


def _mapped(features: gpd.GeoDataFrame, places: gpd.GeoDataFrame) -> pd.DataFrame:
    kinds = {
        "splash_pad": features["playground"] == "splash_pad",
        "playground": (features["leisure"] == "playground") | (features["playground"] != ""),
        "court": (features["leisure"] == "pitch") & features["sport"].str.contains(COURT_SPORTS),
        "exercise": features["leisure"] == "fitness_station",
        "walking_loop": (features["leisure"] == "track") & features["sport"].isin(["", "running", "athletics"]),
    }
    found = features.assign(kind=np.select(list(kinds.values()), list(kinds), ""))
    found = found[(found["kind"] != "") & is_open(found)]
    row, place = parks_at(found.make_valid().to_numpy(), places)
    located = pd.DataFrame({"site_id": places["id"].to_numpy()[place], "kind": found["kind"].to_numpy()[row]})
    has_loop = length_inside(places, lines_where(features, features["highway"].isin(PATHS))) >= LOOP_METRES
    loops = pd.DataFrame({"site_id": places["id"][has_loop], "kind": "walking_loop"})
    says_so = places["name"].astype("str").str.contains(PLAYGROUND_NAMES, na=False)
    playgrounds = pd.DataFrame({"site_id": places["id"][says_so], "kind": "playground"})
    return pd.concat([located, loops, playgrounds]).drop_duplicates()
