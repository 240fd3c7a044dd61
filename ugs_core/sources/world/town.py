"""A town as a gazetteer or the map knows it: a point, a population and its names."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from babel import Locale

from ugs_core.city.shapes import local_crs
from ugs_core.utils.language import current_locale, tr

USUAL_PEOPLE_PER_KM2 = 2500
LEAST_RADIUS_METRES = 1500


@dataclass(frozen=True)
class Town:
    name: str
    country: str
    region: str
    population: int  # 0 if unknown
    lon: float
    lat: float
    other_names: tuple[str, ...] = ()

    def __str__(self) -> str:
        country = Locale.parse(current_locale().language).territories.get(self.country, self.country)
        where = ", ".join(filter(None, [self.name, self.region * self.region.isalpha(), country]))
        return tr(
            "{where} ({population:,} people; {lat:.2f}, {lon:.2f})",
            where=where,
            population=self.population,
            lat=self.lat,
            lon=self.lon,
        )

    @property
    def centre(self) -> shapely.Point:
        return shapely.Point(self.lon, self.lat)

    def circle(self, times: float = 1) -> shapely.Geometry:
        """The ground that its people would take at a usual density, or some `times` as wide; in degrees."""
        radius = max(1000 * np.sqrt(self.population / USUAL_PEOPLE_PER_KM2 / np.pi), LEAST_RADIUS_METRES)
        centre = gpd.GeoSeries([self.centre], crs=4326)
        return centre.to_crs(local_crs(centre)).buffer(times * radius).to_crs(4326)[0]
