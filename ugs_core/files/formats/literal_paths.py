"""Make pyogrio take our paths as they are written.

pyogrio reads each path as a web address, so it drops all before a `!` and the end of a name after a `;`. It has no
option or escape for that, and a copy under a plain name is no cure, since the temporary folder may have those signs
too. So its parser is wrapped here. Outside `literal_paths`, a program that imports us keeps pyogrio's own behaviour.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import pyogrio.raw
import pyogrio.util

_is_literal = ContextVar("is_literal", default=False)
_parse_as_address = pyogrio.util.vsi_path


def _path_for_gdal(path: str | Path) -> str:
    return str(path if _is_literal.get() else _parse_as_address(path))


pyogrio.util.vsi_path = _path_for_gdal  # for reading
pyogrio.raw.vsi_path = _path_for_gdal  # for writing


@contextmanager
def literal_paths() -> Iterator[None]:
    """Within this block, and in this thread only, pyogrio hands each path to GDAL unchanged."""
    token = _is_literal.set(True)
    try:
        yield
    finally:
        _is_literal.reset(token)
