"""A city, checked and in metres."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import geopandas as gpd

from ugs_core.city.config import Source
from ugs_core.city.layer_set import LayerSet
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Finding, FindingKind


@dataclass(frozen=True, eq=False)
class City(LayerSet):
    """A city as `load_city` read it. It cannot be changed, and each layer is handed out as a copy.

    Attributes:
        name: Its name.
        currency: The code of its currency, or "" if it gives none.
        findings: Each `Finding` that was made while it was read.
        crs: The coordinate system of its layers, in metres.
        boroughs: A GeoDataFrame of its boroughs.
        parks: A GeoDataFrame of its parks.
        candidates: A GeoDataFrame of its sites for new parks.
        demand: A GeoDataFrame of its homes, with their people.
    """

    name: str
    currency: str
    zone_name: str
    notice: str
    sources: tuple[Source, ...]
    findings: tuple[Finding, ...] = field(repr=False)
    _layers: Mapping[str, Any] = field(repr=False)
    borough_name: str = "borough"
    cautions: tuple[str, ...] = ()  # the parts of the notice, in the words of whoever loaded it
    _loaded: "City | None" = field(default=None, repr=False)

    @property
    def doubts(self) -> tuple[Finding, ...]:
        """Grave ones that the user has not accepted. They are part of the `notice`."""
        return tuple(finding for finding in self.findings if finding.kind == FindingKind.DOUBT)

    @property
    def caution(self) -> str:
        return " ".join(self.cautions)

    @property
    def as_loaded(self) -> "City":
        return self._loaded or self

    def with_demand(self, demand: gpd.GeoDataFrame) -> "City":
        """The same city with other residents, such as those of a later year."""
        return replace(self, _layers={**self._layers, "demand": demand}, _loaded=self.as_loaded)


class CityError(InputError):
    """A city that cannot be planned, with every finding."""

    def __init__(self, findings: list[Finding]) -> None:
        super().__init__("\n".join(str(f) for f in findings if f.kind == FindingKind.REFUSED))
        self.findings = tuple(findings)
