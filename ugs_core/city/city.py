"""A city, checked and in metres."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import geopandas as gpd
import pandas as pd

from ugs_core.basics.errors import InputError
from ugs_core.basics.findings import Finding
from ugs_core.city.config import Source


@dataclass(frozen=True, eq=False)
class City:
    """What `load_city` returns. Each layer is handed out as a copy, so a city never changes."""

    name: str
    currency: str
    zone_name: str
    notice: str
    sources: tuple[Source, ...]
    findings: tuple[Finding, ...] = field(repr=False)
    _layers: Mapping[str, Any] = field(repr=False)
    borough_name: str = "borough"
    caution: str = ""  # the notice, in the words of whoever loaded it
    _loaded: "City | None" = field(default=None, repr=False)

    @property
    def doubts(self) -> tuple[Finding, ...]:
        """Grave ones that the user has not accepted. They are part of the `notice`."""
        return tuple(finding for finding in self.findings if finding.kind == "doubt")

    @property
    def as_loaded(self) -> "City":
        return self._loaded or self

    def with_demand(self, demand: gpd.GeoDataFrame) -> "City":
        """The same city with other residents, such as those of a later year."""
        return replace(self, _layers={**self._layers, "demand": demand}, _loaded=self.as_loaded)

    def layer(self, name: str) -> Any:
        """None for an optional layer that the city lacks."""
        layer = self._layers.get(name)
        return layer.copy(deep=False) if isinstance(layer, pd.DataFrame) else layer  # pandas copies on write

    @property
    def crs(self) -> Any:
        return self._layers["boroughs"].crs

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


class CityError(InputError):
    """A city that cannot be planned, with every finding."""

    def __init__(self, findings: list[Finding]) -> None:
        super().__init__("\n".join(str(f) for f in findings if f.kind == "refused"))
        self.findings = tuple(findings)
