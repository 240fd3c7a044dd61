"""Which of Geofabrik's extracts holds a place."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely
from babel import Locale

from ugs_core.files.formats.json_shapes import geojson_shape
from ugs_core.files.formats.pbf import require_pbf
from ugs_core.files.text import fold
from ugs_core.sources.cache import Download
from ugs_core.sources.world.town import Town
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import Phrase, tr
from ugs_core.utils.progress import OnProgress

NEARLY_ALL = 0.98  # asking for every last metre can turn a country into a continent
SMALLER_INSIDE = 0.9  # of a region's area, in a larger one


@dataclass(frozen=True, eq=False)
class Region:
    key: str
    parents: tuple[str, ...]  # the keys of the regions that it is part of
    name: str
    url: str
    shape: shapely.Geometry  # in degrees
    countries: frozenset[str]  # empty if the index does not tell

    @property
    def extract(self) -> Download:
        return Download(tr("The map of {name}", name=self.name), self.url, require_pbf, has_checksum=True)

    def part_of(self, place: shapely.Geometry) -> float:
        """How much of a place it covers."""
        return float(self.shape.intersection(place).area / place.area)


def _entries(path: Path) -> list[Any]:
    try:
        return list(json.loads(path.read_bytes())["features"])
    except (ValueError, KeyError, TypeError):
        raise InputError(tr("It is not Geofabrik's list of regions.")) from None


REGIONS = Download(Phrase("The list of map extracts"), "https://download.geofabrik.de/index-v1.json", _entries)


def regions_around(town: Town, report: OnProgress) -> list[Region]:
    """The small regions that hold a town's centre, the likeliest first. They overlap along their borders."""
    regions = _regions_meeting(town.centre, report)
    if not regions:
        raise _no_map()
    if at_home := [region.shape.area for region in regions if town.country in region.countries]:
        regions = [
            region
            for region in regions
            if town.country in region.countries or (not region.countries and region.shape.area < min(at_home))
        ]
    smallest = [region for region in regions if not any(_is_inside(other, region) for other in regions)]
    radius = town.circle().boundary.distance(town.centre)

    def depth(region: Region) -> float:
        """A region reaches a little past its border, so a town is deepest in its own."""
        return float(min(region.shape.boundary.distance(town.centre), radius))

    return sorted(smallest, key=lambda region: (-depth(region), region.shape.area))


def region_covering(place: shapely.Geometry, report: OnProgress) -> Region:
    """The smallest that covers nearly all of it."""
    covering = [region for region in _regions_meeting(place, report) if region.part_of(place) >= NEARLY_ALL]
    if not covering:
        raise _no_map()
    return min(covering, key=lambda region: region.shape.area)


def _no_map() -> InputError:
    return InputError(tr("Geofabrik has no map of this place. Give your own .osm.pbf with --from."))


def _is_inside(small: Region, large: Region) -> bool:
    """By the index's own word too, as an archipelago's outline takes in more sea than its continent's does."""
    is_part = large.key in small.parents or large.part_of(small.shape) > SMALLER_INSIDE
    return bool(small.shape.area < large.shape.area and is_part)


def _regions_meeting(place: shapely.Geometry, report: OnProgress) -> list[Region]:
    """An entry with no file or no shape is passed over."""
    entries = [entry for entry in _entries(REGIONS.get(report)) if _described(entry)]
    by_id = {str(entry["properties"].get("id")): entry["properties"] for entry in entries}
    regions = []
    for entry in entries:
        properties = entry["properties"]
        urls = properties.get("urls")
        url = urls.get("pbf") if isinstance(urls, dict) else None
        shape = geojson_shape(entry.get("geometry"))
        if isinstance(url, str) and shape is not None and shape.envelope.intersects(place):
            lineage = _lineage(properties, by_id)
            key, *parents = (str(own.get("id")) for own in lineage)
            name = str(properties.get("name") or key)
            regions.append(Region(key, tuple(parents), name, url, shapely.make_valid(shape), _countries(lineage)))
    return [region for region in regions if region.shape.area and region.shape.intersects(place)]


def _described(entry: Any) -> bool:
    return isinstance(entry, dict) and isinstance(entry.get("properties"), dict)


def _lineage(properties: Mapping[str, Any], by_id: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """A region, then its parent, and so on."""
    lineage = [properties]
    while (parent := by_id.get(str(lineage[-1].get("parent")))) and parent not in lineage:
        lineage.append(parent)
    return lineage


def _countries(lineage: list[Mapping[str, Any]]) -> frozenset[str]:
    """By the region's codes or its name, or else those of a region that it is part of."""
    by_name = {fold(name): code for code, name in Locale("en").territories.items() if code.isalpha()}
    for properties in lineage:
        for key in ("iso3166-1:alpha2", "iso3166-2"):
            if isinstance(codes := properties.get(key), list) and codes:
                return frozenset(str(code)[:2] for code in codes)
        # By the whole id, since the state us/georgia is no country.
        if code := by_name.get(fold(properties.get("id"))):
            return frozenset([code])
    return frozenset()
