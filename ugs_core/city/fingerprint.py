"""A short code that changes when a city's data does."""

import hashlib

import geopandas as gpd
import pandas as pd
import shapely

from ugs_core.city.city import City
from ugs_core.city.layers.register import has_details
from ugs_core.city.schema import LAYERS, OWN_COLUMNS, REGISTER
from ugs_core.utils.cache import cached_step


@cached_step()
def fingerprint(city: City, unused: tuple[str, ...] = ()) -> str:
    """Return a code of the city's data, less the `unused` layers and columns.

    Positions are rounded to the millimetre, so that the code is the same on another computer.
    """
    digest = hashlib.sha256()
    register = city.layer(REGISTER)
    names = [*LAYERS, REGISTER] if register is not None and has_details(register) else LAYERS
    for layer in (city.layer(name) for name in names if name not in unused):
        if isinstance(layer, pd.DataFrame):
            if isinstance(layer, gpd.GeoDataFrame):
                digest.update(shapely.get_coordinates(layer.geometry).round(3).tobytes())
            cells = pd.DataFrame(layer).drop(columns=["geometry", *unused], errors="ignore")
            if len(cells.columns):
                cells = cells.round(6).round({"x": 3, "y": 3})
                digest.update(pd.util.hash_pandas_object(cells, index=False).to_numpy().tobytes())
        elif layer is not None:
            digest.update(layer.xy.round(3).tobytes() + layer.ends.tobytes() + layer.metres.round(3).tobytes())
    for table in city.layer(OWN_COLUMNS):
        if table.layer == "indicators" and table.layer not in unused:
            digest.update(pd.util.hash_pandas_object(table.cells[table.names], index=False).to_numpy().tobytes())
            digest.update(table.row.astype("int64").tobytes())
    return digest.hexdigest()[:16]
