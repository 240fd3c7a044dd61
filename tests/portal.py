"""A stand-in for the open-data portals, on loopback and as untidy as they are. UGS_MIRROR sends downloads to it."""

import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from ugs_core.sources.montreal.datasets import CITY_PORTAL, DATASETS
from ugs_core.utils.disk import zip_bytes

FILES = {"areas": "indice_shp.zip", "postal_codes": "cp_territoires.csv", "lots": "uniteevaluationfonciere.geojson.zip"}
STORAGE = "https://storage.invalid/resources"
SIGNATURE = "X-Goog-Algorithm=GOOG4-RSA-SHA256&X-Goog-Credential=a%40b%2F20260101"


def shapefile(folder, stem):
    return zip_bytes({path.name: path.read_bytes() for path in folder.glob(f"{stem}.*")})


class Loopback(ThreadingHTTPServer):
    def __init__(self, handler):
        super().__init__(("127.0.0.1", 0), handler)
        self.url, self.requests = f"http://127.0.0.1:{self.server_port}", []

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()

    def handle_error(self, request, address):
        """A client that only wants the size hangs up early."""


class Portal(Loopback):
    """Serves `files` by dataset key or by address; others are 404.

    A number in `files` is a status to answer with, and a list is one reply for each request, the last for ever.
    """

    def __init__(self, raw=None, tls=None):
        super().__init__(Handler)
        self.files = {"boroughs": shapefile(raw, "LIMADMIN"), "parks": shapefile(raw, "Espace_Vert")} if raw else {}
        self.cut, self.moved = set(), {}
        self.refusal_headers = {}
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
            self.url = self.url.replace("http:", "https:")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = "https:/" + self.path
        if url.startswith(CITY_PORTAL) and not self.headers["User-Agent"].startswith("Mozilla/5.0"):
            return self.answer(403, b"RBAC: access denied")
        if url in self.server.moved:
            return self.answer(302, b"<html><title>302 Found</title></html>", Location=self.server.moved[url])
        if url in self.server.files:
            return self.send_file(url)
        for dataset in DATASETS:
            name = FILES.get(dataset.key, "shapefile.zip")
            listed = f"{dataset.address}/dataset/{dataset.key}/resource/1/download/{name}"
            stored = f"{STORAGE}/{dataset.key}/{name}?{SIGNATURE}" if dataset.slug else dataset.address
            if dataset.slug and url == f"{dataset.address}/api/3/action/package_show?id={dataset.slug}":
                return self.send_listing(listed)
            if url == listed:
                return self.answer(302, Location=stored)
            if url == stored:
                return self.send_file(dataset.key)
        return self.refuse(404)

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_file("overpass")

    def send_listing(self, url):
        """As CKAN's, where the file is one of several resources."""
        resources = [
            {"format": "PDF", "url": "https://files.invalid/guide.pdf"},
            {"format": "web", "url": None},
            {"format": "CSV", "url": "https://files.invalid/attributs.csv", "size": None},
            {"format": "JSON", "url": f"{url} "},
        ]
        reply = {"help": "https://files.invalid/help", "success": True, "result": {"resources": resources}}
        self.answer(200, json.dumps(reply).encode())

    def send_file(self, key):
        self.server.requests.append((key, dict(self.headers)))
        body = self.server.files.get(key, 404)
        if isinstance(body, list):
            body = body.pop(0) if len(body) > 1 else body[0]
        if isinstance(body, int):
            return self.refuse(body)
        tag = f'"{hashlib.sha256(body).hexdigest()[:12]}"'
        ignores_ranges = "worldpop.org" in key  # though it advertises them
        start = int(self.headers["Range"][6:-1]) if self.headers["If-Range"] == tag and not ignores_ranges else 0
        extra = {"Accept-Ranges": "bytes", "ETag": tag}
        if start:
            extra["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
        return self.answer(206 if start else 200, body[start:], key in self.server.cut, **extra)

    def refuse(self, status):
        page = f"<!DOCTYPE HTML><html><title>{status}</title></html>"
        self.answer(status, page.encode(), **self.server.refusal_headers)

    def answer(self, status, body=b"", cut=False, **headers):
        self.send_response(status)
        for name, value in {"Content-Length": str(len(body)), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if cut else body)

    def log_message(self, *arguments):
        pass
