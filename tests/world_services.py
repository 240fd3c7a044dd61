"""What GeoNames, Geofabrik, the JRC and WorldPop serve, for the stand-in. Addresses are written out, not imported."""

import hashlib
import json
import zipfile

import numpy as np
import rasterio

from ugs_core.utils.disk import zip_bytes

TOWNS = "https://download.geonames.org/export/dump/cities1000.zip"
COUNTRIES = "https://download.geonames.org/export/dump/countryInfo.txt"
INDEX = "https://download.geofabrik.de/index-v1.json"
LATEST = "https://download.geofabrik.de/europe/liechtenstein-latest.osm.pbf"
DATED = LATEST.replace("latest", "210101")
CANARIES = "https://download.geofabrik.de/africa/canary-islands-latest.osm.pbf"
GHS = "GHS_POP_E2025_GLOBE_R2023A_54009_100"
TILES = f"https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL/GHS_POP_GLOBE_R2023A/{GHS}/V1-0/tiles/{GHS}_V1_0"
AGES = (0, 1, *range(5, 95, 5))
GAZETTEER = (  # name, other names, latitude, longitude, country, region, people
    ("Vaduz", "Vadoz,Vaduc,Вадуц", 47.14, 9.52, "LI", "11", 5700),
    ("Vaduz", "", 10, 10, "NG", "", 1200),
    ("Las Palmas de Gran Canaria", "LPA,Las Palmas,Palmas", 28.1, -15.42, "ES", "53", 380_000),
    ("Las Palmas", "", 8.14, -81.46, "PA", "10", 1500),
    ('Poselok "Mir', 'Mir"', 55, 37, "RU", "47", 0),
    ("Nan", "", -22.5, 17, "NA", "21", 4000),
)


def serve_lists(portal, data):
    rows = [
        [
            number,
            name,
            name,
            others,
            lat,
            lon,
            "P",
            "PPL",
            country,
            "",
            region,
            "",
            "",
            "",
            people,
            "",
            -9999,
            "UTC",
            "",
        ]
        for number, (name, others, lat, lon, country, region, people) in enumerate(GAZETTEER)
    ]
    index = json.loads((data / "world" / "replies" / "geofabrik" / "index-v1.json").read_bytes())
    square = {"type": "Polygon", "coordinates": [[[9, 47], [10, 47], [10, 48], [9, 48], [9, 47]]]}
    index["features"] += [
        {"type": "Feature", "properties": {"id": "no-file", "name": "No file", "urls": {}}, "geometry": square},
        {"type": "Feature", "properties": {"id": "no-shape", "urls": {"pbf": LATEST}}, "geometry": None},
        {"type": "Feature", "properties": None},
    ]
    countries = "\ufeff# Countries\r\n#\r\n#ISO\tISO3\tISO-Numeric\r\nES\tESP\t724\r\nLI\tLIE\t438\r\nNA\tNAM\t516\r\n"
    portal.files |= {
        TOWNS: zip_bytes({"cities1000.txt": "".join("\t".join(map(str, row)) + "\n" for row in rows).encode()}),
        COUNTRIES: countries.encode(),
        INDEX: json.dumps(index).encode(),
    }


def serve_extract(portal, url, extract):
    dated = url.replace("latest", "210101")
    portal.moved[url] = dated
    portal.files[dated] = extract
    portal.files[f"{url}.md5"] = f"{hashlib.md5(extract).hexdigest()}  {url.rpartition('/')[2]}\n".encode()


def real_tile(data):
    return data / "world" / "replies" / "ghs" / f"{GHS}_V1_0_R6_C17.zip"


def serve_las_palmas(portal, data):
    serve_lists(portal, data)
    serve_extract(portal, CANARIES, (data / "world" / "las_palmas" / "las_palmas.osm.pbf").read_bytes())
    portal.files[f"{TILES}_R6_C17.zip"] = real_tile(data).read_bytes()


def serve_liechtenstein(portal, data):
    """The census grid stands in for GHS-POP's, among the papers that come with that."""
    folder = data / "world" / "liechtenstein"
    serve_lists(portal, data)
    serve_extract(portal, LATEST, (folder / "liechtenstein.osm.pbf").read_bytes())
    with zipfile.ZipFile(real_tile(data)) as tile:
        members = {name: tile.read(name) for name in tile.namelist() if not name.endswith(".tif")}
    members[f"{GHS}_V1_0_R4_C19.tif"] = (folder / "census2021_1km.tif").read_bytes()
    portal.files[f"{TILES}_R4_C19.zip"] = zip_bytes(members)


def worldpop_address(country, sex, age):
    folder = f"https://data.worldpop.org/GIS/AgeSex_structures/Global_2015_2030/R2025A/2025/{country}/v1/1km_ua"
    return f"{folder}/constrained/{country.lower()}_{sex}_{age:02}_2025_CN_1km_R2025A_UA_v1.tif"


def serve_ages(portal, country, west, north):
    """One person of each age and sex in each cell, but nobody over 90: of 19 bands, 4 are children and 5 seniors."""
    grid = rasterio.Affine(1 / 120, 0, west, 0, -1 / 120, north)
    for age in AGES:
        people = np.full((60, 60), float(age < 90), "float32")
        people[::3, ::2] = -99999
        with rasterio.MemoryFile() as file:
            with file.open("GTiff", 60, 60, 1, "EPSG:4326", grid, "float32", -99999, compress="lzw") as raster:
                raster.write(people, 1)
            portal.files |= dict.fromkeys((worldpop_address(country, sex, age) for sex in "fm"), file.read())
