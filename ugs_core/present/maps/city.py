"""A city's own layers, before any plan."""

import pandas as pd

from ugs_core.city.city import City
from ugs_core.present.colours import BUILT, IMPROVED, PURPLES, Scale
from ugs_core.present.maps.legend import Key, Legend
from ugs_core.present.maps.picture import Marks, Picture
from ugs_core.present.maps.shading import painted
from ugs_core.present.words import AREA, COUNT, RATIO


def city_picture(city: City) -> Picture:
    sites = pd.concat([city.parks.assign(key=0), city.candidates.assign(key=1)], ignore_index=True)
    spots = sites.centroid.to_crs(4326)
    table = pd.DataFrame(
        {"site_id": sites["id"], "title": sites["name"].mask(sites["name"] == "", sites["id"])}
    ).assign(
        key=sites["key"],
        lon=spots.x,
        lat=spots.y,
        lines=[[f"{AREA(site.area_m2)}, {site.borough}", f"Id {site.id}"] for site in sites.itertuples()],
    )
    legend = Legend("Sites", [Key("Park", IMPROVED[-1], "circle", 3), Key("Candidate", BUILT[1], "diamond", 5)])
    people = city.demand["people"].to_numpy(float)
    fill = painted(
        city,
        "People per point",
        people,
        COUNT if people.mean() > 10 else RATIO,
        Scale.spanning(people, PURPLES[1:]),
        False,
    )
    return Picture(city, city.name, fill, Marks(table, legend))
