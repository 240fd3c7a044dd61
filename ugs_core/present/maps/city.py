"""A city's own layers, before any plan."""

from ugs_core.city.city import City
from ugs_core.present.colours import NEED, Scale
from ugs_core.present.maps.geography import blocks
from ugs_core.present.maps.picture import Picture
from ugs_core.present.maps.shading import painted
from ugs_core.present.words import FIGURE
from ugs_core.utils.cache import StepCache
from ugs_core.utils.language import tr


def city_picture(city: City, cache: StepCache) -> Picture:
    density = blocks(city, cache).density
    fill = painted(city, tr("People per hectare"), density, FIGURE, Scale.spanning(density, NEED), False)
    return Picture(city, cache, city.name, fill)
