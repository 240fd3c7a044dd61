"""A map's scripts and styles, served once by their address. Inline, they would go out again at every redraw.

Streamlit's media files will not do: it drops them when a page reruns, which may be while a frame is fetching them.
"""

import hashlib
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

from streamlit.components.v1 import declare_component

from ugs_core.utils.disk import write_atomically

ENDINGS = {"javascript": "js", "css": "css"}


@cache
def _folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="ugs-maps-")


@lru_cache(32)
def _file_name(content: bytes, kind: str) -> str:
    return f"{hashlib.sha256(content).hexdigest()}.{ENDINGS[kind]}"


def published(content: bytes, kind: str) -> str:
    """The address of this content, as seen from a map's frame."""
    path = Path(_folder().name) / _file_name(content, kind)
    if not path.exists():
        write_atomically(path, content)
    served = declare_component("files", path.parent)
    return f"../{served.name}/{path.name}"
