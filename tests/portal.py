"""A stand-in for the open-data portals, on loopback. UGS_MIRROR sends every download to it."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from ugs_core.basics.disk import zip_bytes
from ugs_core.sources.montreal.datasets import DATASETS

FILES = {"areas": "indice_shp.zip", "postal_codes": "cp_territoires.csv"}


def shapefile(folder, stem):
    return zip_bytes({path.name: path.read_bytes() for path in folder.glob(f"{stem}.*")})


class Portal(ThreadingHTTPServer):
    """Serves `files` by dataset key; others are 404. A number in `files` is a status to answer with."""

    def __init__(self, raw):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url, self.requests, self.cut = f"http://127.0.0.1:{self.server_port}", [], set()
        self.files = {"boroughs": shapefile(raw, "LIMADMIN"), "parks": shapefile(raw, "Espace_Vert")}

    def __enter__(self):
        threading.Thread(target=self.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = "https:/" + self.path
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
