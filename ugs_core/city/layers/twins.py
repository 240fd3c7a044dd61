"""One park in two rows: listed by two agencies, or as an outline and as its centre point."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.shapes import footprints
from ugs_core.files.text import fold
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import Phrase, about_files, counted, tr

COUNT_ONCE = Fix(Phrase("Count each of them once"), {"count_once": True})
SAME_SPOT_METRES = 10
SAME_SIZE = 0.99
NEAR_SIZE = 0.9
LIKE_SIZE = 0.5
COMMON_GROUND = 0.25  # of the smaller


def without_centre_points(rows: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    """Less the points with no area that lie in another row's outline, as a map's labels do."""
    is_bare = (rows.length == 0) & rows["area_m2"].isna()
    outlines = rows.geometry[rows.area > 0]
    inside, _ = outlines.sindex.query(rows.geometry[is_bare], "within")
    labels = rows.index[is_bare][np.unique(inside)]
    if len(labels):
        message = tr(
            "Points with no area inside an outline are part of it: {list}.", list=listing(rows["label"][labels])
        )
        notes.add(FindingKind.REPAIRED, message)
    return rows.drop(labels)


def without_twins(parks: gpd.GeoDataFrame, count_once: bool, notes: Findings) -> gpd.GeoDataFrame:
    """Twins are a doubt; or if the user says so, the outline or else the larger is kept."""
    twins = _twins(parks)
    if twins.empty:
        return parks
    labels = parks["label"].to_numpy()
    pairs = listing((f"{labels[kept]} = {labels[other]}" for kept, other in twins.to_numpy()), 4)
    others = parks.index[twins["other"]]
    hectares = parks["area_m2"][others].sum() / 10_000
    if count_once:
        notes.add(FindingKind.REPAIRED, tr("Parks that are listed twice count once: {list}.", list=pairs))
        return parks.drop(others)
    message = counted(
        len(twins),
        "{n} park seems to be listed twice, which adds {hectares:,.1f} ha: {list}. {advice}",
        "{n} parks seem to be listed twice, which adds {hectares:,.1f} ha: {list}. {advice}",
        hectares=hectares,
        list=pairs,
        advice=about_files(tr("To keep one of each, set count_once = true under [parks] in city.toml.")),
    )
    notes.add(FindingKind.DOUBT, message, COUNT_ONCE)
    return parks


def _are_alike(first: str, second: str) -> bool:
    """As Cedar and Cedar Park are, but not Cedar and Cedar 2."""
    shorter, longer = sorted((first, second), key=len)
    return bool(shorter) and shorter in longer and not any(map(str.isdigit, longer.replace(shorter, "")))


def _twins(parks: gpd.GeoDataFrame) -> pd.DataFrame:
    """Positions of the row that is `kept` and of the `other`. Overlapping outlines count once already."""
    shapes = footprints(parks)
    area = parks["area_m2"].to_numpy(float)
    is_point = parks.length.to_numpy() == 0
    rank = np.argsort(np.lexsort((-area, is_point)))
    kept, other = shapely.STRtree(shapes).query(shapes, "intersects")
    is_pair = (rank[kept] < rank[other]) & is_point[other]
    kept = kept[is_pair]
    other = other[is_pair]

    names = parks["name"].map(fold).to_numpy()
    smaller = np.minimum(area[kept], area[other])
    likeness = smaller / np.maximum(area[kept], area[other])
    common = shapely.area(shapely.intersection(shapes[kept], shapes[other])) / smaller
    apart = shapely.distance(shapely.centroid(shapes[kept]), shapely.centroid(shapes[other]))
    are_alike = np.array(list(map(_are_alike, names[kept], names[other])), bool)
    is_nameless = (names[kept] == "") | (names[other] == "")
    by_name = are_alike & (likeness >= LIKE_SIZE) & (common >= COMMON_GROUND)
    # Two parks at one address are common, so other names need the very same size.
    by_place = (apart <= SAME_SPOT_METRES) & (likeness >= np.where(is_nameless, NEAR_SIZE, SAME_SIZE))
    twins = pd.DataFrame({"kept": kept, "other": other})[by_name | by_place]
    return twins.sort_values(["other", "kept"]).drop_duplicates("other")
