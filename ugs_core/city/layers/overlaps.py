"""Ground that is counted twice: a park inside another, or a whole town's outline among its parts."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.schema import AMENITY_NAMES
from ugs_core.city.shapes import MUCH, affected
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import tr

INSIDE = 0.9  # of a shape's area
SLIVER = 0.02


def overlapping(shapes: np.ndarray) -> pd.DataFrame:
    """Pairs of a `small` shape and a `large` one, with the area that they have in `common`."""
    area = shapely.area(shapes)
    rank = np.argsort(np.argsort(-area.round(), kind="stable"))
    small, large = shapely.STRtree(shapes).query(shapes)
    small, large = (side[(rank[small] > rank[large]) & (area[small] > 0)] for side in (small, large))
    # Neighbours that only share a border are most of the pairs, and their boxes often tell.
    a = shapely.bounds(shapes[small])
    b = shapely.bounds(shapes[large])
    near = (np.minimum(a[:, 2:], b[:, 2:]) - np.maximum(a[:, :2], b[:, :2])).prod(axis=1) > SLIVER * area[small]
    small = small[near]
    large = large[near]
    common = shapely.area(shapely.intersection(shapes[small], shapes[large]))
    pairs = pd.DataFrame({"small": small, "large": large, "common": common, "part": common / area[small]})
    return pairs[pairs["part"] > SLIVER].assign(rank=lambda table: rank[table["large"]]).sort_values("rank")


def without_totals(rows: gpd.GeoDataFrame, what: str, notes: Findings) -> gpd.GeoDataFrame:
    """Less each outline that several others fill. Other overlaps are a doubt."""
    area = rows.area.to_numpy()
    pairs = overlapping(rows.geometry.to_numpy())
    filled = pairs[pairs["part"] > INSIDE].groupby("large")["common"].agg(["sum", "size"])
    totals = filled.index[(filled["size"] > 1) & (filled["sum"] > 0.5 * area[filled.index])]
    if len(totals):
        notes.add(
            FindingKind.LEFT_OUT,
            tr(
                "The outline of other {areas} together, which would count twice: {affected}.",
                areas=what,
                affected=affected(rows.iloc[totals]),
            ),
        )
    pairs = pairs[~pairs["large"].isin(totals) & ~pairs["small"].isin(totals)]
    if (twice := pairs["common"].sum() / (np.delete(area, totals).sum() or 1)) > MUCH:
        notes.add(
            FindingKind.DOUBT,
            tr(
                "The {areas} overlap on {part:.0%} of their ground, as {first} and {second} do. Keep one set of them.",
                areas=what,
                part=twice,
                first=rows["label"].iloc[pairs["small"].iloc[0]],
                second=rows["label"].iloc[pairs["large"].iloc[0]],
            ),
        )
    return rows.drop(rows.index[totals])


def without_overlaps(parks: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    """A park inside another becomes part of it, and shared ground counts for the larger."""
    parks = parks.reset_index(drop=True)
    pairs = overlapping(parks.geometry.to_numpy())
    whole = pairs[pairs["part"] > INSIDE].drop_duplicates("small").set_index("small")["large"]
    same = parks[["name", "area_m2"]].assign(place=parks.geometry.to_wkb())[parks.length == 0]
    first = same.index.to_series().groupby([same[name] for name in same], dropna=False).transform("first")
    whole = pd.concat([whole, first[first != first.index]]).astype(int)
    while whole.isin(whole.index).any():
        whole = whole.map(lambda park, outer=whole: outer.get(park, park))
    if len(whole):
        notes.add(
            FindingKind.REPAIRED,
            tr("Inside another park, so part of it: {affected}.", affected=affected(parks.loc[whole.index])),
        )
        parks["parts"] = parks["id"][whole.index].groupby(whole).agg("\n".join)
        for key in (key for key in AMENITY_NAMES if key in parks):
            parks[key] = np.fmax(parks[key], parks[key][whole.index].groupby(whole).max().reindex(parks.index))
    pairs = pairs[~pairs["small"].isin(whole.index) & ~pairs["large"].isin(whole.index)]
    if len(shared := pairs.groupby("small")["part"].sum().clip(upper=INSIDE)):
        twice = parks["area_m2"][shared.index] * shared
        notes.add(
            FindingKind.REPAIRED,
            tr(
                "{twice:,.0f} m² that parks share count for the larger: {list}.",
                twice=twice.sum(),
                list=listing(parks["label"][shared.index], 4),
            ),
        )
        parks.loc[shared.index, "area_m2"] -= twice
    return parks.drop(whole.index)


def with_whole_ids(ids: pd.Series, parks: pd.DataFrame) -> pd.Series:
    """The id of a park that became part of another stands for that one."""
    if "parts" not in parks:
        return ids
    parts = parks.set_index("id")["parts"].dropna().str.split("\n").explode()
    return ids.map(dict(zip(parts, parts.index, strict=True)) | {"": ""}).fillna(ids)
