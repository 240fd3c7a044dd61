"""Layers by name: all of a city's, or those that one cached step reads."""

import hashlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from ugs_core.utils.cache_keys import SameObject, cache_key


class LayerSet:
    """Each table is handed out as a copy, so the layers never change."""

    _layers: Mapping[str, Any]

    def _stored(self, name: str) -> Any:
        return self._layers.get(name)

    def layer(self, name: str) -> Any:
        """A layer, or None for an optional one that the city lacks."""
        layer = self._stored(name)
        return layer.copy(deep=False) if isinstance(layer, pd.DataFrame) else layer  # pandas copies on write

    def only(self, *names: str) -> "LayerSet":
        """These layers alone, as the argument of a cached step. Reading any other is an error."""
        return _Subset({name: self._stored(name) for name in names})

    @property
    def crs(self) -> Any:
        """The coordinate system of every layer, in metres."""
        return self._stored("boroughs").crs

    @property
    def boroughs(self) -> gpd.GeoDataFrame:
        return self.layer("boroughs")

    @property
    def parks(self) -> gpd.GeoDataFrame:
        return self.layer("parks")

    @property
    def candidates(self) -> gpd.GeoDataFrame:
        return self.layer("candidates")

    @property
    def demand(self) -> gpd.GeoDataFrame:
        return self.layer("demand")


@dataclass(frozen=True, eq=False)
class _Subset(LayerSet):
    _layers: Mapping[str, Any]

    def _stored(self, name: str) -> Any:
        if name not in self._layers:
            raise LookupError(f"This step was not given the layer '{name}'. Add it to its call of `only`.")
        return self._layers[name]

    def cache_key(self) -> Hashable:
        return tuple((name, None if layer is None else SameObject(layer)) for name, layer in self._layers.items())


@cache_key.register(pd.DataFrame)
def _(table: pd.DataFrame) -> Hashable:
    """A table by its content, which is slow for a large one. Pass a city's own layers through `only`."""
    return _column_key(table.index.to_series()), *((name, _column_key(table[name])) for name in table)


def _column_key(column: pd.Series) -> Hashable:
    if isinstance(column, gpd.GeoSeries):
        shapes = column.to_numpy()
        counts = (shapely.get_type_id(shapes), shapely.get_num_geometries(shapes), shapely.get_num_coordinates(shapes))
        return cache_key((*counts, shapely.length(shapes), shapely.get_coordinates(shapes)))
    if column.dtype.kind in "biuf":
        return cache_key(column.to_numpy())
    return hashlib.sha256(repr(column.tolist()).encode()).digest()
