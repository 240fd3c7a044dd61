"""The one borough of a town that gives none."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.config import CityConfig
from ugs_core.city.shapes import affected, local_crs, metres_between
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import Phrase, about_files, tr

WIDEST_TOWN_METRES = 150_000
STRAY_METRES = 15_000
STRAY_RADII = 6  # times the radius that holds three quarters of the rows
LEAVE_OUT = Fix(Phrase("Leave them out"), {"leave_out_strays": True})


def whole_town(
    name: str, layers: Mapping[str, gpd.GeoDataFrame], config: CityConfig, notes: Findings
) -> gpd.GeoDataFrame:
    """One borough around the parks and the homes, in degrees."""
    placed = {layer: rows[rows.geometry.notna()] for layer, rows in layers.items()}
    if not any(map(len, placed.values())):
        raise InputError(tr("There are no boroughs, and no parks or homes to draw the town around. Add them."))
    strays = _strays(placed)
    kept = [
        rows.geometry.drop(strays[layer].index) if getattr(config, layer).leave_out_strays else rows.geometry
        for layer, rows in placed.items()
    ]
    shapes = pd.concat(kept)
    drawn = gpd.GeoSeries([shapely.multipoints(shapes.get_coordinates()).convex_hull], crs=shapes.crs)
    drawn = drawn.to_crs(local_crs(drawn)).buffer(200, quad_segs=2)
    is_one_town = np.sqrt(drawn.area[0]) <= WIDEST_TOWN_METRES and drawn.length[0] <= 4 * WIDEST_TOWN_METRES
    for layer, metres in strays.items():
        if len(metres) and not getattr(config, layer).leave_out_strays:
            message = tr(
                "{affected} would be {km:,.0f} km or more from the middle of the town, which has no boroughs to say "
                "where it ends. Check its location. {advice}",
                affected=affected(placed[layer].loc[metres.index]),
                km=metres.min() / 1000,
                advice=about_files(
                    tr("To leave it out, set leave_out_strays = true under [{layer}] in city.toml.", layer=layer)
                ),
            )
            kind = FindingKind.DOUBT if is_one_town else FindingKind.REFUSED
            notes.about(layer, layer).add(kind, message, LEAVE_OUT)
    if not is_one_town:
        raise InputError(
            tr("There are no boroughs, and the parks and homes lie too far apart for one town. Add the boroughs.")
        )
    notes.add(FindingKind.ASSUMED, tr("No boroughs are given, so the whole town is one, with one budget."))
    return gpd.GeoDataFrame({"name": [name], "label": [name]}, geometry=drawn.to_crs(shapes.crs))


def _strays(layers: Mapping[str, gpd.GeoDataFrame]) -> dict[str, pd.Series]:
    """By layer, how far from the middle of the town each row is that lies far beyond all the rest."""
    corners = {layer: rows.bounds[["minx", "miny"]].to_numpy() for layer, rows in layers.items()}
    middle = np.median(np.concatenate(list(corners.values())), axis=0)
    metres = {layer: pd.Series(metres_between(own, middle), layers[layer].index) for layer, own in corners.items()}
    radius = np.quantile(np.concatenate(list(metres.values())), 0.75, method="lower")
    return {layer: own[own > max(STRAY_METRES, STRAY_RADII * radius)] for layer, own in metres.items()}
