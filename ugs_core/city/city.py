"""A city, checked and in metres."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd

from ugs_core.city.config import Source
from ugs_core.city.report import Finding


@dataclass(frozen=True, eq=False)
class City:
    """What `load_city` returns. Each layer is handed out as a copy, so a city never changes."""

    name: str
    currency: str
    zone_name: str
    notice: str
    sources: tuple[Source, ...]
    findings: tuple[Finding, ...] = field(repr=False)
    _layers: Mapping[str, gpd.GeoDataFrame] = field(repr=False)

    def _layer(self, name: str) -> gpd.GeoDataFrame:
        return self._layers[name].copy(deep=False)  # pandas copies on write

    @property
    def crs(self) -> Any:
        return self._layers["boroughs"].crs

    @property
    def boroughs(self) -> gpd.GeoDataFrame:
        return self._layer("boroughs")

    @property
    def parks(self) -> gpd.GeoDataFrame:
        return self._layer("parks")

    @property
    def candidates(self) -> gpd.GeoDataFrame:
        return self._layer("candidates")

    @property
    def demand(self) -> gpd.GeoDataFrame:
        return self._layer("demand")
