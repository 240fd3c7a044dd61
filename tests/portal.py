"""A stand-in for the open-data portals, on loopback. UGS_MIRROR sends every download to it."""

import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import shapely

from ugs_core.basics.disk import zip_bytes
from ugs_core.sources.montreal.datasets import DATASETS
from ugs_core.sources.world.gazetteer import TOWNS
from ugs_core.sources.world.services import REGIONS, population_tiles

FILES = {"areas": "indice_shp.zip", "postal_codes": "cp_territoires.csv"}


def shapefile(folder, stem):
    return zip_bytes({path.name: path.read_bytes() for path in folder.glob(f"{stem}.*")})


class Portal(ThreadingHTTPServer):
    """Serves `files` by dataset key or by address; others are 404. A number in `files` is a status to answer with."""

    def __init__(self, raw=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url, self.requests, self.cut = f"http://127.0.0.1:{self.server_port}", [], set()
        self.files = {"boroughs": shapefile(raw, "LIMADMIN"), "parks": shapefile(raw, "Espace_Vert")} if raw else {}
        self.moved = {}

    def __enter__(self):
        threading.Thread(target=self.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = "https:/" + self.path
        if url in self.server.moved:
            return self.answer(302, Location=self.server.moved[url])
        if url in self.server.files:
            return self.send_file(url)
        for dataset in DATASETS:
            file = (
                f"https://files.invalid/{dataset.key}/{FILES.get(dataset.key, 'shapefile.zip')}"
                if dataset.slug
                else dataset.address
            )
            if dataset.slug and url == f"{dataset.address}/api/3/action/package_show?id={dataset.slug}":
                resources = [{"url": "https://files.invalid/guide.pdf"}, {"url": file}]
                return self.answer(200, json.dumps({"result": {"resources": resources}}).encode())
            if url == file:
                return self.send_file(dataset.key)
        return self.answer(404)

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_file("overpass")

    def send_file(self, key):
        self.server.requests.append((key, dict(self.headers)))
        if isinstance(body := self.server.files.get(key, 404), int):
            return self.answer(body)
        tag = f'"{hash(body)}"'
        start = int(self.headers["Range"][6:-1]) if self.headers["If-Range"] == tag else 0
        extra = {"Content-Range": f"bytes {start}-{len(body) - 1}/{len(body)}"} if start else {}
        return self.answer(206 if start else 200, body[start:], key in self.server.cut, ETag=tag, **extra)

    def answer(self, status, body=b"", cut=False, **headers):
        self.send_response(status)
        for name, value in {"Content-Length": str(len(body)), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if cut else body)

    def log_message(self, *arguments):
        pass


LATEST = "https://download.geofabrik.de/europe/liechtenstein-latest.osm.pbf"
DATED = LATEST.replace("latest", "210101")


def serve_liechtenstein(portal, data):
    """As GeoNames, Geofabrik and the JRC would. The census grid stands in for GHS-POP's tile."""
    folder, towns = data / "world" / "liechtenstein", []
    for name, lat, lon, country, people in (("Vaduz", 47.14, 9.52, "LI", 5700), ("Vaduz", 10, 10, "NG", 1200)):
        row = dict.fromkeys(range(19), "") | {1: name, 2: name, 4: lat, 5: lon, 8: country, 14: people}
        towns.append("\t".join(map(str, row.values())))
    extract = (folder / "liechtenstein.osm.pbf").read_bytes()
    [tile] = population_tiles(shapely.Point(9.52, 47.14))
    portal.moved[LATEST] = DATED
    portal.files |= {
        TOWNS.url: zip_bytes({"cities1000.txt": "\n".join(towns).encode()}),
        REGIONS.url: (data / "world" / "replies" / "geofabrik" / "index-v1.json").read_bytes(),
        DATED: extract,
        f"{LATEST}.md5": hashlib.md5(extract).hexdigest().encode(),
        tile.url: zip_bytes({"tile.tif": (folder / "census2021_1km.tif").read_bytes()}),
    }
