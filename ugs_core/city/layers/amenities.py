"""What parks have today: from a layer of amenities, or from columns of counts on the parks."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.config import AmenitiesConfig
from ugs_core.city.layer_set import LayerSet
from ugs_core.city.layers.overlaps import with_whole_ids
from ugs_core.city.layers.register import register_of
from ugs_core.city.schema import AMENITY_NAMES, LACKING
from ugs_core.city.shapes import footprints, lost_column
from ugs_core.files.text import fold
from ugs_core.settings.descriptions import built_in_name
from ugs_core.utils.arrays import Ints
from ugs_core.utils.cache import cached_step
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import counted, formatted, tr

WITHIN_METRES = 30
NO = ("0", "n", "no", "non", "false", "none")
BLANK = ("", "na")
SOME = ("y", "yes", "oui", "true", "x")
PLAYGROUND_NAMES = "(?i)^[^,]*(?:playground|play area|spielplatz|aire de jeu|parque infantil)"  # but not its street's
KEYS = {fold(name): key for key, names in AMENITY_NAMES.items() for name in (key, *names.split())}


class Presence(StrEnum):
    """What a row of the amenities layer says of a park, the surest first."""

    YES = "yes"
    NO = "no"
    NOT_SEEN = "not seen"  # it may be offered, but someone should go and look
    UNKNOWN = "unknown"  # it is not offered


@dataclass(frozen=True, eq=False)
class Lacking:
    """What a city says of absent amenities outside its amenities layer."""

    complete: frozenset[str]  # the kinds that a park lacks if it has no record of one
    counted: Mapping[str, frozenset[str]]  # by kind, the parks whose count is 0 and not blank


def amenity_key(name: str) -> str:
    """A built-in key for any of its names; else the name as a key of the catalogue would spell it."""
    return KEYS.get(fold(name)) or "_".join(filter(str.isalnum, map(fold, re.split(r"[\W_]+", name))))


def counted_amenities(sites: pd.DataFrame, notes: Findings) -> pd.DataFrame:
    """`sites` with its count columns as 1 or 0. A column that holds something else is dropped."""
    for key in (key for key in AMENITY_NAMES if key in sites):
        words = sites[key].str.casefold().str.replace("/", "")
        counts = pd.to_numeric(words.str.replace(",", "."), errors="coerce")
        if (odd := ~(counts >= 0) & ~words.isin([*NO, *BLANK, *SOME])).any():
            where = tr("'{sites}' in {list}", sites=sites[key][odd].iloc[0], list=listing(sites["label"][odd], 3))
            notes.add(
                lost_column(odd, words != ""),
                tr(
                    "The column {key} is not used, as it has {where}. Give counts, or yes and no.", key=key, where=where
                ),
            )
        usable = not odd.any() and (words != "").any()
        sites = sites.assign(**{key: 1.0 * ((counts > 0) | words.isin(SOME))}) if usable else sites.drop(columns=key)
    return sites


def stated_as_lacking(rows: pd.DataFrame, parks: pd.DataFrame, config: AmenitiesConfig) -> Lacking:
    """Return the city's word on absent amenities. `rows` are the parks as they were read."""
    counted = {}
    for key in (key for key in AMENITY_NAMES if key in parks):
        words = rows[key].str.casefold()
        says_none = words.isin(NO) | (pd.to_numeric(words.str.replace(",", "."), errors="coerce") == 0)
        counted[key] = frozenset(parks["id"][parks["label"].isin(rows["label"][says_none]) & (parks[key] == 0)])
    ours = {fold(value): key for key, values in config.kinds.items() for value in values}
    return Lacking(frozenset(amenity_key(ours.get(fold(name), name)) for name in config.complete), counted)


def build_amenities(
    rows: gpd.GeoDataFrame, layers: Mapping[str, Any], kinds: Mapping[str, list[str]], notes: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each park and kind; and the register, with one for each amenity."""
    parks = pd.concat([layers[name] for name in ("parks", "context") if name in layers], ignore_index=True)
    ours = {fold(value): key for key, values in kinds.items() for value in values}
    keys = {name: amenity_key(ours.get(fold(name), name)) for name in rows["kind"].unique()}
    rows = rows.assign(kind=rows["kind"].map(keys), site_id=rows.get("site_id", "")).reset_index(drop=True)
    rows["site_id"] = with_whole_ids(rows["site_id"].fillna(""), parks)
    if (blank := rows["kind"] == "").any():
        notes.add(FindingKind.LEFT_OUT, tr("No kind in {list}.", list=listing(rows["label"][blank])))
    named = rows["site_id"].isin(parks["id"])
    spots = rows.geometry.to_numpy()
    row, park = parks_at(spots, parks)
    said = pd.DataFrame(rows[["site_id", "kind"]]).assign(presence=_presence(rows, notes))
    located = said.iloc[row].assign(site_id=parks["id"].to_numpy()[park])
    found = pd.concat([said[named], located[~named.to_numpy()[row]]])
    if (lost := ~rows.index.isin(found.index) & ~blank).any():
        notes.add(
            FindingKind.LEFT_OUT,
            counted(
                lost.sum(),
                "{n} amenity names no park of the city and is over {within_metres} m from any: {list}.",
                "{n} amenities name no park of the city and are over {within_metres} m from any: {list}.",
                within_metres=WITHIN_METRES,
                list=listing(rows["label"][lost], 4),
            ),
        )
    there = found[(found["presence"] == Presence.YES) & (found["kind"] != "")]
    register = register_of(rows, there["site_id"], parks, notes)
    surest_first = found.iloc[np.argsort(found["presence"].map(list(Presence).index).to_numpy(), kind="stable")]
    found = surest_first[surest_first["kind"] != ""].drop_duplicates(["site_id", "kind"])
    found = found.sort_values(["kind", "site_id"], ignore_index=True)
    is_there = found["presence"] == Presence.YES
    counts = found["kind"][is_there].value_counts()
    notes.add(
        FindingKind.READ,
        tr(
            "Parks with each amenity, large parks included: {list}.",
            list=listing(f"{built_in_name(kind).lower()} {formatted(count, ',')}" for kind, count in counts.items()),
        ),
    )
    return (found.drop(columns="presence") if is_there.all() else found), register


def _presence(rows: pd.DataFrame, notes: Findings) -> pd.Series:
    """A value that is none of ours counts as yes, since the row is there."""
    known = {fold(presence.value): presence.value for presence in Presence} | dict.fromkeys(NO, Presence.NO.value)
    cells = rows.reindex(columns=["presence"])["presence"].astype("str").fillna("")
    found = cells.map({cell: known.get(fold(cell), Presence.YES.value) for cell in cells.unique()})
    if odd := [cell for cell in cells.unique() if fold(cell) not in (*known, *SOME, "")]:
        notes.add(
            FindingKind.ASSUMED,
            tr("A presence of {list} is read as yes. Write yes, no, not seen or unknown.", list=listing(odd, 4)),
        )
    return found.astype("str")


def parks_at(spots: np.ndarray, parks: gpd.GeoDataFrame) -> tuple[Ints, Ints]:
    """Pairs of a spot and a park: every park that holds it, else the nearest one close by."""
    shapes = footprints(parks)
    centres = shapely.point_on_surface(spots)
    tree = shapely.STRtree(shapes)
    spot, park = tree.query(centres, "intersects")
    outside = np.setdiff1d(np.arange(len(spots)), spot)
    near, beside = tree.query_nearest(centres[outside], WITHIN_METRES, all_matches=False)
    return np.append(spot, outside[near]), np.append(park, beside)


@cached_step()
def amenities_of(city: LayerSet, presence: Presence = Presence.YES) -> dict[str, set[str]]:
    """For each kind that the city's data speaks of, the ids of the places that have one, or of another `presence`."""
    found: dict[str, set[str]] = {}
    if (layer := city.layer("amenities")) is not None:
        for kind, rows in layer.assign(presence=layer.get("presence", Presence.YES.value)).groupby("kind"):
            found[str(kind)] = set(rows["site_id"][rows["presence"] == presence])
    for sites in (city.parks, city.layer("context")):
        for key in (key for key in AMENITY_NAMES if sites is not None and key in sites):
            counted = set(sites["id"][sites[key] > 0])
            found[key] = (
                found.get(key, set()) | counted if presence == Presence.YES else found.get(key, set()) - counted
            )
    if presence == Presence.NO:
        for key, ids in city.layer(LACKING).counted.items():
            found[key] |= ids
    return found
