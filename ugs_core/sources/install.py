"""Putting a built city in place in one step, so that a failure never harms the one that was there."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ugs_core.city.load import FETCHED, load_city
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr


def require_free(out: Path) -> None:
    if out.exists() and not (out / FETCHED).exists() and (out.is_file() or any(out.iterdir())):
        raise InputError(tr("{out} already holds other files. Choose a new or empty folder.", out=out))


@contextmanager
def building(out: Path) -> Iterator[Path]:
    """Yields an empty folder, which replaces `out` once it loads."""
    with replacing_folder(out) as draft:
        yield draft
        (draft / FETCHED).touch()
        load_city(draft)


@contextmanager
def replacing_folder(out: Path) -> Iterator[Path]:
    """The earlier folder is kept beside it, in case the user added files to it."""
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=out.parent) as scratch:
        (draft := Path(scratch) / "city").mkdir()
        yield draft
        marker = out.with_name(f".{out.name}.replacing")
        if out.exists():
            shutil.rmtree(previous_of(out), ignore_errors=True)
            marker.touch()
            out.rename(previous_of(out))
        draft.rename(out)
        marker.unlink(missing_ok=True)


def previous_of(out: Path) -> Path:
    return out.with_name(f".{out.name}.previous")


def recover(parent: Path) -> None:
    """Put back any folder whose replacement was cut off between its two steps."""
    for marker in parent.glob(".*.replacing"):
        if not (out := parent / marker.stem[1:]).exists():
            previous_of(out).rename(out)
        marker.unlink()
