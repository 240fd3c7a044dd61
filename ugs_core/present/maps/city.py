"""A city's own layers, before any plan."""

from ugs_core.basics.language import tr
from ugs_core.city.city import City
from ugs_core.present.colours import NEED, Scale
from ugs_core.present.maps.geography import blocks
from ugs_core.present.maps.picture import Picture
from ugs_core.present.maps.shading import painted
from ugs_core.present.words import FIGURE


def city_picture(city: City) -> Picture:
    density = blocks(city).density
    fill = painted(city, tr("People per hectare"), density, FIGURE, Scale.spanning(density, NEED), False)
    return Picture(city, city.name, fill)
